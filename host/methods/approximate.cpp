// Brown and Zhao's approximations to power, for Poisson counts with unequal rates. Nothing is simulated.
#include <algorithm>
#include <cmath>

#include "host/catalogue/constants.hpp"
#include "host/methods/limit_laws.hpp"
#include "host/methods/method.hpp"
#include "host/support/distributions.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

/// The observations take the rates in turn.
double approximate_power(const TestSpec& test, const std::vector<double>& rates, std::int64_t n, double alpha) {
  if (n < 2) return 0;
  const bool transformed =
      test.id == kernels::StatisticId::anscombe || test.id == kernels::StatisticId::anscombe_corrected;
  const auto size = static_cast<double>(n);
  const auto groups = static_cast<std::int64_t>(rates.size());
  std::vector<std::pair<double, double>> units_at;
  double centre = 0;
  double rho_squared = 0;
  for (std::int64_t i = 0; i < std::min(groups, n); ++i) {
    const std::int64_t units = (n - 1 - i) / groups + 1;
    const double rate = rates[static_cast<std::size_t>(i)];
    const AnscombeMoments moments = transformed ? anscombe_moments(rate) : AnscombeMoments{rate};
    units_at.emplace_back(units, moments.nu);
    centre += static_cast<double>(units) * moments.nu / size;
    rho_squared += static_cast<double>(units) * moments.rho_squared / size;
  }
  double noncentrality = 0;
  for (const auto& [units, value] : units_at)
    noncentrality += units * (value - centre) * (value - centre) * (transformed ? 4 : 1 / centre);

  const double level = test.tail == Tail::both ? alpha / 2 : alpha;
  const auto tails_at = [&](double sign) {
    const double point = sign * asymptotic_critical_value(test, sign, level, size, 0);
    if (test.id == kernels::StatisticId::anscombe_corrected)
      return normal_tails(point - noncentrality / std::sqrt(2 * (size - 1) * rho_squared));
    return noncentral_chi_square_tails(point, size - 1, noncentrality);
  };
  return (test.tail != Tail::lower ? tails_at(1).upper : 0) + (test.tail != Tail::upper ? tails_at(-1).lower : 0);
}

class ApproximateRules final : public MethodRules {
 public:
  ApproximateRules() : MethodRules({.draws_samples = false}) {}

  void check_rows(const RowModel& /*model*/) const override { refuse_unequal_means(Method::approximate); }

  void check_hypothesis(const Hypothesis& /*null*/) const override {
    refuse("the method approximate takes only the null poisson, with no classes or truncation; use bootstrap");
  }

  void check_test(const TestSpec& test) const override {
    using enum kernels::StatisticId;
    if (test.id == anscombe || test.id == anscombe_corrected || test.id == dispersion || test.id == deviance) return;
    refuse(
        "{} has no approximate power; the method approximate takes only anscombe, anscombe_corrected, dispersion and "
        "deviance",
        test.name());
  }

  void prepare_law(const Block& /*block*/, const Hypothesis* /*null*/, DesignLaw& law) const override {
    if (!law.law->rates().empty()) return;
    refuse("the method approximate needs an alternative of the form poisson_rates(l1,...,lk), but was given {}",
           quoted_text(law.spec));
  }

  [[nodiscard]] double histograms(const Scenario& /*scenario*/) const override { return 0; }

  [[nodiscard]] std::vector<std::string> warnings(const Scenario& scenario) const override {
    if (std::ranges::min(scenario.law->law->rates()) >= 4) return {};
    return {"the approximate power is not reliable at small rates, below 4; simulate it instead"};
  }

  void fill_row(const Scenario& scenario, std::size_t member, std::size_t /*alpha*/, PowerRow& row) const override {
    row.power =
        approximate_power(scenario.calibration->group.tests[member], scenario.law->law->rates(), row.n, row.alpha);
  }
};

}  // namespace

const MethodRules& approximate_rules() {
  static const ApproximateRules rules;
  return rules;
}

}  // namespace poissonity
