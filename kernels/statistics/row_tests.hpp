// The tests for unequal means, from the sums of row_sums.hpp. docs/unequal-means.md has their formulas.
#pragma once

#include "kernels/rows/newton.hpp"
#include "kernels/statistics/row_sums.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

template <class Real>
class RowTests {
 public:
  POISSONITY_FN explicit RowTests(const RowSample<Real>& s)
      : s_(s), n_(s.plan.design.rows), sums_(s.words.from(s.plan.statistics.to)), tallies_(sums_.from(s.plan.tallies)) {
    if (s.plan.needs_zero_score) explained_total_ = explained_of_total();
    if (s.plan.needs_zeros) explained_zeros_ = explained_of_zeros();
    if (s.plan.cells > 0) gaps_ = RowHistogram<Real>(s).gaps();
  }

  /// The columns must come in the battery's order.
  POISSONITY_FN Real next(const Column& column) {
    const LaneArray<Real> own = tallies_;
    tallies_ = tallies_.from(tallies_of(column.of_rows, column.argument));
    switch (column.of_rows) {
      case RowStatistic::dispersion:
        return snapped(sums_[kPearson]);
      case RowStatistic::deviance:
        return snapped(sums_[kDeviance]);
      case RowStatistic::dispersion_score:
        return snapped(sums_[kSumMeanA] / sqrt(Real(2.0 * sums_[kSumMeanMean])));
      case RowStatistic::potthoff_whittinghill:
        return potthoff_whittinghill();
      case RowStatistic::cameron_trivedi:
        return column.argument == 2 ? cameron_trivedi(sums_[kSumMeanA], sums_[kSumMeanMean])
                                    : cameron_trivedi(sums_[kSumA], n_);
      case RowStatistic::largest_residual:
        return sqrt(snapped(sums_[kLargestDeviance]));
      case RowStatistic::zero_score:
        return standardised(sums_[kZeroScore],
                            sums_[kZeroScoreVariance] - explained_total_ * exp(Real(-zero_score_shift(s_))));
      case RowStatistic::zero_count:
        return standardised(sums_[kZeroCount], sums_[kZeroCountVariance] - explained_zeros_);
      case RowStatistic::ks:
        return gaps_.ks;
      case RowStatistic::cvm:
        return gaps_.cvm;
      case RowStatistic::anderson_darling:
        return gaps_.anderson_darling;
      case RowStatistic::pearson:
        return RowHistogram<Real>(s_).pooled(1, column.argument);
      case RowStatistic::power_divergence:
        return RowHistogram<Real>(s_).pooled(column.argument, column.second_argument);
      case RowStatistic::pit:
        return pit(own, static_cast<int>(column.argument));
      case RowStatistic::pit_at:
        return own[0] * (1 / n_);
      case RowStatistic::count_at_most:
        return own[0];
      case RowStatistic::total:
        return s_.total();
      case RowStatistic::parameter:
        return s_.words[s_.plan.fit + static_cast<int>(column.argument)];
      case RowStatistic::none:
        break;
    }
    return kUndefined;
  }

 private:
  /// Some fits are exact, and must tie.
  POISSONITY_FN static Real snapped(const Real& x) { return select(abs(x) <= 1e-9, Real(0.0), x); }

  POISSONITY_FN static Real standardised(const Real& score, const Real& variance) {
    return select(variance > 1e-300, score / sqrt(variance), Real(kUndefined));
  }

  [[nodiscard]] POISSONITY_FN Real potthoff_whittinghill() const {
    const double p = s_.plan.design.parameters;
    const Real finite = s_.plan.design.fit == RowFit::known ? Real(1.0) : Real(1.0 - 1.0 / s_.total());
    return snapped(standardised(sums_[kSumA] + p, 2 * (n_ - p) * finite));
  }

  /// The t statistic of a's regression on w, from the sums of w a and w^2.
  [[nodiscard]] POISSONITY_FN Real cameron_trivedi(const Real& products, const Real& squares) const {
    const Real residual = sums_[kSumAA] - square(products) / squares;
    return select(residual > 1e-9 * max(sums_[kSumAA], Real(1e-9)),
                  snapped(products / sqrt(Real(residual * squares / (n_ - 1)))), Real(kUndefined));
  }

  [[nodiscard]] POISSONITY_FN Real pit(LaneArray<Real> tallies, int bins) const {
    Real sum = 0.0;
    POISSONITY_ROLLED
    for (int j = 1; j < bins; ++j) {
      const double u = j * reciprocal(bins);
      sum = sum + square(Real(tallies[j - 1] * (1 / n_) - u)) * (1 / (u * (1 - u)));
    }
    return sum * (n_ / bins);
  }

  // What the fit takes off the variance of a sum of w (y - mu): b' I^-1 b, with b the sum of mu w x. First for w = 1.
  [[nodiscard]] POISSONITY_FN Real explained_of_total() const {
    const RowPlan& plan = s_.plan;
    if (plan.design.fit == RowFit::regression)
      return solve_forwards(s_, s_.words.from(plan.information.to + kMeanWords));
    return plan.design.fit == RowFit::strata ? s_.total() : Real(0.0);
  }

  [[nodiscard]] POISSONITY_FN Real explained_of_zeros() const {
    const LaneArray<Real> weights = s_.words.from(s_.plan.zero_weights);
    if (s_.plan.design.fit == RowFit::regression) return solve_forwards(s_, weights);
    Real sum = 0.0;
    POISSONITY_ROLLED
    for (int g = 0; g < s_.plan.design.parameters; ++g)
      sum = sum + quotient(square(weights[g]), max(s_.words[s_.plan.fit + g], Real(1.0)));
    return sum;
  }

  const RowSample<Real>& s_;
  double n_;
  LaneArray<Real> sums_;
  LaneArray<Real> tallies_;
  Real explained_total_ = 0.0;
  Real explained_zeros_ = 0.0;
  ClassGaps<Real> gaps_;
};

/// Writes column c to values + its position x stride. With no fit, every column is undefined.
template <class Real>
POISSONITY_FN unsigned evaluate_rows(const RowSample<Real>& s, const Battery& battery, double* values,
                                     std::size_t stride) {
  if (s.plan.cells > 0 && !RowHistogram<Real>(s).has_room()) return kLacksCells;
  RowTests<Real> tests(s);
  POISSONITY_ROLLED
  for (const Column* column = battery.columns; column != battery.columns + battery.size; ++column) {
    store(select(s.is_fitted(), tests.next(*column), Real(kUndefined)),
          values + static_cast<std::size_t>(column->position) * stride);
  }
  return 0;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
