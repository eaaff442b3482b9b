// pearson and power_divergence over classes, for any family. The ends are pooled as in cell_counts.hpp.
#pragma once

#include "kernels/statistics/cell_counts.hpp"
#include "kernels/statistics/class_gaps.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

template <class Real>
struct PooledClasses {
  Real statistic;
  Real count;
};

/// One term of the power divergence with exponent a. Between inflated zeros and a large mean, E may underflow.
template <class Real>
POISSONITY_OUTLINED Real class_divergence(const ClassLaw<Real>& fit, Span span, double n, double a, Real observed,
                                          Real expected, Real surplus) {
  constexpr double kLeastExpected = 1e-280;
  const Real bounded = max(expected, Real(kLeastExpected));
  Real log_ratio = reproducible::log_ratio(select(observed > 0.0, observed, bounded), bounded,
                                           select(observed > 0.0, surplus, Real(0.0)));
  if (const auto lost = observed > 0.0 && expected < kLeastExpected && fit.inflation > 0.0; a > -0.5 && any(lost)) {
    const Real log_pmf = fit.log_share_of(stretch_of(fit.law, span, lost, {.mass = true}).log_mass);
    log_ratio = select(lost, reproducible::log_ratio(max(observed, Real(1.0)), Real(n)) - log_pmf, log_ratio);
  }
  return divergence_term(a, observed, bounded, surplus, log_ratio,
                         [](const Real& x) { return reproducible::expm1(x); });
}

/// The power divergence with exponent a, which at 1 is Pearson's statistic. Both parts are undefined if fewer than two
/// classes are left, and the statistic also if a <= -1 and a class is empty.
template <class Sample, class Real>
POISSONITY_OUTLINED PooledClasses<Real> pooled_classes(const FittedClasses<Sample, Real>& s, double a, double least) {
  const double n = s.sample.n;
  if (n < 2 * least) return {kUndefined, kUndefined};
  // Zero inflation makes the first class expect a whole number, which rounding must not put below the limit.
  const double enough = least * (1 - 1e-9) / n;
  Real sum = 0.0;
  Real seen = 0.0;
  Real pooled = 0.0;
  Real occupied = 0.0;
  Real lowest = -1.0;
  Real highest = 0.0;
  int row = 0;
  s.fit.template walk<Tracks::tails>(s.first_walked(), s.tally.highest, [&](const ClassCell<Real>& cell) {
    seen = seen + s.sample.take_through(cell.span, row);
    const auto started = lowest >= 0.0;
    const auto last = seen == n || cell.tail < enough;
    const auto counted = cell.own && (started || (!last && cell.cdf >= enough));
    if (!any(counted)) return !last;
    const Real observed = select(counted, select(last, Real(n), seen) - pooled, Real(0.0));
    const Real expected = n * select(last, cell.pmf + cell.tail, select(started, cell.pmf, cell.cdf));
    const Real surplus = select(abs(Real(observed - expected)) > 1e-10 * expected, observed - expected, Real(0.0));
    const Real term = a == 1 ? select(surplus == 0.0, Real(0.0), square(surplus) / expected)
                             : class_divergence(s.fit, cell.span, n, a, observed, expected, surplus);
    sum = select(counted, sum + term, sum);
    occupied = select(observed > 0.0, occupied + 1.0, occupied);
    pooled = pooled + observed;
    lowest = select(counted && !started, Real(cell.number), lowest);
    highest = select(counted, Real(cell.number), highest);
    return !last;
  });
  // The walk may have passed over empty classes.
  const Real count = select(lowest >= 0.0, highest - lowest + 1.0, Real(kUndefined));
  return {select(a > -1 ? lowest >= 0.0 : occupied == count, sum, Real(kUndefined)), count};
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
