// Counts a scenario's samples against critical values.
#pragma once

#include "host/methods/scenario.hpp"

namespace poissonity {

/// Finds the scenario's keys.
class KeyJob final : public SingleStageJob {
 public:
  explicit KeyJob(Scenario& scenario) : SingleStageJob({0, scenario.count}), scenario_(scenario) {}

  [[nodiscard]] Experiment experiment() const override {
    return {scenario_.samples(), scenario_.calibration->key_battery, FindDistinct()};
  }
  [[nodiscard]] std::vector<double> notes() const override { return scenario_.keys; }
  void restore(std::span<const double> notes, bool /*is_finished*/) override {
    scenario_.keys.assign(notes.begin(), notes.end());
  }

 private:
  void conclude(PartialResult& result) override {
    scenario_.keys = result.as<DistinctValues>().rising();
    result.capped = 0;  // the decisions draw these samples again, and count them then
  }

  Scenario& scenario_;
};

class DecisionJob final : public OutcomeJob {
 public:
  /// `critical_values` takes the place of a key among the scenario's, or 0 if it has no key column.
  DecisionJob(Scenario& scenario, std::function<CriticalValues(std::size_t)> critical_values)
      : OutcomeJob(scenario), critical_values_(std::move(critical_values)) {}

  [[nodiscard]] Experiment experiment() const override;

 private:
  void add_up(const Rejections& rejections, Outcomes& outcomes) const override;

  std::function<CriticalValues(std::size_t)> critical_values_;
};

/// The sides of a rule that rejects wherever the column is defined. Their thresholds are minus infinity.
inline void add_both_sides(std::size_t column, CountRejections& counting) {
  for (const int sign : {-1, 1}) counting.sides.push_back({static_cast<int>(column), sign});
}

}  // namespace poissonity
