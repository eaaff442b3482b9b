#include "host/methods/method.hpp"

#include <cmath>
#include <stdexcept>

#include "host/support/text.hpp"

namespace poissonity {

const MethodRules& rules_of(Method method) {
  switch (method) {
    case Method::bootstrap:
      return bootstrap_rules();
    case Method::conditional:
      return conditional_rules();
    case Method::asymptotic:
      return asymptotic_rules();
    case Method::warp:
      return warp_rules();
    case Method::fixed:
      return fixed_rules();
    case Method::approximate:
      return approximate_rules();
  }
  refuse("the method is number {}, but must be one of poissonity::Method", static_cast<int>(method));
}

std::vector<std::string> too_few_replicates(const Calibration& calibration, std::uint64_t replicates) {
  std::vector<std::string> warnings;
  for (const Target& target : calibration.targets) {
    if (replicates == 0 || kernels::critical_rank(target.level, replicates) > 0) continue;
    warnings.push_back(text("{} {} too few for a test ever to reject at alpha = {}; use more",
                            counted(static_cast<std::int64_t>(replicates), "replicate"), replicates == 1 ? "is" : "are",
                            calibration.alphas[target.alpha]));
  }
  return warnings;
}

std::vector<std::string> MethodRules::warnings(const Scenario& scenario) const {
  return too_few_replicates(*scenario.calibration, scenario.calibration->replicates);
}

void MethodRules::fill_row(const Scenario& scenario, std::size_t member, std::size_t alpha, PowerRow& row) const {
  const Outcome& outcome = scenario.outcomes.at(member, alpha);
  const auto samples = static_cast<double>(scenario.count);
  row.power = outcome.rejections / samples;
  row.se = std::sqrt(samples * row.power * (1 - row.power) + outcome.critical_variance) / samples;
  row.samples = static_cast<std::int64_t>(scenario.count);
  row.undefined = static_cast<std::int64_t>(samples - outcome.defined);
}

void MethodRules::find_p_values(Scheduler& /*scheduler*/, const DataTest& /*job*/) const {
  throw std::logic_error("a method that does not test data was asked for p-values");
}

}  // namespace poissonity
