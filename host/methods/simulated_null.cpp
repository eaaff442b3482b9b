#include "host/methods/simulated_null.hpp"

#include "host/methods/decision_job.hpp"

namespace poissonity {

void SimulatedNullRules::plan_replicates(Scenario& scenario, Step& step, SharedNulls& nulls) const {
  const Calibration& calibration = *scenario.calibration;
  const NullTests tests{calibration.group.battery, calibration.selection(), calibration.targets,
                        calibration.replicates};
  for (const double key : null_keys(scenario)) {
    const auto draw = [this, &scenario, key] { return null_for(scenario, key); };
    scenario.nulls.push_back(&nulls.find_or_add(step, calibration.signature, tests, scenario.n, key, draw));
  }
}

void SimulatedNullRules::plan_decisions(Scenario& scenario, Step& step) const {
  step.add<DecisionJob>(scenario, [&scenario](std::size_t key) {
    const SharedNull& null = *scenario.nulls[key];
    CriticalValues values{null.for_singles->critical_values().of_targets};
    if (null.for_combined != nullptr) values.within_combined = null.for_combined->critical_values().within_combined;
    return values;
  });
}

}  // namespace poissonity
