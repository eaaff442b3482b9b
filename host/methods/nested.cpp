// The textbook double loop: each sample gets replicates of its own.
#include "host/methods/method.hpp"

namespace poissonity {
namespace {

class NestedJob final : public OutcomeJob {
 public:
  explicit NestedJob(Scenario& scenario)
      : OutcomeJob(scenario, static_cast<double>(scenario.calibration->replicates + 1)) {}

  [[nodiscard]] Experiment experiment() const override {
    const Calibration& calibration = *scenario().calibration;
    const kernels::Model model = calibration.group.null;
    return {scenario().samples(), calibration.group.battery,
            BootstrapEach{model, rules_of(calibration.method).traits().conditions_on_total, calibration.replicates,
                          scenario().key_of_nested_loop(), calibration.selection()}};
  }

 private:
  /// No critical value is shared, so the binomial variance is the whole of it.
  void add_up(const Rejections& rejections, Outcomes& outcomes) const override {
    const std::size_t alphas = scenario().calibration->alphas.size();
    for (std::size_t t = 0; t < rejections.defined.size(); ++t) {
      for (std::size_t alpha = 0; alpha < alphas; ++alpha)
        outcomes.add(t, alpha, {0, static_cast<double>(rejections.counts.at(t * alphas + alpha)), 0});
      outcomes.set_defined(t, rejections.defined[t]);
    }
  }
};

class NestedRules final : public MethodRules {
 public:
  NestedRules() : MethodRules({.resamples = true, .default_replicates = 199}) {}

  [[nodiscard]] double histograms(const Scenario& scenario) const override {
    return static_cast<double>(scenario.count) * static_cast<double>(scenario.calibration->replicates + 1);
  }
  void plan_replicates(Scenario& scenario, Step& step, SharedNulls& /*nulls*/) const override {
    step.add<NestedJob>(scenario);
  }
};

}  // namespace

const MethodRules& nested_rules() {
  static const NestedRules rules;
  return rules;
}

}  // namespace poissonity
