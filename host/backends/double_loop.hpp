// The reduction BootstrapEach, the textbook double loop. It is made of other reductions, so every back end shares it.
#pragma once

#include "host/backends/processor.hpp"

namespace poissonity {

void bootstrap_each(Processor& processor, const BatteryPlan& battery, const Request& request,
                    const BootstrapEach& loop);

}  // namespace poissonity
