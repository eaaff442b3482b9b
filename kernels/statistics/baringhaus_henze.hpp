// Baringhaus and Henze's n times the integral over (0, 1) of D^2, with D = L g - g' for the empirical generating
// function g. It is defined whenever T > 0.
//
// n^2 D is the polynomial sum c_x t^x, with whole numbers c_x = T O_x - n (x+1) O_(x+1). By Parseval the integral is
// the sum of its squared coordinates in an orthonormal basis, and few are needed if the basis suits the sample.
#pragma once

#include "kernels/statistics/pgf_integral.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Calls visit(x, c_x) for x from `from` to below `end`, rising. It may skip those that are 0.
template <class S, class Visit, class Real = typename S::Real>
POISSONITY_FN void for_each_coefficient(const S& s, double from, double end, Visit visit) {
  const bool skip_empty = s.skips_empty_rows();
  Real count = 0.0;
  double x = s.rows.value(0) - 1;
  POISSONITY_ROLLED
  for (int row = 0; x < end;) {
    const bool has_next = row < s.rows.rows() && s.rows.value(row) == x + 1;
    const Real next = has_next ? s.rows.count(row++) : Real(0.0);
    if (x >= from && (!skip_empty || any(count + next > 0.0))) visit(x, Real(s.total * count - (s.n * (x + 1)) * next));
    if (!has_next && row == s.rows.rows()) return;
    x = has_next ? x + 1 : s.rows.value(row) - 1;
    count = next;
  }
}

/// In the shifted Legendre polynomials, for the `open` lanes. `moments` holds their integrals against each t^x, which
/// are 0 for degrees k above x, and fall like e^(-k^2 / x).
template <class S, class Real = typename S::Real>
POISSONITY_FN Real legendre_squares(const S& s, const double* moments, MaskOf<Real> open) {
  Real sum = 0.0;
  POISSONITY_ROLLED
  for (int degree = 0; any(open); moments += static_cast<std::ptrdiff_t>(kLegendreCounts) * kDegreesAtOnce) {
    Real coordinates[kDegreesAtOnce] = {0.0, 0.0, 0.0, 0.0, 0.0, 0.0};
    for_each_coefficient(s, degree, kLegendreCounts, [&](double x, const Real& coefficient) {
      const double* of_power = moments + static_cast<std::ptrdiff_t>(static_cast<int>(x) * kDegreesAtOnce);
      POISSONITY_UNROLL
      for (int i = 0; i < kDegreesAtOnce; ++i) coordinates[i] = mul_add(coefficient, Real(of_power[i]), coordinates[i]);
    });
    Real squares = 0.0;
    POISSONITY_UNROLL
    for (const Real& coordinate : coordinates) squares = mul_add(coordinate, coordinate, squares);
    sum = select(open, sum + squares, sum);
    degree += kDegreesAtOnce;
    open = open && s.largest >= max(degree, degree * degree / 16.0);
  }
  return sum;
}

/// In the Laguerre functions of -ln t that are centred on x + 1/2 = h. With r = (x + 1/2 - h) / (x + 1/2 + h) and
/// P_k = sum c_x r^k, coordinate k is (P_k - P_(k+1)) / sqrt(2 h). P_0 is 0, and every |r| is at most `widest`.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real laguerre_squares(const S& s, const Real& h, const Real& widest, MaskOf<Real> open) {
  const auto sixth_power = [](const Real& r) { return square(Real(r * square(r))); };
  static_assert(kDegreesAtOnce == 6);
  Real sum = 0.0;
  Real previous = 0.0;
  Real left_out = 1.0;
  POISSONITY_ROLLED
  for (int pass = 0; any(open); ++pass) {
    Real sums[kDegreesAtOnce] = {0.0, 0.0, 0.0, 0.0, 0.0, 0.0};
    for_each_coefficient(s, 0, kInfinity, [&](double x, Real term) {
      const Real r = quotient((x + 0.5) - h, (x + 0.5) + h);
      POISSONITY_ROLLED
      for (int i = 0; i < pass; ++i) term = term * sixth_power(r);
      POISSONITY_UNROLL
      for (Real& power_sum : sums) {
        term = term * r;
        power_sum = power_sum + term;
      }
    });
    POISSONITY_UNROLL
    for (const Real& power_sum : sums) {
      sum = select(open, sum + square(Real(previous - power_sum)), sum);
      previous = power_sum;
    }
    left_out = left_out * sixth_power(widest);
    open = open && left_out > 0x1p-28 * widest;
  }
  return quotient(sum, 2.0 * h);
}

/// D, without cancellation at small means.
template <class S, class Real = typename S::Real>
POISSONITY_FN auto differential_contrast(const S& s) {
  return [&s](const PgfPoint<Real>& g) -> Real { return s.mean * g.value_fall - g.slope_fall; };
}

template <class S, class Real = typename S::Real>
POISSONITY_FN Real baringhaus_henze(const S& s, const Column& column) {
  const double scale = quotient(1.0, s.n * s.n * s.n);
  const auto small = s.largest < static_cast<double>(kLegendreCounts);
  Real result = scale * legendre_squares(s, column.constants, small);
  if (all(small)) return result;
  const Real high = s.largest + 0.5;
  const Real h = sqrt(Real(max(Real(s.smallest - 0.5), Real(0.5)) * high));
  const Real widest = quotient(high - h, high + h);
  // Counts that differ by a factor of 50 would need too many Laguerre functions.
  const auto close = !small && widest < 0.75;
  if (any(close)) result = select(close, scale * laguerre_squares(s, h, widest, close), result);
  if (all(small || close)) return result;
  const auto integrand = squared_contrast(s, differential_contrast(s));
  return select(small || close, result, s.n * steep_integral(s, 0, !small && !close, integrand));
}

/// With the weight t^a (Treutler 1995), which neither basis suits.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real weighted_baringhaus_henze(const S& s, const Column& column) {
  return pgf_integral(s, column.argument, column.constants, differential_contrast(s));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
