// Tests on the empirical generating function g(t) = mean t^X (Karlis and Xekalaki 2000, corrected).
// All are defined whenever T > 0, but for kocherlakota(1).
#pragma once

#include "kernels/data/cell.hpp"
#include "kernels/statistics/pgf_integral.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// e^x - 1 - x, without cancellation near 0.
template <class Real>
POISSONITY_FN Real exp_curvature(const Real& x) {
  const auto small = abs(x) < 0.01;
  const Real series =
      x * x * (1.0 / 2 + x * (1.0 / 6 + x * (1.0 / 24 + x * (1.0 / 120 + x * (1.0 / 720 + x * (1.0 / 5040))))));
  return all(small) ? series : select(small, series, expm1(x) - x);
}

/// sqrt(n) (g(t) - e^(L (t-1))) / sqrt(e^(L (t^2-1)) - e^(2 L (t-1)) (1 + u)) at the argument t, with u = L (1-t)^2.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real kocherlakota(const S& s, const Column& column) {
  const double t = column.argument;
  if (t == 1) return kUndefined;
  const double log_size = t == 0 ? -1e30 : log(abs(t));
  const Real u = s.mean * ((1 - t) * (1 - t));
  // Both sides are divided by the fitted pgf. Each observation then gives +-e^z, with z = x ln|t| + L (1-t).
  const Real shift = s.mean * (1 - t);
  const Real top = (abs(t) < 1 ? s.smallest : s.largest) * log_size + shift;
  // Near z = 0 the sum is taken of e^z - 1; far from it, relative to its largest term.
  const auto mild = abs(top) < 1.0;
  const Real origin = select(mild, Real(0.0), top);
  Real sum = 0.0;
  s.for_each_count([&](double x, const Real& count) {
    const Real z =
        min(select(mild, x * log_size + shift, (x - (abs(t) < 1 ? s.smallest : s.largest)) * log_size), Real(1.0));
    const bool negative = t < 0 && floor(x * 0.5) * 2 != x;
    const Real fall = expm1(z);
    const Real term = negative ? -(fall + 1.0) - select(mild, Real(1.0), Real(0.0)) : select(mild, fall, fall + 1.0);
    sum = mul_add(count, term, sum);
  });
  // The denominator becomes sqrt(e^u - 1 - u); e^(-u/2) of it is applied in the exponents.
  const Real spread =
      select(u < 1.0, exp_curvature(min(u, Real(1.0))) * exp(Real(-u)), 1.0 - exp(Real(-u)) * (1.0 + u));
  const Real scale = sqrt(Real(s.n / spread));
  const Real root = exp(Real(0.5 * origin - 0.25 * u));
  const Real observed = select(sum != 0.0, scale * sum * (1 / s.n) * root * root, Real(0.0));
  return observed - select(mild, Real(0.0), scale * exp(Real(-0.5 * u)));
}

/// n times the integral of (g - e^(L (t-1)))^2 t^a.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real rueda(const S& s, const Column& column) {
  return pgf_integral(s, column.argument, column.constants,
                      [&](const PgfPoint<Real>& g) { return g.value_fall - expm1(Real(-s.mean * g.rest)); });
}

/// g'(t) / (L g(t)) at t = e^-a. Both sums are taken relative to the smallest value's term, lest they underflow.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real stein_chen(const S& s, const Column& column) {
  Real values = 0.0;
  Real slopes = 0.0;
  s.for_each_count([&](double x, const Real& count) {
    const Real term = count * exp(min(Real((s.smallest - x) * column.argument), Real(0.0)));
    values = values + term;
    slopes = mul_add(term, Real(x), slopes);
  });
  return exp(column.argument) * slopes / (s.mean * values);
}

/// sum a_s^2 / (n^3 L^1.45), with the whole numbers a_s = sum over x + y = s of O_x O_y x (x - y - 1).
template <class S, class Real = typename S::Real>
POISSONITY_FN Real nakamura(const S& s, const Column& /*column*/) {
  const auto& rows = s.rows;
  Real sum = 0.0;
  // One pass from both ends finds the pairs of a sum, and the next sum that any pair has.
  for (double pair_sum = 2 * rows.value(0); pair_sum < kInfinity;) {
    double next = kInfinity;
    Real coefficient = 0.0;
    for (int low = 0, high = rows.rows() - 1; low <= high;) {
      const double x = rows.value(low);
      const double y = rows.value(high);
      if (x + y > pair_sum) {
        next = min(next, x + y);
        --high;
        continue;
      }
      if (x + y == pair_sum) {
        coefficient =
            mul_add(rows.count(low) * rows.count(high), Real(x == y ? -x : (y - x) * (y - x) - pair_sum), coefficient);
      }
      ++low;
    }
    sum = mul_add(coefficient, coefficient, sum);
    pair_sum = next;
  }
  return sum * (1 / (s.n * s.n * s.n)) * exp(Real(-1.45 * log(s.mean)));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
