// What the methods share whose power comes from the critical values of simulated nulls.
#pragma once

#include "host/methods/method.hpp"

namespace poissonity {

class SimulatedNullRules : public MethodRules {
 public:
  using MethodRules::MethodRules;

  void plan_replicates(Scenario& scenario, Step& step, SharedNulls& nulls) const final;
  void plan_decisions(Scenario& scenario, Step& step) const final;

 private:
  /// One for each null that the scenario needs.
  [[nodiscard]] virtual std::vector<double> null_keys(const Scenario& scenario) const = 0;
  [[nodiscard]] virtual Draw null_for(const Scenario& scenario, double key) const = 0;
};

}  // namespace poissonity
