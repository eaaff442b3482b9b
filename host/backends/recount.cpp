#include "host/backends/recount.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

namespace poissonity {
namespace {

using Counts = std::vector<std::uint64_t>;

std::vector<double> defined_in_order(const ValueBlock& values, int column) {
  std::vector<double> sorted;
  std::ranges::copy_if(values.column(static_cast<std::size_t>(column)), std::back_inserter(sorted),
                       [](double value) { return !std::isnan(value); });
  std::ranges::sort(sorted);
  return sorted;
}

double value_at(const std::vector<double>& sorted, double share) {
  return sorted.empty() ? 0 : sorted[static_cast<std::size_t>(share * static_cast<double>(sorted.size()))];
}

Counts rejections_of(const Sieve& sieve, const ValueBlock& values) {
  Counts counts(sieve.rejection_count());
  for (std::size_t sample = 0; sample < values.count; ++sample) {
    const auto value = [&](int column) { return values.at(sample, static_cast<std::size_t>(column)); };
    const auto group =
        static_cast<std::size_t>(std::ranges::find(sieve.keys, value(sieve.key_column)) - sieve.keys.begin());
    if (!sieve.keys.empty() && group == sieve.keys.size()) continue;
    const auto bounds = sieve.bounds.begin() + static_cast<std::ptrdiff_t>(group) * sieve.starts.back();
    for (std::size_t rule = 0; rule < sieve.rule_count(); ++rule) {
      const bool rejected = std::any_of(
          bounds + sieve.starts[rule], bounds + sieve.starts[rule + 1],
          [&](const kernels::Bounds& one) { return value(one.column) < one.lower || value(one.column) > one.upper; });
      counts[group * sieve.rule_count() + rule] += rejected ? 1 : 0;
    }
  }
  return counts;
}

template <class T>
RecountOutcome compared(std::string what, const std::vector<T>& given, const std::vector<T>& right) {
  RecountOutcome outcome{std::move(what), static_cast<std::int64_t>(right.size())};
  for (std::size_t i = 0; i < right.size(); ++i) outcome.mismatches += i >= given.size() || given[i] != right[i];
  return outcome;
}

}  // namespace

Sieve exacting_sieve(const ValueBlock& values, std::optional<int> key_column) {
  constexpr double kNever = std::numeric_limits<double>::infinity();
  const auto columns = static_cast<int>(values.values.size() / values.count);
  Sieve sieve{.key_column = key_column.value_or(0)};
  std::vector<std::vector<double>> sorted;
  for (int column = 0; column < columns; ++column) {
    const std::vector<double>& own = sorted.emplace_back(defined_in_order(values, column));
    sieve.probes.push_back({column, 1, value_at(own, 0.6), value_at(own, 0.8)});
    sieve.probes.push_back({column, -1, -value_at(own, 0.3), -value_at(own, 0.1)});
    sieve.starts.insert(sieve.starts.end(), {2 * column + 1, 2 * column + 2});
  }
  sieve.starts.push_back(3 * columns);
  if (key_column) {
    for (const double share : {0.1, 0.3, 0.5, 0.7, 0.9}) {
      const double key = value_at(sorted.at(static_cast<std::size_t>(*key_column)), share);
      if (sieve.keys.empty() || key > sieve.keys.back()) sieve.keys.push_back(key);
    }
  }
  for (std::size_t group = 0; group < std::max<std::size_t>(sieve.keys.size(), 1); ++group) {
    const double tail = 0.4 - 0.05 * static_cast<double>(group);
    const auto at = [&](int column, double share) { return value_at(sorted[static_cast<std::size_t>(column)], share); };
    for (int column = 0; column < columns; ++column) {
      sieve.bounds.push_back({column, -kNever, at(column, 1 - tail)});
      sieve.bounds.push_back({column, at(column, tail), kNever});
    }
    for (int column = 0; column < columns; ++column)
      sieve.bounds.push_back({column, at(column, tail / 8), at(column, 1 - tail / 8)});
  }
  return sieve;
}

std::vector<RecountOutcome> recount(const Sieve& sieve, const ValueBlock& values, Tally& tally) {
  using Multiset = std::map<double, std::uint64_t>;
  Counts defined;
  for (std::size_t column = 0; column < values.values.size() / values.count; ++column)
    defined.push_back(defined_in_order(values, static_cast<int>(column)).size());
  Counts above;
  std::vector<Multiset> inside;
  for (const kernels::Probe& probe : sieve.probes) {
    above.push_back(0);
    inside.emplace_back();
    for (const double value : values.column(static_cast<std::size_t>(probe.column))) {
      if (probe.sign * value > probe.high) ++above.back();
      if (probe.sign * value >= probe.low && probe.sign * value <= probe.high) ++inside.back()[probe.sign * value];
    }
  }
  std::vector<Multiset> kept;
  for (Runs& runs : tally.kept) {
    kept.emplace_back();
    for (const Runs::Run& run : runs.sorted()) kept.back()[run.value] = run.count;
  }
  return {compared("defined values", tally.defined, defined), compared("values above a window", tally.above, above),
          compared("values inside a window", kept, inside),
          compared("rejections", tally.rejections, rejections_of(sieve, values))};
}

}  // namespace poissonity
