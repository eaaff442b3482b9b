// Lays out the words of one sample with unequal means.
#pragma once

#include "kernels/numbers/scalar.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// A sample's first words. The flags are 0 or 1.
enum RowWord : int { kIsIterating, kNeedsDamping, kHasParent, kEventsCarried, kHeadWords };

/// The start of the gathering `information`. Under a regression the sum of mu x follows, and then the matrix's lower
/// triangle by rows.
enum MeanWord : int { kHighestMean, kMinusLowestMean, kMeanWords };

/// The start of the gathering `statistics`. `a` is ((y - mu)^2 - y) / mu.
enum SumWord : int {
  kLargestDeviance,
  kLargestCount,
  kPearson,
  kDeviance,
  kSumA,
  kSumAA,
  kSumMeanA,
  kSumMeanMean,
  kZeroScore,
  kZeroScoreVariance,
  kZeroCount,
  kZeroCountVariance,
  kSumWords
};

/// A segment's last words, given the totals: the events of its first stratum that are left at its start, and those of
/// its last that are left at its end.
enum SplitWord : int { kEventsBefore = -2, kEventsAfter = -1 };

POISSONITY_FN constexpr int triangle(int row) { return row * (row + 1) / 2; }

constexpr int kMostCells = 1 << 19;

/// The last cell of the histogram that matters, where no count and no mean is above `highest`.
template <class Real>
POISSONITY_FN Real last_cell_for(const Real& highest) {
  return floor(Real(highest + 9.0 * sqrt(highest) + 24.0));
}

/// `cells` counts only if a test needs a histogram.
inline RowPlan plan_rows(const RowDesign& design, const Battery& battery, int cells, bool keeps_counts) {
  using enum RowStatistic;
  RowPlan plan{.design = design};
  int tallies = 0;
  for (const Column* column = battery.columns; column != battery.columns + battery.size; ++column) {
    const RowStatistic statistic = column->of_rows;
    plan.needs_statistics |= statistic < total;
    plan.needs_zero_score |= statistic == zero_score;
    plan.needs_zeros |= statistic == zero_score || statistic == zero_count;
    plan.needs_pit |= statistic == pit || statistic == pit_at;
    plan.needs_deviances |= statistic == deviance || statistic == largest_residual || plan.needs_pit;
    if (needs_cells(statistic)) plan.cells = cells;
    tallies += tallies_of(statistic, column->argument);
  }
  plan.words = kHeadWords;
  const auto take = [&](int words) { return (plan.words += words) - words; };
  const auto gather = [&](int maxima, int size, int by_stratum) {
    if (size + 1 - kEventsBefore > plan.segment_words) plan.segment_words = size + 1 - kEventsBefore;
    return Gathering{take(size), maxima, size, design.fit == RowFit::strata ? by_stratum : 0};
  };
  const int coefficients = design.fit == RowFit::regression ? design.parameters : 0;
  plan.parent = take(design.parameters);
  plan.fit = take(design.parameters);
  plan.step = take(design.parameters);
  plan.totals = gather(0, 1 + coefficients, plan.fit);
  plan.information = gather(kMeanWords, kMeanWords + coefficients + triangle(coefficients), 0);
  plan.reach = gather(1, 1, 0);
  plan.tallies = kSumWords + coefficients;
  plan.histogram = plan.tallies + tallies;
  plan.statistics = gather(kPearson, plan.histogram + 2 * plan.cells, plan.needs_zeros ? plan.step : 0);
  plan.zero_weights = coefficients > 0 ? plan.statistics.to + kSumWords : plan.step;
  plan.tails = take(2 * plan.cells);
  plan.needs_final_information = plan.cells > 0 || plan.needs_zero_score || (plan.needs_zeros && coefficients > 0);
  if (keeps_counts) plan.kept_counts = take(design.rows);
  if (keeps_counts && coefficients > 0 && plan.needs_final_information) plan.kept_means = take(design.rows);
  return plan;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
