// What bootstrap and conditional share: each sample is compared with a null of its own, which like samples share.
#pragma once

#include "host/methods/simulated_null.hpp"

namespace poissonity {

class ResamplingRules : public SimulatedNullRules {
 public:
  explicit ResamplingRules(bool conditions_on_total)
      : SimulatedNullRules({.tests_data = true,
                            .resamples = true,
                            .conditions_on_total = conditions_on_total,
                            .decides_last = true,
                            .default_replicates = 9'999}) {}

  [[nodiscard]] std::optional<ColumnSpec> key_column(const NullGroup& group) const final;
  [[nodiscard]] double histograms(const Scenario& scenario) const final;
  void find_p_values(Scheduler& scheduler, const DataTest& job) const final;

 private:
  /// The null of a sample with this total, to which the model has this fit.
  [[nodiscard]] virtual Draw null_given(double total, const FromModel& fit, double n, std::uint64_t seed) const = 0;

  [[nodiscard]] std::vector<double> null_keys(const Scenario& scenario) const final;
  [[nodiscard]] Draw null_for(const Scenario& scenario, double key) const final;
};

}  // namespace poissonity
