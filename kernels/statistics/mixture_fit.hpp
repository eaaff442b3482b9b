// Local fits of a mixture of two Poisson laws, by damped Newton steps.
#pragma once

#include "kernels/statistics/mixture_shape.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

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

/// The greatest height reached from any start. Starts are gathered, so that a lane that has finished one climb
/// can begin its next without waiting for its neighbours.
template <Closeness kCloseness, class S, class Real = typename S::Real>
class MixtureSearch {
 public:
  /// `single` is the height of the best single Poisson law.
  POISSONITY_FN MixtureSearch(const S& s, const Column& column, const Real& single)
      : single_(single), best_(single), s_(s), column_(column) {}

  POISSONITY_FN void start_from(const Real& w, const Real& a, const Real& b, MaskOf<Real> wanted) {
    if (!any(wanted)) return;
    const Real least_mean = 1e-3 * min(s_.mean, Real(1.0));
    starts_[count_] = {sqrt(w), sqrt(Real(1.0 - w)), sqrt(max(a, least_mean)), sqrt(max(b, least_mean))};
    wanted_[count_] = wanted;
    if (++count_ == kGathered) climb();
  }

  POISSONITY_FN Real best() {
    if (count_ > 0) climb();
    return best_;
  }

 private:
  static constexpr int kGathered = 12;
  static constexpr double kMostSteps = 200;

  POISSONITY_OUTLINED void climb() {
    MixturePoint<Real> trial = starts_[0];
    MixturePoint<Real> at = trial;
    MixtureShape<Real> shape;
    Real damping = 0.0;
    Real steps = 0.0;
    Real next_start = 0.0;
    auto open = steps > 0.0;
    POISSONITY_ROLLED
    for (;; steps = steps + 1.0) {
      POISSONITY_ROLLED
      for (int i = 0; i < count_ && !all(open); ++i) {
        const auto starting = !open && wanted_[i] && next_start <= static_cast<double>(i);
        trial.take(starting, starts_[i]);
        next_start = select(starting, Real(i + 1.0), next_start);
        steps = select(starting, Real(0.0), steps);
        open = open || starting;
      }
      if (!any(open)) break;
      shape.value = select(steps == 0.0, Real(-kInfinity), shape.value);
      damping = select(steps == 0.0, Real(0.25), damping);

      const MixtureShape<Real> tried = mixture_shape<kCloseness>(s_, column_, trial);
      const auto better = open && tried.value > shape.value;
      at.take(better, trial);
      shape.take(better, tried);
      best_ = select(better, max(best_, tried.value), best_);
      damping = select(better, damping * 0.2, max(Real(damping * 8.0), Real(1e-6)));

      Real step[3];
      damped_newton_step(shape, at, kCloseness == Closeness::affinity ? 0.5 * shape.value : Real(1.0), open, damping,
                         step);
      const Real promise = shape.gradient[0] * step[0] + shape.gradient[1] * step[1] + shape.gradient[2] * step[2];
      open = open && promise > 1e-15 + 1e-10 * abs(Real(shape.value - single_)) && steps + 1.0 < kMostSteps;
      // A climb whose model puts its top at the best height so far is only finding that top again.
      const Real shortfall = best_ - shape.value;
      open = open && !(promise < 1e-3 * (best_ - single_) && abs(Real(2.0 * shortfall - promise)) < 0.1 * promise);
      trial.take(open, moved(at, step));
    }
    count_ = 0;
  }

  POISSONITY_FN static MixturePoint<Real> moved(const MixturePoint<Real>& at, const Real (&step)[3]) {
    const auto positive = [](const Real& x) { return max(abs(x), Real(1e-12)); };
    const Real length = quotient(1.0, sqrt(Real(1.0 + step[0] * step[0])));
    return {positive((at.sine + step[0] * at.cosine) * length), positive((at.cosine - step[0] * at.sine) * length),
            positive(at.root_a + step[1]), positive(at.root_b + step[2])};
  }

  MixturePoint<Real> starts_[kGathered];
  Real single_;
  Real best_;
  MaskOf<Real> wanted_[kGathered];
  const S& s_;
  const Column& column_;
  int count_ = 0;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
