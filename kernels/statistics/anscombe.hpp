// Tests on Anscombe's transform Y = sqrt(X + 3/8) (Brown and Zhao 2002, corrected).
#pragma once

#include "kernels/data/cell.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// T = 4 sum (Y - mean Y)^2. Measuring from the smallest Y makes a constant sample give exactly 0.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real anscombe(const S& s, const Column& /*column*/) {
  const Real origin = sqrt(Real(s.smallest + 0.375));
  Real centre = 0.0;
  s.for_each_count([&](double x, const Real& count) { centre = mul_add(count, sqrt(x + 0.375) - origin, centre); });
  centre = centre * (1 / s.n);
  Real sum = 0.0;
  s.for_each_count(
      [&](double x, const Real& count) { sum = mul_add(count, square(Real(sqrt(x + 0.375) - origin - centre)), sum); });
  return 4.0 * sum;
}

/// sqrt((n-1)/2) (T / (n-1) - xi) / rho. Undefined if n < 2.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real standardised_anscombe(const S& s, const Real& xi, const Real& rho_squared) {
  if (s.n < 2) return kUndefined;
  return (anscombe(s, Column{}) * (1 / (s.n - 1)) - xi) * sqrt(Real(0.5 * (s.n - 1) / rho_squared));
}

/// Their (13): xi = E U and rho^2 = Var U / 2 under the fitted law, for U = 4 (Y - E Y)^2.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real anscombe_corrected(const S& s, const Column& /*column*/) {
  const Real origin = sqrt(Real(s.mean + 0.375));
  Real m1 = 0.0;
  Real m2 = 0.0;
  Real m3 = 0.0;
  Real m4 = 0.0;
  s.template for_each_cell<Reach::whole, false>([&](const auto& cell) {
    const Real y = sqrt(cell.x + 0.375) - origin;
    const Real term = narrow(cell.pmf) * y;
    m1 = m1 + term;
    m2 = mul_add(term, y, m2);
    m3 = mul_add(term * y, y, m3);
    m4 = mul_add(term * y, y * y, m4);
  });
  const Real variance = m2 - m1 * m1;
  const Real fourth = m4 - m1 * (4.0 * m3 - m1 * (6.0 * m2 - 3.0 * m1 * m1));
  return standardised_anscombe<S, Real>(s, 4.0 * variance, 8.0 * (fourth - variance * variance));
}

/// Their (18): xi and rho^2 averaged over the observations as means.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real anscombe_pointwise(const S& s, const Column& column) {
  Real xi = 0.0;
  Real rho_squared = 0.0;
  s.for_each_count([&](double x, const Real& count) {
    // Beyond the table, the expansions in 1 / x are good to 1e-12.
    const double h = 1 / max(x, 1.0);
    double own_xi = 1 + h * h * (1.0 / 16 + h * (45.0 / 256 + h * (1259.0 / 2048 + h * (22003.0 / 8192))));
    double own_rho = 1 + h * (0.5 + h * (27.0 / 32 + h * (337.0 / 128 + h * (22587.0 / 2048 + h * (469481.0 / 8192)))));
    if (x < kTabulatedCounts) {
      const double* tabulated = column.constants + static_cast<int>(2 * x);
      own_xi = tabulated[0];
      own_rho = tabulated[1];
    }
    xi = mul_add(count, Real(own_xi), xi);
    rho_squared = mul_add(count, Real(own_rho), rho_squared);
  });
  return standardised_anscombe<S, Real>(s, xi * (1 / s.n), rho_squared * (1 / s.n));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
