// --replicates auto: a sample goes on to ten times the replicates only while its p-value is small.
#pragma once

#include "host/methods/sharers.hpp"

namespace poissonity {

/// Enough for Holm's adjustment over so many samples.
std::int64_t replicates_of_last_stage(std::size_t samples, double alpha);

/// The options' replicates are those of the last stage.
void simulate_in_stages(Scheduler& scheduler, const DataTest& job, std::vector<Sharers> nulls);

}  // namespace poissonity
