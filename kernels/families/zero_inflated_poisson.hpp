// A Poisson law with an extra share of observations in its first class.
#pragma once

#include "kernels/families/contract.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

struct ZeroInflatedPoissonFamily {
  POISSONITY_FN static constexpr FamilyTraits traits() {
    return {.id = "zero_inflated_poisson",
            .name = "zero-inflated Poisson",
            .inflation = true,
            .sufficient = Sufficient::total_and_zeros};
  }

  /// The other classes, as truncated data, give the mean. With no zeros to spare the fit is the Poisson one.
  template <class Sample, class Real = typename Sample::Real>
  POISSONITY_FN static Member<Real> fit(const Sample& s, const ClassTally<Real>& tally, const ClassNull& /*null*/) {
    const double second = s.first_class().last + 1;
    const ClassTally<Real> rest = tally_from(s, second);
    const auto may_inflate = tally.in_first > 0.0 && rest.highest > second;
    const Real mean = fit_at_shape(s, rest, 0, may_inflate).mean;
    const auto has_mean = mean > 0.0;
    const KatzLaw<Real> law(select(has_mean, mean, Real(1.0)), 0.0, kInfinity);
    const Real inflation = 1.0 - rest.size / (s.n * reproducible::exp(log_tail_from(law, second, has_mean)));
    const auto inflates = has_mean && inflation > 0.0;
    const Real plain = fit_at_shape(s, tally, 0, !inflates && (has_mean || !may_inflate)).mean;
    return {select(inflates, mean, plain), 0.0, select(inflates, inflation, Real(0.0))};
  }

  static Member<double> match_moments(const ClassNull& /*null*/, double mean, double excess) {
    return {mean + max(excess, 0.0), 0, max(excess, 0.0) / (mean + max(excess, 0.0))};
  }
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
