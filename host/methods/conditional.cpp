// The conditional test: replicates keep the sample's total, so their law does not depend on the unknown mean.
#include "host/methods/resampling.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

class ConditionalRules final : public ResamplingRules {
 public:
  ConditionalRules() : ResamplingRules(true) {}

  void check_test(const TestSpec& test) const override { require_poisson_null(test, "the method conditional"); }

  void check_hypothesis(const Hypothesis& null) const override {
    std::string_view obstacle;
    if (!null.has_only_single_values()) obstacle = "a class of several values hides that total";
    if (null.traits().sufficient == kernels::Sufficient::histogram) obstacle = "no summary settles the fit of this law";
    if (!null.traits().mean) obstacle = "with a known mean the total is evidence, and the bootstrap is exact";
    if (obstacle.empty()) return;
    refuse(
        "the method conditional holds the counts' total fixed, and cannot test the {} law here: {}. Use the method "
        "bootstrap.",
        null.name(), obstacle);
  }

  void check_rows(const RowModel& model) const override {
    if (model.fit == kernels::RowFit::strata) return;
    refuse("the method conditional holds the total of each stratum fixed, but {}. Use the method bootstrap.",
           model.fit == kernels::RowFit::known ? "with known means the total is evidence, and the bootstrap is exact"
                                               : "totals do not settle the fit of this regression");
  }

 private:
  [[nodiscard]] Draw null_given(double total, const FromModel& /*fit*/, double n, std::uint64_t seed) const override {
    return Draw::conditional(total, n, seed);
  }
};

}  // namespace

const MethodRules& conditional_rules() {
  static const ConditionalRules rules;
  return rules;
}

}  // namespace poissonity
