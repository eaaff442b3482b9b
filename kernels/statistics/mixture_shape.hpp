// How close w Poisson(a) + (1-w) Poisson(b) is to a sample, with derivatives in (asin sqrt w, sqrt a, sqrt b).
// In those coordinates the boundaries w = 0, w = 1 and a = 0 are ordinary points.
#pragma once

#include "kernels/numbers/bounded.hpp"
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

  POISSONITY_FN void take(MaskOf<Real> wanted, const MixturePoint& other) {
    *this = {select(wanted, other.sine, sine), select(wanted, other.cosine, cosine),
             select(wanted, other.root_a, root_a), select(wanted, other.root_b, root_b)};
  }
};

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

/// Weighted sums over the sample of the powers 0, 1 and 2 of x's distance from a component's mean.
template <class Real>
struct Spread {
  Real mass = 0.0;
  Real first = 0.0;
  Real second = 0.0;
  POISSONITY_FN void add(const Real& weight, const Real& distance) {
    const Real moment = weight * distance;
    mass = mass + weight;
    first = first + moment;
    second = mul_add(moment, distance, second);
  }
};

/// The loop only adds up moments, under each component's share of an observation and under the product of the two.
template <Closeness kCloseness, class S, class Real = typename S::Real>
POISSONITY_FN MixtureShape<Real> mixture_shape(const S& s, const Real& log_mean, const Column& column,
                                               const MixturePoint<Real>& at) {
  const Real a = square(at.root_a);
  const Real b = square(at.root_b);
  const RelativeLogPmf<Real> first(a, s.mean);
  const RelativeLogPmf<Real> second(b, s.mean);
  const Real log_w = 2.0 * log(at.sine);
  const Real log_rest = 2.0 * log(at.cosine);
  MixtureShape<Real> shape;
  Spread<Real> own_a;
  Spread<Real> own_b;
  Spread<Real> doubt_a;
  Spread<Real> doubt_b;
  Real doubt_ab = 0.0;
  const double unit = 1 / s.n;
  s.for_each_count([&](double x, const Real& count) {
    const Real log_a = log_w + first.at(x);
    const Real log_b = log_rest + second.at(x);
    const Real lesser = bounded_exp(max(Real(-abs(Real(log_a - log_b))), Real(-300.0)));
    const Real greater_share = quotient(1.0, 1.0 + lesser);
    Real weight = count * unit;
    if constexpr (kCloseness == Closeness::likelihood) {
      shape.value = mul_add(weight, max(log_a, log_b) + bounded_log(Real(1.0 + lesser)), shape.value);
    } else {
      const Real log_greater = max(log_a, log_b) + fitted_log_pmf(s, log_mean, column, x);
      weight = sqrt(Real(weight * (1.0 + lesser))) * bounded_exp(max(Real(0.5 * log_greater), Real(-300.0)));
    }
    const Real greater = weight * greater_share;
    const Real smaller = greater * lesser;
    const Real doubt = smaller * greater_share;
    own_a.add(select(log_a > log_b, greater, smaller), x - a);
    own_b.add(select(log_a > log_b, smaller, greater), x - b);
    doubt_a.add(doubt, x - a);
    doubt_b.add(doubt, x - b);
    doubt_ab = mul_add(doubt * (x - a), x - b, doubt_ab);
  });

  // The affinity is a sum of q^kPower, and the likelihood is its limit at 0.
  constexpr double kPower = kCloseness == Closeness::affinity ? 0.5 : 0.0;
  constexpr double kScale = kCloseness == Closeness::affinity ? 0.5 : 1.0;
  if constexpr (kCloseness == Closeness::affinity) shape.value = own_a.mass + own_b.mass;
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
