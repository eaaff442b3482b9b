#include "host/reference/ranks.hpp"

#include <algorithm>
#include <cmath>

namespace poissonity::reference {
namespace {

using Sorted = std::vector<double>;

Exceedances exceedances_in(const Sorted& sorted, double value) {
  if (std::isnan(value)) return {0, 0, sorted.size()};
  return {static_cast<std::uint64_t>(sorted.end() - std::ranges::lower_bound(sorted, lowest_tie(value))),
          static_cast<std::uint64_t>(std::ranges::upper_bound(sorted, highest_tie(value)) - sorted.begin()),
          sorted.size()};
}

double share_of(Tail tail, double up, double down, double among) {
  return std::min(1.0, (tail == Tail::upper ? up : (tail == Tail::lower ? down : 2 * std::min(up, down))) / among);
}

/// Lowers each replicate's smallest p-value by one test. `sorted` holds its values, and `unseen` others are to come.
void take_p_values(std::span<const double> column, const Sorted& sorted, Tail tail, double unseen,
                   std::vector<double>& smallest) {
  for (std::size_t i = 0; i < column.size(); ++i) {
    if (std::isnan(column[i])) continue;
    const Exceedances counts = exceedances_in(sorted, column[i]);
    smallest[i] =
        std::fmin(smallest[i], share_of(tail, static_cast<double>(counts.at_least), static_cast<double>(counts.at_most),
                                        static_cast<double>(counts.defined) + unseen));
  }
}

double from_the_top(const Sorted& sorted, int sign, std::uint64_t rank) {
  if (rank == 0) return kInfinity;
  return sign > 0 ? sorted[sorted.size() - rank] : -sorted[rank - 1];
}

}  // namespace

std::vector<double> defined_in_order(std::span<const double> values) {
  std::vector<double> sorted;
  std::ranges::copy_if(values, std::back_inserter(sorted), [](double value) { return !std::isnan(value); });
  std::ranges::sort(sorted);
  return sorted;
}

CriticalValues critical_values(const SelectCriticalValues& selection, const ValueMatrix& null) {
  std::vector<Sorted> columns;
  for (std::size_t test = 0; test < null.columns(); ++test) columns.push_back(defined_in_order(null.column(test)));
  CriticalValues found;
  for (const Target& target : targets_of(selection.tails, selection.alphas)) {
    const Sorted& sorted = columns[target.test];
    AtLevels& values = found.of_targets.emplace_back();
    for (std::size_t level = 0; level < kLevels; ++level)
      values[level] = from_the_top(sorted, target.sign, kernels::shifted_rank(target.level, sorted.size(), level));
  }
  if (!selection.combined) return found;
  std::vector<double> smallest(null.count, kUndefined);
  for (std::size_t test = 0; test < columns.size(); ++test)
    take_p_values(null.column(test), columns[test], selection.tails[test], 1, smallest);
  smallest = defined_in_order(smallest);
  for (std::size_t rule = 0; rule < selection.alphas.size() * kLevels; ++rule) {
    const std::uint64_t rank = kernels::shifted_rank(selection.alphas[rule / kLevels], smallest.size(), rule % kLevels);
    const double adjusted = rank == 0 ? 0 : smallest[rank - 1];
    for (std::size_t test = 0; test < columns.size(); ++test) {
      // A sample beyond the kth value is at least kth itself, and rejects if that p-value is below the adjusted level.
      const Tail tail = selection.tails[test];
      const auto size = static_cast<double>(columns[test].size());
      double k = 0;
      while (k < size && share_of(tail, k + 1, k + 1, size + 1) < adjusted) ++k;
      found.within_combined.push_back(
          from_the_top(columns[test], -1, tail == Tail::upper ? 0 : static_cast<std::uint64_t>(k)));
      found.within_combined.push_back(
          from_the_top(columns[test], 1, tail == Tail::lower ? 0 : static_cast<std::uint64_t>(k)));
    }
  }
  return found;
}

Ranks ranks(const RankObserved& ranking, const ValueMatrix& null) {
  const std::size_t tests = ranking.tails.size();
  Ranks found;
  for (std::size_t sample = 0; sample < ranking.samples(); ++sample) {
    // The sample joins the replicates, as the last of them.
    std::vector<double> smallest(null.count + 1, kUndefined);
    for (std::size_t test = 0; test < tests; ++test) {
      std::vector<double> column(null.column(test).begin(), null.column(test).end());
      found.exceedances.push_back(exceedances_in(defined_in_order(column), ranking.observed[sample * tests + test]));
      if (!ranking.combined) continue;
      column.push_back(ranking.observed[sample * tests + test]);
      take_p_values(column, defined_in_order(column), ranking.tails[test], 0, smallest);
    }
    if (!ranking.combined) continue;
    const std::span of_replicates = std::span(smallest).first(null.count);
    found.as_extreme.push_back(static_cast<std::uint64_t>(
        std::ranges::count_if(of_replicates, [&](double p) { return p <= smallest.back(); })));
    found.any_defined = defined_in_order(of_replicates).size();
  }
  return found;
}

}  // namespace poissonity::reference
