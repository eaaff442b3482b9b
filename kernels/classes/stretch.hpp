// A law within one run of values. Its moments are ratios, so they survive where its probabilities underflow.
#pragma once

#include "kernels/classes/katz_law.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// The values from `first` to `last`, which may be infinite.
struct Span {
  double first = 0;
  double last = 0;
  [[nodiscard]] POISSONITY_FN bool is_single() const { return first == last; }
};

template <class Real>
struct Stretch {
  Real mean = 0.0;
  Real variance = 0.0;
  Real log_mass = 0.0;         ///< only if asked for
  Real shape_statistic = 0.0;  ///< the mean of c(X); only if asked for
  Real relative_mass = 1.0;    ///< over that of its likeliest value; only from sum_stretch()
};

template <class Real>
POISSONITY_FN Stretch<Real> blend_stretches(const MaskOf<Real>& mask, const Stretch<Real>& yes,
                                            const Stretch<Real>& no) {
  return {select(mask, yes.mean, no.mean), select(mask, yes.variance, no.variance),
          select(mask, yes.log_mass, no.log_mass), select(mask, yes.shape_statistic, no.shape_statistic)};
}

struct Asked {
  bool mass = false;
  bool shape = false;
};

/// Sums outward from the likeliest value, until the terms are negligible.
template <class Real>
POISSONITY_OUTLINED Stretch<Real> sum_stretch(const KatzLaw<Real>& law, Span span, MaskOf<Real> wanted, Asked asked) {
  const Real anchor = clamp(law.mode(), span.first, span.last);
  Real mass = 1.0;
  Real offsets = 0.0;
  Real squares = 0.0;
  Real shapes = 0.0;
  const auto add = [&](const Real& weight, double offset, const Real& shape) {
    const Real squared = weight * (offset * offset);
    mass = mass + weight;
    offsets = offsets + weight * offset;
    squares = squares + squared;
    if (asked.shape) shapes = shapes + weight * shape;
    return squared > squares * 0x1p-54;
  };
  Real weight = select(wanted && anchor < span.last, Real(1.0), Real(0.0));
  Real shape = 0.0;
  POISSONITY_ROLLED
  for (double offset = 1; any(weight > 0.0); ++offset) {
    const Real x = anchor + offset;
    if (asked.shape) shape = shape + law.shape_step(Real(x - 1.0));
    weight = weight * (law.growth(Real(x - 1.0)) / x);
    const auto matters = add(weight, offset, shape);
    weight = select(matters && x < span.last, weight, Real(0.0));
  }
  weight = select(wanted && anchor > span.first, Real(1.0), Real(0.0));
  shape = 0.0;
  POISSONITY_ROLLED
  for (double offset = -1; any(weight > 0.0); --offset) {
    const Real x = max(Real(anchor + offset), Real(span.first));
    if (asked.shape) shape = shape - law.shape_step(x);
    weight = weight * ((x + 1.0) / law.growth(x));
    const auto matters = add(weight, offset, shape);
    weight = select(matters && x > span.first, weight, Real(0.0));
  }
  const Real inverse = 1.0 / mass;
  const Real shift = offsets * inverse;
  Stretch<Real> result{anchor + shift, squares * inverse - square(shift), 0.0, 0.0, mass};
  if (asked.mass) result.log_mass = log_pmf(law, anchor) + reproducible::log(mass);
  if (asked.shape) result.shape_statistic = shape_statistic(law, anchor) + shapes * inverse;
  return result;
}

template <class Real>
POISSONITY_FN Real mass_above_zero(const KatzLaw<Real>& law) {
  return -reproducible::expm1(log_of_zero(law));
}

/// From `first` on without end. A heavy tail can be too long to sum, so it is what the values below it leave over.
template <class Real>
POISSONITY_OUTLINED Stretch<Real> open_stretch(const KatzLaw<Real>& law, double first, MaskOf<Real> wanted,
                                               Asked asked) {
  constexpr double kQuickFall = 0.6;
  constexpr double kLeastHeavyShare = 1e-3;
  auto heavy = wanted && (law.ratio(first) > kQuickFall || law.slope > kQuickFall);
  Stretch<Real> rest;
  if (any(heavy)) {
    const Real above_zero = mass_above_zero(law);
    Real mass = above_zero;
    Real shapes = asked.shape ? expected_shape_statistic(law) : Real(0.0);
    if (first > 1) {
      const Stretch<Real> below = sum_stretch(law, {1, first - 1}, heavy, {true, asked.shape});
      const Real taken = reproducible::exp(below.log_mass);
      mass = mass - taken;
      shapes = shapes - taken * below.shape_statistic;
    }
    heavy = heavy && mass > kLeastHeavyShare * above_zero;
    mass = select(heavy, mass, Real(1.0));
    const Real shift = law.index * first * reproducible::exp(log_pmf(law, Real(first))) / mass;
    rest.mean = law.mean + shift;
    rest.variance = (first - 1 - rest.mean) * shift + law.index * rest.mean;
    if (asked.mass) rest.log_mass = reproducible::log(mass);
    rest.shape_statistic = shapes / mass;
  }
  if (!any(wanted && !heavy)) return rest;
  return blend_stretches(heavy, rest, sum_stretch(law, {first, kInfinity}, wanted && !heavy, asked));
}

/// A geometric law has no memory, so its stretches have closed forms. They keep the digits of the law's own moments.
template <class Real>
POISSONITY_OUTLINED Stretch<Real> geometric_stretch(const KatzLaw<Real>& law, Span span) {
  const Real decay = reproducible::log1p(Real(1.0 / law.mean));
  Stretch<Real> rest{span.first + law.mean, law.mean * law.index, -span.first * decay};
  if (span.last == kInfinity) return rest;
  const double width = span.last - span.first + 1;
  const Real inside = -reproducible::expm1(Real(-width * decay));
  const Real cut = width * reproducible::exp(Real(-width * decay)) / inside;
  return {rest.mean - cut, rest.variance - cut * width / inside, rest.log_mass + reproducible::log(inside)};
}

template <class Real>
POISSONITY_OUTLINED Stretch<Real> stretch_of(const KatzLaw<Real>& law, Span span, MaskOf<Real> wanted, Asked asked) {
  if (span.last == 0) return {0.0, 0.0, asked.mass ? log_of_zero(law) : Real(0.0)};
  if (span.first == 0 && span.last == law.last)
    return {law.mean, law.mean * law.index, 0.0, asked.shape ? expected_shape_statistic(law) : Real(0.0)};
  constexpr double kWidestSummed = 16;
  const bool may_be_closed = !asked.shape && span.last - span.first >= kWidestSummed;
  const auto closed = may_be_closed ? wanted && law.shape == 1.0 : Real(0.0) > 0.0;
  const auto summed = wanted && !closed;
  Stretch<Real> result;
  if (any(summed))
    result =
        span.last < kInfinity ? sum_stretch(law, span, summed, asked) : open_stretch(law, span.first, summed, asked);
  return any(closed) ? blend_stretches(closed, geometric_stretch(law, span), result) : result;
}

/// ln P(X >= first).
template <class Real>
POISSONITY_OUTLINED Real log_tail_from(const KatzLaw<Real>& law, double first, MaskOf<Real> wanted) {
  if (first == 1) return reproducible::log(mass_above_zero(law));
  return stretch_of(law, {first, law.last}, wanted, {.mass = true}).log_mass;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
