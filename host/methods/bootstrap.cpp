// The parametric bootstrap: replicates come from the model as fitted to the sample.
#include "host/methods/resampling.hpp"

namespace poissonity {
namespace {

class BootstrapRules final : public ResamplingRules {
 public:
  BootstrapRules() : ResamplingRules(false) {}

 private:
  [[nodiscard]] Draw null_given(double /*total*/, const FromModel& fit, double n, std::uint64_t seed) const override {
    return Draw::null(fit.model, fit.parameters, n, seed);
  }
};

}  // namespace

const MethodRules& bootstrap_rules() {
  static const BootstrapRules rules;
  return rules;
}

}  // namespace poissonity
