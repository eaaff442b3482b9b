// The conditional test: replicates keep the sample's total, so their law does not depend on the unknown mean.
#include "host/methods/resampling.hpp"

namespace poissonity {
namespace {

class ConditionalRules final : public ResamplingRules {
 public:
  ConditionalRules() : ResamplingRules(true) {}

  void check_test(const TestSpec& test) const override { require_poisson_null(test, "the method conditional"); }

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
