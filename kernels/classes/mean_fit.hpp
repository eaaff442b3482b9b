// The maximum likelihood mean at a given shape, from censored, grouped or truncated counts.
#pragma once

#include "kernels/classes/class_sample.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

constexpr double kHighestFittedMean = 1e7;

/// Whether the likelihood can have a peak. Observations in one class have none, unless that is a single value with
/// others on both sides of it.
template <class Real>
POISSONITY_FN MaskOf<Real> can_be_fitted(const ClassTally<Real>& tally, const Classes& classes) {
  return tally.size > 0.0 && (tally.lowest_end < tally.highest ||
                              (tally.singles > 0.0 && tally.highest > tally.start && tally.highest < classes.last));
}

/// It is the fit itself if every count is known, and none is truncated.
template <class Real>
POISSONITY_FN Real first_guess(const ClassTally<Real>& tally) {
  return (tally.lower_total - tally.start * tally.size) / tally.size;
}

/// Newton's method in ln mean, or a binomial law's log odds, kept within a bracket. It gives 0 where there is no fit.
template <class Sample, class Real = typename Sample::Real>
POISSONITY_OUTLINED Real solve_mean(const Sample& s, const ClassTally<Real>& tally, Real shape, Real guess,
                                    MaskOf<Real> wanted) {
  constexpr int kMostSteps = 40;
  constexpr double kLastMove = 1e-7;
  const double last = s.classes.last;
  const auto is_exact = Real(tally.start) == 0.0 && tally.singles == tally.size;
  auto fitted = wanted;
  auto open = wanted && !is_exact;
  const auto mean_at = [&](const Real& odds) { return last < kInfinity ? Real(last * odds / (1.0 + odds)) : odds; };
  Real odds = select(open, last < kInfinity ? Real(guess / (last - guess)) : guess, Real(1.0));
  Real low = 0.0;
  Real high = kInfinity;
  POISSONITY_ROLLED
  for (int step = 0; step < kMostSteps && any(open); ++step) {
    const KatzLaw<Real> law(mean_at(odds), shape, last);
    const Stretch<Real> whole = stretch_of(law, {tally.start, last}, open, {});
    Real score = tally.single_total - tally.singles * whole.mean;
    Real information = tally.size * whole.variance;
    if (any(open && tally.singles < tally.size)) {
      s.for_each_occupied(tally.start, [&](Span span, const Real& count) {
        const auto seen = open && count > 0.0;
        if (span.is_single() || !any(seen)) return;
        const Stretch<Real> within = stretch_of(law, span, seen, {});
        score = select(seen, score + count * (within.mean - whole.mean), score);
        information = select(seen, information - count * within.variance, information);
      });
    }
    const auto rises = score > 0.0;
    const Real newton = (law.is_binomial() ? score : Real(score * law.index)) / information;
    const Real move = select(information > 0.0, clamp(newton, -1, 1), select(rises, Real(1.0), Real(-1.0)));
    low = select(rises, odds, low);
    high = select(rises, high, odds);
    const Real next = odds * reproducible::exp(move);
    const auto is_last = abs(move) < kLastMove;
    odds = select(open, select(is_last || (next > low && next < high), next, sqrt(Real(low * high))), odds);
    fitted = fitted && !(open && rises && law.mean > kHighestFittedMean);
    open = open && fitted && !is_last;
  }
  const Real mean = select(is_exact, first_guess(tally), mean_at(odds));
  return select(fitted && mean <= kHighestFittedMean, mean, Real(0.0));
}

/// The member with this shape that fits best.
template <class Sample, class Real = typename Sample::Real>
POISSONITY_FN Member<Real> fit_at_shape(const Sample& s, const ClassTally<Real>& tally, double shape,
                                        MaskOf<Real> wanted) {
  return {solve_mean(s, tally, Real(shape), first_guess(tally), wanted && can_be_fitted(tally, s.classes)), shape};
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
