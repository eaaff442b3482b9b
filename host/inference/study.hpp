// Runs a study's cells on a scheduler.
#pragma once

#include "host/inference/design.hpp"
#include "host/scheduler/scheduler.hpp"

namespace poissonity {

/// Three steps, each of all cells together: which totals occur; one null for each, shared by every cell
/// that meets it, beside the warp-speed and nested cells; and the decisions.
std::vector<PowerRow> run_study(Scheduler& scheduler, const Study& study, const std::vector<Design>& designs);

}  // namespace poissonity
