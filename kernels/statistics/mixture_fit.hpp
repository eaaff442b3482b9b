// A local fit of w Poisson(a) + (1-w) Poisson(b), by damped Newton steps in (asin sqrt w, sqrt a, sqrt b).
// In those coordinates the boundaries w = 0, w = 1 and a = 0 are ordinary points.
#pragma once

#include "kernels/numbers/reproducible.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// What is maximised: the gain in mean log likelihood over Poisson(L), or the affinity sum sqrt(f q).
enum class Closeness : std::uint8_t { likelihood, affinity };

/// ln p(x; mean) - ln p(x; L), a line in x. Measured from L, it keeps its digits at large means.
template <class Real>
struct RelativeLogPmf {
  Real slope;
  Real offset;
  POISSONITY_FN RelativeLogPmf(const Real& mean, const Real& sample_mean) : offset(sample_mean - mean) {
    const auto close = 2.0 * mean > sample_mean;
    slope = log1p(Real(-offset / sample_mean));
    if (!all(close)) slope = select(close, slope, log(Real(mean / sample_mean)));
  }
  [[nodiscard]] POISSONITY_FN Real at(double x) const { return mul_add(slope, Real(x), offset); }
};

/// ln p(x; L). Its rounding error is the same for every candidate, so it does not disturb their order.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real fitted_log_pmf(const S& s, const Real& log_mean, const Column& column, double x) {
  constexpr double kHalfLnTwoPi = 0.91893853320467274;
  const double log_factorial = x < kTabulatedCounts
                                   ? column.constants[static_cast<int>(x)]
                                   : (x + 0.5) * log(x) - x + kHalfLnTwoPi + (1 - 1 / (30 * x * x)) / (12 * x);
  return x * log_mean - s.mean - log_factorial;
}

template <class Real>
struct MixturePoint {
  Real sine;  ///< sqrt w
  Real cosine;
  Real root_a;
  Real root_b;
};

template <class Real>
struct MixtureShape {
  Real value = 0.0;
  Real gradient[3] = {0.0, 0.0, 0.0};
  Real hessian[6] = {0.0, 0.0, 0.0, 0.0, 0.0, 0.0};  ///< the lower triangle, by rows
};

template <Closeness kCloseness, class S, class Real = typename S::Real>
POISSONITY_FN MixtureShape<Real> mixture_shape(const S& s, const Real& log_mean, const Column& column,
                                               const MixturePoint<Real>& at) {
  const RelativeLogPmf<Real> first(square(at.root_a), s.mean);
  const RelativeLogPmf<Real> second(square(at.root_b), s.mean);
  const Real log_w = 2.0 * log(at.sine);
  const Real log_rest = 2.0 * log(at.cosine);
  const Real over_a = quotient(2.0, at.root_a);
  const Real over_b = quotient(2.0, at.root_b);
  const Real turn = quotient(2.0, at.sine * at.cosine);
  const Real turn_a = turn * square(at.cosine);
  const Real turn_b = turn * square(at.sine);
  MixtureShape<Real> shape;
  s.for_each_count([&](double x, const Real& count) {
    const Real log_a = log_w + first.at(x);
    const Real log_b = log_rest + second.at(x);
    const Real lesser = exp(max(Real(-abs(Real(log_a - log_b))), Real(-300.0)));
    const Real greater_share = quotient(1.0, 1.0 + lesser);
    const Real r = select(log_a > log_b, greater_share, lesser * greater_share);
    const Real q = select(log_a > log_b, lesser * greater_share, greater_share);
    Real weight = count * (1 / s.n);
    if constexpr (kCloseness == Closeness::likelihood) {
      shape.value = mul_add(weight, max(log_a, log_b) + log(Real(1.0 + lesser)), shape.value);
    } else {
      const Real log_greater = max(log_a, log_b) + fitted_log_pmf(s, log_mean, column, x);
      weight = 0.5 * sqrt(Real(weight * (1.0 + lesser))) * exp(max(Real(0.5 * log_greater), Real(-300.0)));
      shape.value = mul_add(weight, Real(2.0), shape.value);
    }
    const Real score_a = x * over_a - 2.0 * at.root_a;
    const Real score_b = x * over_b - 2.0 * at.root_b;
    const Real slope[3] = {r * turn_a - q * turn_b, r * score_a, q * score_b};
    const Real doubt = r * q;
    const Real bend[6] = {turn * (doubt * turn - 0.5 * turn * (r * square(at.cosine) + q * square(at.sine))),
                          doubt * turn * score_a,
                          doubt * score_a * score_a - r * (0.5 * x * over_a * over_a + 2.0),
                          -doubt * turn * score_b,
                          -doubt * score_a * score_b,
                          doubt * score_b * score_b - q * (0.5 * x * over_b * over_b + 2.0)};
    POISSONITY_UNROLL
    for (int i = 0; i < 3; ++i) {
      shape.gradient[i] = mul_add(weight, slope[i], shape.gradient[i]);
      POISSONITY_UNROLL
      for (int j = 0; j <= i; ++j) {
        const int entry = i * (i + 1) / 2 + j;
        const Real term =
            kCloseness == Closeness::affinity ? mul_add(0.5 * slope[i], slope[j], bend[entry]) : bend[entry];
        shape.hessian[entry] = mul_add(weight, term, shape.hessian[entry]);
      }
    }
  });
  return shape;
}

/// Solves (damping x the information of EM - Hessian) step = gradient. A lane's damping is raised until
/// that matrix is positive definite, so that its step climbs.
template <class Real>
POISSONITY_FN void damped_newton_step(const MixtureShape<Real>& shape, const MixturePoint<Real>& at, const Real& scale,
                                      MaskOf<Real> open, Real& damping, Real (&step)[3]) {
  const Real* h = shape.hessian;
  const Real* g = shape.gradient;
  POISSONITY_ROLLED
  for (;;) {
    const Real ridge = 4.0 * damping * scale;
    const Real d0 = ridge - h[0];
    const Real over0 = quotient(1.0, d0);
    const Real l10 = -h[1] * over0;
    const Real l20 = -h[3] * over0;
    const Real d1 = ridge * square(at.sine) - h[2] + l10 * h[1];
    const Real over1 = quotient(1.0, d1);
    const Real l21 = (l20 * h[1] - h[4]) * over1;
    const Real d2 = ridge * square(at.cosine) - h[5] + l20 * h[3] - l21 * l21 * d1;
    const auto indefinite = open && !(d0 > 0.0 && d1 > 0.0 && d2 > 0.0) && damping < 1e30;
    if (any(indefinite)) {
      damping = select(indefinite, max(Real(6.0 * damping), Real(1e-7)), damping);
      continue;
    }
    const Real y1 = g[1] - l10 * g[0];
    step[2] = quotient(g[2] - l20 * g[0] - l21 * y1, d2);
    step[1] = y1 * over1 - l21 * step[2];
    step[0] = g[0] * over0 - l10 * step[1] - l20 * step[2];
    return;
  }
}

/// The height that a climb from (w, a, b) reaches in the `wanted` lanes; `best` in the others, or if that is higher.
/// `single` is the height of the best single Poisson law.
template <Closeness kCloseness, class S, class Real = typename S::Real>
POISSONITY_OUTLINED Real climb_mixture(const S& s, const Column& column, Real w, Real a, Real b, MaskOf<Real> wanted,
                                       Real single, Real best) {
  constexpr int kMostSteps = 200;
  constexpr double kSmallest = 1e-12;
  const Real log_mean = log(s.mean);
  MixturePoint<Real> trial{sqrt(w), sqrt(Real(1.0 - w)), sqrt(max(a, Real(1e-3) * min(s.mean, Real(1.0)))),
                           sqrt(max(b, Real(1e-3) * min(s.mean, Real(1.0))))};
  MixturePoint<Real> at = trial;
  MixtureShape<Real> shape;
  shape.value = -kInfinity;
  Real damping = 0.25;
  auto open = wanted;
  POISSONITY_ROLLED
  for (int steps = 0; steps < kMostSteps; ++steps) {
    const MixtureShape<Real> tried = mixture_shape<kCloseness>(s, log_mean, column, trial);
    const auto better = open && tried.value > shape.value;
    at = {select(better, trial.sine, at.sine), select(better, trial.cosine, at.cosine),
          select(better, trial.root_a, at.root_a), select(better, trial.root_b, at.root_b)};
    shape.value = select(better, tried.value, shape.value);
    POISSONITY_UNROLL
    for (int i = 0; i < 3; ++i) shape.gradient[i] = select(better, tried.gradient[i], shape.gradient[i]);
    POISSONITY_UNROLL
    for (int i = 0; i < 6; ++i) shape.hessian[i] = select(better, tried.hessian[i], shape.hessian[i]);
    damping = select(better, damping * 0.2, max(Real(damping * 8.0), Real(1e-6)));

    Real step[3];
    damped_newton_step(shape, at, kCloseness == Closeness::affinity ? 0.5 * shape.value : Real(1.0), open, damping,
                       step);
    const Real promise = shape.gradient[0] * step[0] + shape.gradient[1] * step[1] + shape.gradient[2] * step[2];
    open = open && promise > 1e-15 + 1e-10 * abs(Real(shape.value - single));
    if (!any(open)) break;
    const Real turn = select(open, step[0], Real(0.0));
    const Real length = 1.0 / sqrt(Real(1.0 + turn * turn));
    trial = {max(abs(Real((at.sine + turn * at.cosine) * length)), Real(kSmallest)),
             max(abs(Real((at.cosine - turn * at.sine) * length)), Real(kSmallest)),
             max(abs(select(open, at.root_a + step[1], at.root_a)), Real(kSmallest)),
             max(abs(select(open, at.root_b + step[2], at.root_b)), Real(kSmallest))};
  }
  return select(wanted, max(best, shape.value), best);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
