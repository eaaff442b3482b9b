#include "host/methods/decision_job.hpp"

namespace poissonity {
namespace {

/// Each target at each level; then `combined` at each alpha and level; then whether any test is defined.
CountRejections decision_rules(const Calibration& calibration) {
  const std::size_t tests = calibration.group.tests.size();
  CountRejections counting{.key_column = static_cast<int>(tests)};
  for (const Target& target : calibration.targets) {
    for (std::size_t level = 0; level < kLevels; ++level, counting.end_rule())
      counting.sides.push_back({static_cast<int>(target.test), target.sign});
  }
  for (std::size_t rule = 0; calibration.combined && rule <= calibration.alphas.size() * kLevels;
       ++rule, counting.end_rule()) {
    for (std::size_t t = 0; t < tests; ++t) add_both_sides(t, counting);
  }
  return counting;
}

}  // namespace

Experiment DecisionJob::experiment() const {
  const Calibration& calibration = *scenario().calibration;
  const bool is_keyed = calibration.keyed_battery != nullptr;
  CountRejections counting = decision_rules(calibration);
  counting.keys = scenario().keys;
  // With no key at all, every sample is undefined, and no threshold matters.
  if (is_keyed && counting.keys.empty()) counting = {};
  for (std::size_t key = 0; key < (is_keyed ? counting.keys.size() : 1); ++key) {
    for (const double value : critical_values_(key).flattened()) counting.thresholds.push_back(highest_tie(value));
    counting.thresholds.resize((key + 1) * counting.sides.size(), -kInfinity);
  }
  return {scenario().samples(), is_keyed ? calibration.keyed_battery : calibration.group.battery, std::move(counting)};
}

void DecisionJob::add_up(const Rejections& rejections, Outcomes& outcomes) const {
  const Calibration& calibration = *scenario().calibration;
  const std::size_t tests = calibration.group.tests.size();
  std::uint64_t any_defined = 0;
  for (auto next = rejections.counts.begin(); next != rejections.counts.end();) {
    const auto add = [&](std::size_t test, std::size_t alpha) {
      AtLevels counts{};
      for (double& count : counts) count = static_cast<double>(*next++);
      outcomes.add(test, alpha, counts);
    };
    for (const Target& target : calibration.targets) add(target.test, target.alpha);
    for (std::size_t alpha = 0; calibration.combined && alpha < calibration.alphas.size(); ++alpha) add(tests, alpha);
    if (calibration.combined) any_defined += *next++;
  }
  for (std::size_t t = 0; t < tests; ++t) outcomes.set_defined(t, rejections.defined.at(t));
  outcomes.set_defined(tests, any_defined);
}

}  // namespace poissonity
