// Runs a study's scenarios on a scheduler.
#pragma once

#include "host/methods/design.hpp"
#include "host/scheduler/scheduler.hpp"

namespace poissonity {

/// On one core, roughly.
double cpu_seconds(const Study& study, const std::vector<Design>& designs);

/// Each step takes all scenarios together: which totals occur; one null for each, shared by every scenario that meets
/// it, beside the warp-speed and nested jobs; and the decisions.
std::vector<PowerRow> run_study(Scheduler& scheduler, const Study& study, const std::vector<Design>& designs);

}  // namespace poissonity
