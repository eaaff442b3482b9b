// The negative binomial law, fitted by maximum likelihood in both its mean and its shape.
#pragma once

#include "kernels/families/contract.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Truncated data often end at this cap, whose limit is the logarithmic law.
[[nodiscard]] POISSONITY_FN double highest_shape(const Classes& classes) { return is_complete(classes) ? 1e12 : 1e4; }

/// The derivative of the log likelihood in the shape, up to a positive factor, where the mean is at its best.
template <class Sample, class Real = typename Sample::Real>
POISSONITY_OUTLINED Real shape_score(const Sample& s, const KatzLaw<Real>& law, MaskOf<Real> wanted) {
  // Beyond it a series for each occupied value is cheaper than a step for every value.
  constexpr double kLastStepped = 1024;
  Real sum = 0.0;
  Real statistic = 0.0;
  double x = 1;
  const auto add_stepped = [&](double value, const Real& count) {
    POISSONITY_ROLLED
    for (; x < value; ++x) statistic = statistic + law.shape_step(x);
    sum = sum + count * statistic;
  };
  const int rows = s.rows.rows();
  if (has_only_single_values(s.classes) && rows > 0 && s.rows.value(rows - 1) <= kLastStepped) {
    // The same sum, with no classes to look up.
    POISSONITY_ROLLED
    for (int row = 0; row < rows; ++row) add_stepped(s.rows.value(row), s.rows.count(row));
  } else {
    s.for_each_occupied(s.classes.start, [&](Span span, const Real& count) {
      if (span.is_single() && span.first <= kLastStepped) {
        add_stepped(span.first, count);
      } else if (const auto seen = wanted && count > 0.0; any(seen)) {
        sum = select(seen, sum + count * stretch_of(law, span, seen, {.shape = true}).shape_statistic, sum);
      }
    });
  }
  return sum - s.n * stretch_of(law, {s.classes.start, kInfinity}, wanted, {.shape = true}).shape_statistic;
}

/// The likelihood's peak along the shape, by secant steps in ln shape. They start from the moment estimate if every
/// count is known, and otherwise after some bisections.
template <class Sample, class Real = typename Sample::Real>
class ShapeSearch {
 public:
  using Mask = MaskOf<Real>;
  POISSONITY_FN ShapeSearch(const Sample& s, const ClassTally<Real>& tally)
      : s_(s),
        tally_(tally),
        fitted_(can_be_fitted(tally, s.classes)),
        mean_(select(fitted_, first_guess(tally), Real(1.0))) {}

  POISSONITY_FN Member<Real> run() {
    const Mask spread = fitted_ && is_overdispersed();
    const Real shape = any(spread) ? select(spread, peak(spread), Real(0.0)) : Real(0.0);
    return {solve_mean(s_, tally_, shape, mean_, fitted_), shape};
  }

 private:
  static constexpr double kLeastShape = 1e-12;
  static constexpr int kHalvings = 7;
  static constexpr int kMostSecants = 30;
  static constexpr double kLastMove = 1e-9;

  POISSONITY_FN Mask is_overdispersed() {
    if (!is_complete(s_.classes)) return score_at(Real(kLeastShape), fitted_) > 0.0;
    // In whole numbers, so that a variance equal to the mean gives the Poisson fit.
    const Real centre = floor(Real(mean_ + 0.5));
    Real squares = 0.0;
    s_.for_each_occupied(
        0, [&](Span span, const Real& count) { squares = squares + count * square(Real(span.first - centre)); });
    const Real surplus = s_.n * (squares - tally_.single_total) - square(Real(tally_.single_total - s_.n * centre));
    by_moments_ =
        select(surplus > 0.0, max(Real(surplus / square(tally_.single_total)), Real(2 * kLeastShape)), Real(1.0));
    return surplus > 0.0;
  }

  /// Minus infinity where no mean fits at this shape.
  POISSONITY_FN Real score_at(const Real& shape, const Mask& wanted) {
    Mask solved = wanted;
    if (!is_complete(s_.classes)) {
      const Real mean = solve_mean(s_, tally_, shape, mean_, wanted);
      solved = mean > 0.0;
      mean_ = select(solved, mean, mean_);
    }
    return select(solved, shape_score(s_, KatzLaw<Real>(mean_, shape, kInfinity), solved), Real(-kInfinity));
  }

  POISSONITY_FN Real peak(Mask open) {
    const double cap = highest_shape(s_.classes);
    const Real top = reproducible::log(Real(cap));
    const Mask searched = open;
    const bool is_guessed = is_complete(s_.classes);
    const int openings = is_guessed ? 2 : kHalvings;
    Real low = reproducible::log(Real(kLeastShape));
    Real high = top;
    Real high_score = 0.0;
    Real trial = 0.0;
    Real score = 0.0;
    Real earlier = 0.0;
    Real earlier_score = 0.0;
    Mask at_cap = Real(0.0) > 0.0;
    POISSONITY_ROLLED
    for (int step = 0; step < kHalvings + kMostSecants && any(open); ++step) {
      Real next = 0.5 * (low + high);
      if (is_guessed && step == 0) next = reproducible::log(by_moments_);
      if (is_guessed && step == 1) next = trial + select(score > 0.0, Real(0.125), Real(-0.125));
      // The cap is the dearest trial, so it waits until nothing below it has closed the bracket. Exact counts never
      // reach it.
      if (const Mask near_cap = open && high == top; !is_guessed && step == kHalvings && any(near_cap)) {
        high_score = select(near_cap, score_at(cap, near_cap), high_score);
        at_cap = near_cap && high_score > 0.0;
        open = open && !at_cap;
      }
      if (step >= openings) {
        const Real secant = trial - score * (trial - earlier) / (score - earlier_score);
        const Mask is_finite = min(min(score, earlier_score), high_score) > -kInfinity;
        next = select(is_finite && secant >= low && secant <= high, secant, next);
        // The score fades far out, where a long step would pass for convergence.
        next = min(max(next, Real(trial - 2.0)), Real(trial + 2.0));
      }
      const Mask goes_on = open && (Real(step) < static_cast<double>(openings) || abs(Real(next - trial)) >= kLastMove);
      earlier = trial;
      earlier_score = score;
      trial = select(open, next, trial);
      open = goes_on;
      if (!any(open)) break;
      score = score_at(reproducible::exp(trial), open);
      const Mask falls = open && score <= 0.0;
      low = select(open && !falls, trial, low);
      high = select(falls, trial, high);
      high_score = select(falls, score, high_score);
    }
    fitted_ = fitted_ && !(searched && high_score == -kInfinity);
    return select(at_cap, Real(cap), reproducible::exp(trial));
  }

  const Sample& s_;
  const ClassTally<Real>& tally_;
  Mask fitted_;
  Real mean_;  ///< the latest that was found, from which the next search starts
  Real by_moments_ = 1.0;
};

struct NegativeBinomialFamily {
  POISSONITY_FN static constexpr FamilyTraits traits() {
    return {.id = "negative_binomial", .name = "negative binomial", .shape = true, .sufficient = Sufficient::histogram};
  }
  template <class Sample, class Real = typename Sample::Real>
  POISSONITY_FN static Member<Real> fit(const Sample& s, const ClassTally<Real>& tally, const ClassNull& /*null*/) {
    return ShapeSearch<Sample>(s, tally).run();
  }
  static Member<double> match_moments(const ClassNull& /*null*/, double mean, double excess) {
    return {mean, excess > 1e-9 ? excess / mean : 0};
  }
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
