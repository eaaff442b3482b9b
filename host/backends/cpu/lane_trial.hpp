// Whether a user's statistic depends on the other samples in its vector. It does if it loops until all() of them are
// done, or adds something for cells that only they have.
#pragma once

#include <functional>
#include <utility>

#include "host/experiment/experiment.hpp"

namespace poissonity {

enum class LaneUse : std::uint8_t {
  with_repeats,  ///< equal histograms give equal bits
  plain,         ///< they differ by rounding, so a table of repeats would make results depend on the threads
  none,          ///< they differ by more, so each sample must be evaluated alone
};

class LaneTrial {
 public:
  /// Writes the samples' values, with their count as the stride. A table of repeats gives them other neighbours.
  using Evaluate = std::function<void(const Draw& draw, Range samples, LaneUse use, double* values)>;

  /// Each battery is tried once, on samples that are the same for every thread and rank.
  template <class Function>
  LaneUse use_for(const BatteryPlan& battery, Function evaluate) {
    if (std::ranges::count(battery.columns(), nullptr, &kernels::Column::extension) == std::ssize(battery.columns()))
      return LaneUse::with_repeats;
    for (const auto& [specs, use] : verdicts_) {
      if (specs == battery.specs()) return use;
    }
    return verdicts_.emplace_back(battery.specs(), run(battery, evaluate)).second;
  }
  std::vector<std::string> take_warnings() { return std::exchange(warnings_, {}); }

 private:
  LaneUse run(const BatteryPlan& battery, const Evaluate& evaluate);

  std::vector<std::pair<std::vector<ColumnSpec>, LaneUse>> verdicts_;
  std::vector<std::string> warnings_;
};

}  // namespace poissonity
