// Exact powers: the alternative's histograms, each decided by the exact null of its total.
#pragma once

#include <map>

#include "host/exact/listing.hpp"
#include "host/methods/scenario.hpp"

namespace poissonity {

/// For one law at one n. It depends on nothing else in the study.
struct ExactPlan {
  exact::Listing samples;
  /// By total. A sample with another total is left undecided, and goes into the bound.
  std::map<std::int64_t, std::shared_ptr<const exact::Listing>> nulls{};
};

/// Gives each law its plans, or refuses a block that is out of reach.
void plan_exact(const Block& block, Design& design);

/// Sums those scenarios that have a plan.
void run_exact(Scheduler& scheduler, std::vector<Scenario>& scenarios);

/// Whether a block that was simulated could be summed in about as long.
bool would_gain_from_exact(const Block& block);

}  // namespace poissonity
