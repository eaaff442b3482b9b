// The sums over one segment's rows, from which row_tests.hpp takes each statistic.
#pragma once

#include "kernels/sources/by_row.hpp"
#include "kernels/statistics/row_histogram.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// zero_score sums e^mu. Its variance is kept times e^-this, and its numerator times the root of that.
template <class Real>
POISSONITY_FN Real zero_score_shift(const RowSample<Real>& s) {
  const Real highest = s.words[s.plan.information.to + kHighestMean];
  return select(highest > 300.0, highest, Real(0.0));
}

template <class Real>
class RowSums {
 public:
  POISSONITY_FN RowSums(const RowSample<Real>& s, const Battery& battery, int segment)
      : s_(s), battery_(battery), sums_(s.words_of(segment)), by_stratum_(s, s.plan.statistics, segment) {
    sums_.fill(0, s.plan.statistics.size, 0);
    if (s.plan.needs_zero_score) shift_ = zero_score_shift(s);
  }

  /// A row whose mean is 0 has no count, and each of its terms is then its limit.
  POISSONITY_FN void add(int row, const Real& y, const Real& mean) {
    const RowPlan& plan = s_.plan;
    const Real inverse = 1.0 / max(mean, Real(1e-300));
    const Real squared = square(Real(y - mean));
    const Real a = (squared - y) * inverse;
    sums_.set(kLargestCount, max(sums_[kLargestCount], y));
    sums_.add(kPearson, squared * inverse);
    sums_.add(kSumA, a);
    sums_.add(kSumAA, square(a));
    sums_.add(kSumMeanA, squared - y);
    sums_.add(kSumMeanMean, square(mean));
    Real deviance = 0.0;
    if (plan.needs_deviances) {
      deviance = unit_deviance(y, mean);
      sums_.add(kDeviance, deviance);
      sums_.set(kLargestDeviance, max(sums_[kLargestDeviance], deviance));
    }
    const Real zero = plan.needs_zeros || plan.needs_pit ? exp(Real(-mean)) : Real(0.0);
    if (plan.needs_zeros) add_zero_terms(row, y, mean, zero);
    if (plan.histogram > plan.tallies) add_tallies(y, plan.needs_pit ? poisson_at(y, mean, zero, deviance) : no_law());
    if (plan.cells == 0) return;
    const LaneArray<Real> means = s_.words.from(plan.information.to);
    add_to_histogram(sums_.from(plan.histogram), plan.cells, y, mean, Real(-means[kMinusLowestMean]),
                     means[kHighestMean]);
  }

 private:
  POISSONITY_FN static PoissonAt<Real> no_law() { return {0.0, 1.0}; }

  POISSONITY_FN void add_zero_terms(int row, const Real& y, const Real& mean, const Real& zero) {
    const RowDesign& design = s_.plan.design;
    Real nonzero = 1.0 - zero;
    if (const auto is_tiny = mean < 0x1p-7; any(is_tiny)) {
      const Real series = reproducible::polynomial(mean, 1.0, -1.0 / 2, 1.0 / 6, -1.0 / 24, 1.0 / 120, -1.0 / 720);
      nonzero = select(is_tiny, mean * series, nonzero);
    }
    sums_.add(kZeroCount, select(y > 0.0, zero, Real(-nonzero)));
    sums_.add(kZeroCountVariance, zero * nonzero);
    const Real weight = mean * zero;
    if (design.fit == RowFit::strata) by_stratum_.add(row, weight);
    POISSONITY_ROLLED
    for (int j = 0; j < s_.plan.tallies - kSumWords; ++j) sums_.add(kSumWords + j, weight * row_of(design, row)[j]);
    if (!s_.plan.needs_zero_score) return;
    Real odds = nonzero / zero;
    Real score = select(y > 0.0, Real(1.0), Real(-odds));
    if (const auto is_shifted = shift_ > 0.0; any(is_shifted)) {
      const Real if_zero = select(y > 0.0, Real(0.0), exp(Real(mean - 0.5 * shift_)));
      score = select(is_shifted, exp(Real(-0.5 * shift_)) - if_zero, score);
      odds = select(is_shifted, exp(Real(mean - shift_)) * nonzero, odds);
    }
    sums_.add(kZeroScore, score);
    sums_.add(kZeroScoreVariance, odds);
  }

  /// Each row's non-randomised PIT (Czado, Gneiting and Held 2009) rises from 0 to 1 across its own probability.
  POISSONITY_FN void add_tallies(const Real& y, const PoissonAt<Real>& law) {
    const Real slope = 1.0 / max(law.pmf, Real(1e-300));
    LaneArray<Real> tallies = sums_.from(s_.plan.tallies);
    POISSONITY_ROLLED
    for (const Column* column = battery_.columns; column != battery_.columns + battery_.size; ++column) {
      const int count = tallies_of(column->of_rows, column->argument);
      if (count == 0) continue;
      if (column->of_rows == RowStatistic::count_at_most) {
        tallies.add(0, flag<Real>(y <= column->argument));
      } else {
        const double width = column->of_rows == RowStatistic::pit ? reciprocal(count + 1) : column->argument;
        const Real step = width;
        Real u = step - law.below;
        POISSONITY_ROLLED
        for (int j = 0; j < count; ++j, u = u + step) tallies.add(j, clamp(Real(u * slope), 0, 1));
      }
      tallies = tallies.from(count);
    }
  }

  const RowSample<Real>& s_;
  const Battery& battery_;
  LaneArray<Real> sums_;
  StratumSums<Real> by_stratum_;
  Real shift_ = 0.0;
};

template <class Real>
POISSONITY_FN void sum_statistics(const RowSample<Real>& s, const Battery& battery, int segment) {
  const RowPlan& plan = s.plan;
  const bool were_kept = plan.kept_counts > 0 && s.source() != RowSource::given_totals;
  RowDrawer<Real> drawer(s, segment);
  RowSums<Real> sums(s, battery, segment);
  POISSONITY_ROLLED
  for (int row = segment * kSegmentRows, end = plan.design.end_of(segment); row < end; ++row) {
    const Real y = were_kept ? s.words[plan.kept_counts + row] : drawer.next(row);
    if (plan.kept_counts > 0 && !were_kept) s.words.set(plan.kept_counts + row, y);
    sums.add(
        row, y,
        plan.kept_means > 0 ? s.words[plan.kept_means + row] : mean_of_row(plan.design, s.words.from(plan.fit), row));
  }
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
