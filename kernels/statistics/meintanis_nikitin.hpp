// Meintanis and Nikitin (2008): sqrt(n) A / sd, with A = mean[X / (X+a) - L / (X+a+1)] for the argument a.
// For N ~ Poisson(L), sd^2 = L (Var u + L E v), with u = 1 / (N+a+1) and v = ((N+a+1) (N+a+2))^-2.
// It is defined whenever T > 0.
#pragma once

#include "kernels/data/cell.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Var u + L E v by Parseval in the Charlier polynomials, which converges fast at a large mean.
///
/// The coordinates y_k of 1 / (N+z) have y_0 = 1 / D_0 and y_k^2 = y_(k-1)^2 k L / D_k^2, for the continued fraction
/// D_k = z + L + k - (k+1) L / D_(k+1). The root of v is the fall of that function from z to z + 1, so each y_k loses
/// a share of itself. The sums run from the last k down, and no term is negative.
template <class Real>
POISSONITY_FN Real variance_by_continued_fraction(const Real& mean, double z) {
  constexpr int kDegrees = 15;
  Real fraction = 0.0;       // k L / D_k
  Real fraction_fall = 0.0;  // from z to z + 1
  // From k on, relative to y_(k-1)^2: the sums of y^2, of y^2 x its lost share, and of y^2 x the square of that.
  Real squares = 0.0;
  Real lost = 0.0;
  Real lost_squares = 0.0;
  POISSONITY_ROLLED
  for (int k = kDegrees;; --k) {
    const Real denominator = mean + (z + k) - fraction;
    const Real inverse = quotient(1.0, denominator);
    const Real share = quotient(1.0 + fraction_fall, denominator + 1.0 + fraction_fall);
    const Real kept = 1.0 - share;
    lost_squares = share * (share * (1.0 + squares) + 2.0 * kept * lost) + square(kept) * lost_squares;
    if (k == 0) return (squares + mean * lost_squares) * square(inverse);
    fraction = static_cast<double>(k) * mean * inverse;
    fraction_fall = fraction * share;
    const Real ratio = fraction * inverse;
    lost = ratio * (share * (1.0 + squares) + kept * lost);
    lost_squares = ratio * lost_squares;
    squares = ratio * (1.0 + squares);
  }
}

/// Var u + L E v. The constants are the series of u less its value at 0, of the square of that, and of v.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real meintanis_nikitin_variance(const S& s, const Column& column) {
  const auto small = s.mean <= kHighestMeanWalkedFromZero;
  Real expected[3] = {0.0, 0.0, 0.0};
  if (any(small)) s.expect_by_series(column.constants, expected);
  const Real by_series = expected[1] - square(expected[0]) + s.mean * expected[2];
  return all(small) ? by_series : select(small, by_series, variance_by_continued_fraction(s.mean, column.argument + 1));
}

template <class S, class Real = typename S::Real>
POISSONITY_FN Real meintanis_nikitin(const S& s, const Column& column) {
  const double a = column.argument;
  // Each term gives up (x - L) / (L+a+1), which sums to 0.
  Real gained = 0.0;
  Real lost = 0.0;
  s.for_each_count([&](double x, const Real& count) {
    const double both = x == 0 ? 0 : quotient(1.0, (x + a) * (x + a + 1));
    gained = mul_add(count, Real(x * both), gained);
    lost = mul_add(count * square(Real(x - s.mean)), Real(x == 0 ? quotient(1.0, a + 1) : both * (x + a)), lost);
  });
  return SnappedSum<Real>().add(gained).add(-quotient(lost, s.mean + (a + 1))).value() /
         sqrt(Real(s.n * s.mean * meintanis_nikitin_variance(s, column)));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
