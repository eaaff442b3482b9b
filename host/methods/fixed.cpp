// Critical values from one Poisson law of known mean, which all samples share.
#include "host/experiment/family_null.hpp"
#include "host/methods/simulated_null.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

class FixedRules final : public SimulatedNullRules {
 public:
  FixedRules() : SimulatedNullRules({.takes_lambda = true, .decides_last = true, .default_replicates = 99'999}) {}

  void check_test(const TestSpec& test) const override { require_poisson_null(test, "the method fixed"); }

  void check_rows(const RowModel& /*model*/) const override { refuse_unequal_means(Method::fixed); }

  void check_hypothesis(const Hypothesis& null) const override { require_known_mean(null, "the method fixed"); }

  void prepare_law(const Block& block, const Hypothesis* null, DesignLaw& law) const override {
    law.lambda = block.lambda ? block.lambda : law.law->mean();
    if (null != nullptr) law.lambda = null->known_mean;
    if (block.lambda && block.lambda != law.lambda)
      refuse("lambda is {}, but the null is {}; leave one of them out", *block.lambda, block.null);
    if (!law.lambda || *law.lambda <= 0)
      refuse("{} has no finite positive mean, so the method fixed needs lambda (--lambda) to be given",
             quoted_text(law.spec));
  }

  [[nodiscard]] double histograms(const Scenario& scenario) const override {
    return static_cast<double>(scenario.count + scenario.calibration->replicates);
  }

 private:
  [[nodiscard]] std::vector<double> null_keys(const Scenario& scenario) const override {
    return {scenario.law->lambda.value_or(0)};
  }
  [[nodiscard]] Draw null_for(const Scenario& scenario, double mean) const override {
    if (const SharedHypothesis& null = scenario.calibration->group.hypothesis)
      return replicates_under(null, {{mean}}, scenario.n, false, scenario.calibration->seed);
    return Draw::poisson(mean, scenario.n, scenario.calibration->seed);
  }
};

}  // namespace

const MethodRules& fixed_rules() {
  static const FixedRules rules;
  return rules;
}

}  // namespace poissonity
