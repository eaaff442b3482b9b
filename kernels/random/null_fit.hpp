// The null law fitted to a sample. Replicates are drawn from it, so it has the same bits on every back end.
#pragma once

#include "kernels/numbers/reproducible.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Simulated counts of the discrete stable null stop here.
constexpr double kStableCap = 1e15;

template <class Real>
struct NullFit {
  Real a;
  Real b;
};

/// theta = max(0, variance / mean - 1), with divisor n. The comparison is made in whole numbers.
template <class Sample, class Real = typename Sample::Real>
POISSONITY_FN Real variance_excess(const Sample& s) {
  const Real centre = floor(Real(s.mean + 0.5));
  Real squares = 0.0;
  s.for_each_count([&](double x, const Real& count) { squares = squares + count * square(Real(x - centre)); });
  const Real excess = s.n * (squares - s.total) - square(Real(s.total - s.n * centre));
  return select(excess > 0.0, excess / (s.n * s.total), Real(0.0));
}

/// Matches the discrete stable pgf and its slope to the sample's at t0, the smallest t >= 1/2 with Pn(t) >= 1/e.
template <class Sample, class Real = typename Sample::Real>
POISSONITY_FN NullFit<Real> fit_stable(const Sample& s) {
  // Newton on ln Pn against u = -ln t rises monotonically from u = 0. Counts near the cap need some 40 steps.
  constexpr int kMostSteps = 200;
  Real u = 0.0;
  Real minus_log_pgf = 0.0;
  Real log_slope = 0.0;  // t Pn'(t) / Pn(t)
  auto open = s.total > 0.0;
  for (int step = 0; step < kMostSteps; ++step) {
    Real pgf = 0.0;
    Real slope = 0.0;
    s.for_each_count([&](double x, const Real& count) {
      const Real term = count * reproducible::exp(Real(-x * u));
      pgf = pgf + term;
      slope = slope + term * x;
    });
    minus_log_pgf = reproducible::log_ratio(Real(s.n), pgf);
    log_slope = slope / pgf;
    const Real next = select(log_slope > 0.0, min(Real(u + (1.0 - minus_log_pgf) / log_slope), Real(kLn2)), Real(kLn2));
    open = open && next > u * (1 + 0x1p-46);
    if (!any(open)) break;
    u = select(open, next, u);
  }
  // (e^u - 1) / u, as a series because u may be tiny.
  Real growth = 1.0;
  for (int k = 18; k >= 2; --k) growth = 1.0 + growth * u * (1.0 / k);
  const Real alpha = min(Real(u * growth * log_slope / minus_log_pgf), Real(1.0));
  const Real log_one_minus_t = reproducible::log(Real(u * growth)) - u;
  const Real scale = minus_log_pgf * reproducible::exp(Real(-alpha * log_one_minus_t));
  const auto has_events = s.total > 0.0;
  return {select(has_events, alpha, Real(1.0)), select(has_events, scale, Real(0.0))};
}

template <class Sample, class Real = typename Sample::Real>
POISSONITY_OUTLINED NullFit<Real> fit_null(const Sample& s, Family family) {
  if (family == Family::gamma) return {s.mean, variance_excess(s)};
  if (family == Family::uniform) return {2.0 * s.mean, 0.0};
  if (family == Family::stable) return fit_stable(s);
  return {s.mean, 0.0};
}

[[nodiscard]] POISSONITY_FN double cap_of_null(Family family) { return family == Family::stable ? kStableCap : 0; }

[[nodiscard]] POISSONITY_FN Source source_of(Family family, const NullFit<double>& fit) {
  Source source;
  source.family = family;
  source.a = fit.a;
  source.b = fit.b;
  source.cap = cap_of_null(family);
  return source;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
