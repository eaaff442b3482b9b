#include "host/backends/recount.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "host/reference/ranks.hpp"
#include "host/support/overloaded.hpp"

namespace poissonity {
namespace {

using Counts = std::vector<std::uint64_t>;
using Outcomes = std::vector<RecountOutcome>;
using reference::defined_in_order;

/// One of the column's values, with about this share of them below it.
class Percentiles {
 public:
  explicit Percentiles(const ValueMatrix& values) {
    for (std::size_t column = 0; column < values.columns(); ++column)
      sorted_.push_back(defined_in_order(values.column(column)));
  }
  double operator()(int column, double share) const {
    const std::vector<double>& sorted = sorted_[static_cast<std::size_t>(column)];
    return sorted.empty() ? 0 : sorted[static_cast<std::size_t>(share * static_cast<double>(sorted.size()))];
  }

 private:
  std::vector<std::vector<double>> sorted_;
};

/// Only some of the first column's values become keys.
CountRejections exacting_rules(const Percentiles& at, int columns, bool has_keys) {
  CountRejections counting;
  for (const bool is_one_rule : {false, true}) {
    for (int side = 0; side < 2 * columns; ++side) {
      counting.sides.push_back({side / 2, side % 2 == 0 ? 1 : -1});
      if (!is_one_rule || side + 1 == 2 * columns) counting.end_rule();
    }
  }
  for (const double share : {0.1, 0.3, 0.5, 0.7, 0.9}) {
    if (has_keys && (counting.keys.empty() || at(0, share) > counting.keys.back()))
      counting.keys.push_back(at(0, share));
  }
  for (std::size_t key = 0; key < std::max<std::size_t>(counting.keys.size(), 1); ++key) {
    for (std::size_t i = 0; i < counting.sides.size(); ++i) {
      const kernels::Side side = counting.sides[i];
      const double tail = (0.4 - 0.05 * static_cast<double>(key)) / (2 * i < counting.sides.size() ? 1 : 8);
      counting.thresholds.push_back(side.sign * at(side.column, side.sign > 0 ? 1 - tail : tail));
    }
  }
  return counting;
}

template <class T>
RecountOutcome compared(std::string what, const std::vector<T>& given, const std::vector<T>& right) {
  RecountOutcome outcome{std::move(what), static_cast<std::int64_t>(std::max(given.size(), right.size()))};
  for (std::size_t i = 0; i < std::max(given.size(), right.size()); ++i)
    outcome.mismatches += i >= std::min(given.size(), right.size()) || given[i] != right[i];
  return outcome;
}

RecountOutcome compare_defined(const Counts& given, const ValueMatrix& values) {
  Counts defined;
  for (std::size_t column = 0; column < values.columns(); ++column)
    defined.push_back(defined_in_order(values.column(column)).size());
  return compared("defined values", given, defined);
}

Outcomes recount_rejections(const CountRejections& counting, const ValueMatrix& values, const Rejections& result) {
  Counts counts(counting.counts());
  for (std::size_t sample = 0; sample < values.count; ++sample) {
    const auto value = [&](int column) { return values.at(sample, static_cast<std::size_t>(column)); };
    const auto key =
        static_cast<std::size_t>(std::ranges::find(counting.keys, value(counting.key_column)) - counting.keys.begin());
    if (!counting.keys.empty() && key == counting.keys.size()) continue;
    for (std::size_t rule = 0; rule < counting.rule_count(); ++rule) {
      bool rejected = false;
      for (auto i = static_cast<std::size_t>(counting.starts[rule]);
           i < static_cast<std::size_t>(counting.starts[rule + 1]); ++i) {
        const kernels::Side side = counting.sides[i];
        rejected = rejected || side.sign * value(side.column) > counting.thresholds[key * counting.sides.size() + i];
      }
      counts[key * counting.rule_count() + rule] += rejected ? 1 : 0;
    }
  }
  return {compare_defined(result.defined, values), compared("rejections", result.counts, counts)};
}

Outcomes recount_windows(const KeepWindows& keeping, const ValueMatrix& values, WindowContents& result) {
  using Multiset = std::map<double, std::uint64_t>;
  Counts above;
  std::vector<Multiset> inside;
  for (const kernels::Window& window : keeping.windows) {
    above.push_back(0);
    inside.emplace_back();
    for (const double value : values.column(static_cast<std::size_t>(window.column))) {
      if (window.sign * value > window.high) ++above.back();
      if (window.sign * value >= window.low && window.sign * value <= window.high) ++inside.back()[window.sign * value];
    }
  }
  std::vector<Multiset> kept;
  for (Runs& runs : result.inside) {
    kept.emplace_back();
    for (const Runs::Run& run : runs.sorted()) kept.back()[run.value] = run.count;
  }
  return {compare_defined(result.defined, values), compared("values above a window", result.above, above),
          compared("values inside a window", kept, inside)};
}

}  // namespace

std::vector<Reduction> exacting_counts(const ValueMatrix& values) {
  const Percentiles at(values);
  const auto columns = static_cast<int>(values.columns());
  KeepWindows keeping;
  for (int column = 0; column < columns; ++column) {
    keeping.windows.push_back({column, 1, at(column, 0.6), at(column, 0.8)});
    keeping.windows.push_back({column, -1, -at(column, 0.3), -at(column, 0.1)});
  }
  return {keeping, exacting_rules(at, columns, false), exacting_rules(at, columns, true)};
}

std::vector<Reduction> exacting_ranks(const ValueMatrix& values) {
  const Percentiles at(values);
  std::vector<Tail> tails;
  for (std::size_t column = 0; column < values.columns(); ++column)
    tails.push_back(std::array{Tail::lower, Tail::both, Tail::upper}[column % 3]);
  std::vector<double> observed;
  // The last two samples tie with some replicates, and do not equal them.
  for (const auto& [share, factor] : {std::pair(0.5, 1.0), {0.03, 1.0}, {0.99, 1 - 3e-10}, {0.02, 1 + 3e-10}}) {
    for (int column = 0; column < std::ssize(tails); ++column) observed.push_back(factor * at(column, share));
  }
  observed.front() = kUndefined;
  const std::vector alphas{0.05, 0.3, 1e-9};
  return {SelectCriticalValues{tails, alphas, false}, SelectCriticalValues{tails, alphas, true},
          RankObserved{tails, true, {observed.end() - std::ssize(tails), observed.end()}},
          RankObserved{tails, false, observed}, RankObserved{tails, true, observed}};
}

std::vector<RecountOutcome> recount(const Reduction& reduction, const ValueMatrix& values, PartialResult& result) {
  return match(
      reduction, [](const KeepValues&) { return Outcomes(); }, [](const BootstrapEach&) { return Outcomes(); },
      [&](const FindDistinct&) -> Outcomes {
        const std::vector<double> sorted = defined_in_order(values.column(0));
        const std::set<double> distinct(sorted.begin(), sorted.end());
        return {compared("distinct values", result.as<DistinctValues>().rising(), {distinct.begin(), distinct.end()})};
      },
      [&](const CountRejections& counting) { return recount_rejections(counting, values, result.as<Rejections>()); },
      [&](const KeepWindows& keeping) { return recount_windows(keeping, values, result.as<WindowContents>()); },
      [&](const SelectCriticalValues& selection) -> Outcomes {
        const auto& given = result.as<CriticalValues>();
        const CriticalValues right = reference::critical_values(selection, values);
        return {compare_defined(given.defined, values), compared("critical values", given.of_targets, right.of_targets),
                compared("critical values of combined", given.within_combined, right.within_combined)};
      },
      [&](const RankObserved& ranking) -> Outcomes {
        const auto& given = result.as<Ranks>();
        const Ranks right = reference::ranks(ranking, values);
        return {compared("ranks", given.exceedances, right.exceedances),
                compared("ranks of combined", given.as_extreme, right.as_extreme),
                compared("defined values", Counts{given.any_defined}, {right.any_defined})};
      });
}

}  // namespace poissonity
