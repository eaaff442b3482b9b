// Tests whose null is a mixed Poisson law (Meintanis 2011, corrected): n times the integral of D(t)^2 t^gamma,
// for the argument gamma and a contrast D of the empirical generating function g that vanishes under the null.
#pragma once

#include "kernels/models/models.hpp"
#include "kernels/statistics/generating_function.hpp"
#include "kernels/statistics/moments.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Negative binomial null: D = (1 + theta (1-t)) g' - L g, with theta = max(0, variance / L - 1).
template <class S, class Real = typename S::Real>
POISSONITY_FN Real mixed_gamma(const S& s, const Column& column) {
  const Real theta = NegativeBinomialModel::excess_of(s);
  return pgf_integral(s, column.argument, column.constants, [&](const PgfPoint<Real>& g) {
    return g.slope_fall - s.mean * g.value_fall + theta * g.rest * g.slope;
  });
}

/// Its limit for large gamma, 24 n M^2. In central moments 2 M is m3 - m2 (1 + 2 theta) if theta > 0,
/// and otherwise m3 - 2 m2 + L + 2 L (m2 - L).
template <class S, class Real = typename S::Real>
POISSONITY_FN Real mixed_gamma_limit(const S& s, const Column& /*column*/) {
  const PowerSums<Real> p(s);
  const double n = s.n;
  const Real surplus = excess_variance(s, p, 0);  // n^2 (m2 - L)
  // n^3 (m3 - m2) in whole numbers, whose leading parts cancel exactly at small means.
  SnappedSum<Real> sum;
  sum.add(n * n * (p.s3 - p.s2)).add(-3 * n * p.s1 * p.s2).add(2.0 * p.s1 * square(p.s1)).add(n * square(p.s1));
  sum.add(select(surplus > 0.0, -2.0 * (n * p.s2 - square(p.s1)) * surplus / s.total, (2.0 * s.total - n) * surplus));
  return 6 * n * square(Real(sum.value() * (1 / (n * n * n))));
}

/// Rate uniform on (0, A), with A = 2 L: D = y g + e^-y - 1, for y = A (1-t).
template <class S, class Real = typename S::Real>
POISSONITY_FN Real mixed_uniform(const S& s, const Column& column) {
  return pgf_integral(s, column.argument, column.constants, [&](const PgfPoint<Real>& g) {
    const Real y = 2.0 * s.mean * g.rest;
    return y * g.value_fall + exp_curvature(Real(-y));
  });
}

/// The first node for the stable null, whose contrast is singular at t = 1: e^-30 / (M + 1).
template <class S, class Real = typename S::Real>
POISSONITY_FN Real stable_start(const S& s) {
  return 9.357622968840175e-14 / (s.largest + 1.0);
}

/// Discrete stable null: (1-t) D = (1-t) g' - alpha b (1-t)^alpha g.
template <class Real>
POISSONITY_FN Real damped_stable_contrast(const PgfPoint<Real>& g, const Parameters<Real>& fit) {
  const Real alpha = DiscreteStableModel::exponent(fit);
  return g.rest * g.slope - alpha * DiscreteStableModel::scale(fit) * exp(Real(alpha * log(g.rest))) * g.value;
}

/// The integral is finite only for alpha > 1/2; otherwise the statistic is undefined.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real mixed_stable(const S& s, const Column& column) {
  const Parameters<Real> fit = fit_model(s, Model::discrete_stable);
  const Real alpha = DiscreteStableModel::exponent(fit);
  const auto finite = s.total > 0.0 && alpha > 0.5;
  const Real start = stable_start(s);
  const auto contrast = [&](const PgfPoint<Real>& g) { return damped_stable_contrast(g, fit) / g.rest; };
  const Real nodes = trapezoid_sum(column.argument, start, true, finite, squared_contrast(s, contrast));
  // Below the first node D is L - alpha b u^(alpha - 1), and the nodes there form geometric series.
  const auto series = [&](const Real& power) {
    return exp(Real(power * log(start))) / expm1(Real(power * kTrapezoidStep));
  };
  const Real pull = alpha * DiscreteStableModel::scale(fit);
  const Real below =
      square(s.mean) * series(1.0) - 2.0 * s.mean * pull * series(alpha) + square(pull) * series(2.0 * alpha - 1.0);
  return select(finite, s.n * kTrapezoidStep * (nodes + below), Real(kUndefined));
}

/// The same with D multiplied by 1 - t, which keeps the largest count from dominating.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real mixed_stable_damped(const S& s, const Column& column) {
  const Parameters<Real> fit = fit_model(s, Model::discrete_stable);
  const auto contrast = [&](const PgfPoint<Real>& g) { return damped_stable_contrast(g, fit); };
  return s.n * kTrapezoidStep *
         trapezoid_sum(column.argument, stable_start(s), true, s.total > 0.0, squared_contrast(s, contrast));
}

/// The column's model, fitted to the sample: its first parameter if the argument is 0, and otherwise its second.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real null_parameter(const S& s, const Column& column) {
  const Parameters<Real> fit = fit_model(s, column.model);
  return column.argument == 0 ? fit.first : fit.second;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
