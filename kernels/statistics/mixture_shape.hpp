// How close w Poisson(a) + (1-w) Poisson(b) is to a sample, with derivatives in (asin sqrt w, sqrt a, sqrt b).
// In those coordinates the boundaries w = 0, w = 1 and a = 0 are ordinary points.
#pragma once

#include "kernels/statistics/mixture_sums.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

template <class Real>
struct MixtureShape {
  Real value = 0.0;
  Real gradient[3] = {0.0, 0.0, 0.0};
  Real hessian[6] = {0.0, 0.0, 0.0, 0.0, 0.0, 0.0};  ///< the lower triangle, by rows

  POISSONITY_FN void take(MaskOf<Real> wanted, const MixtureShape& other) {
    value = select(wanted, other.value, value);
    POISSONITY_UNROLL
    for (int i = 0; i < 3; ++i) gradient[i] = select(wanted, other.gradient[i], gradient[i]);
    POISSONITY_UNROLL
    for (int i = 0; i < 6; ++i) hessian[i] = select(wanted, other.hessian[i], hessian[i]);
  }
};

template <Closeness kCloseness, class S, class Real = typename S::Real>
POISSONITY_FN MixtureShape<Real> mixture_shape(const S& s, const Column& column, const MixturePoint<Real>& at) {
  const auto small = has_small_counts(s);
  MixtureSums<Real> sums;
  if (any(small)) sums = sums_by_recurrence<kCloseness>(s, at);
  if (!all(small)) sums.take(!small, sums_by_logarithms<kCloseness>(s, column, at));
  const auto& [log_likelihood, own_a, own_b, doubt_a, doubt_b, doubt_ab] = sums;
  MixtureShape<Real> shape;

  // The affinity is a sum of q^kPower, and the likelihood is its limit at 0.
  constexpr double kPower = kCloseness == Closeness::affinity ? 0.5 : 0.0;
  constexpr double kScale = kCloseness == Closeness::affinity ? 0.5 : 1.0;
  shape.value = kCloseness == Closeness::affinity ? own_a.mass + own_b.mass : log_likelihood;
  const Real over_a = quotient(2.0, at.root_a);
  const Real over_b = quotient(2.0, at.root_b);
  const Real turn = quotient(2.0, at.sine * at.cosine);
  const Real turn_a = turn * square(at.cosine);
  const Real turn_b = turn * square(at.sine);
  const auto with_power = [](const Real& doubt, const Real& own) {
    return kPower == 0 ? doubt : (1 - kPower) * doubt + kPower * own;
  };
  const auto bend = [&](const Spread<Real>& doubt, const Spread<Real>& own, const Real& over) {
    return kScale * (square(over) * (with_power(doubt.second, own.second) - 0.5 * own.first) - 4.0 * own.mass);
  };
  shape.gradient[0] = kScale * (own_a.mass * turn_a - own_b.mass * turn_b);
  shape.gradient[1] = kScale * over_a * own_a.first;
  shape.gradient[2] = kScale * over_b * own_b.first;
  shape.hessian[0] =
      kScale * (with_power(square(turn) * doubt_a.mass, square(turn_a) * own_a.mass + square(turn_b) * own_b.mass) -
                0.5 * turn * (turn_a * own_a.mass + turn_b * own_b.mass));
  shape.hessian[1] = kScale * over_a * with_power(turn * doubt_a.first, turn_a * own_a.first);
  shape.hessian[2] = bend(doubt_a, own_a, over_a);
  shape.hessian[3] = -kScale * over_b * with_power(turn * doubt_b.first, turn_b * own_b.first);
  shape.hessian[4] = (-kScale * (1 - kPower)) * over_a * over_b * doubt_ab;
  shape.hessian[5] = bend(doubt_b, own_b, over_b);
  return shape;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
