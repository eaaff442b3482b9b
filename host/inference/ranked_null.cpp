#include "host/inference/ranked_null.hpp"

#include <algorithm>
#include <bit>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <cmath>

namespace poissonity {
namespace {

/// Numbers distinct values in order of appearance. Statistics of counts repeat so much that only these are sorted.
class DistinctValues {
 public:
  struct Entry {
    double value;
    std::uint32_t number;
    std::uint32_t count;
  };

  std::uint32_t add(double value) {
    std::uint32_t& slot = find(value);
    if (slot == 0) {
      entries_.push_back({value, static_cast<std::uint32_t>(entries_.size()), 0});
      slot = static_cast<std::uint32_t>(entries_.size());
    }
    const std::uint32_t number = slot - 1;
    ++entries_[number].count;
    if (8 * entries_.size() > slots_.size()) {  // sparse, so that the first probe mostly hits
      slots_.assign(4 * slots_.size(), 0);
      for (const Entry& entry : entries_) find(entry.value) = entry.number + 1;
    }
    return number;
  }

  std::vector<Entry> sorted() && {
    boost::sort::pdqsort_branchless(entries_.begin(), entries_.end(),
                                    [](const Entry& a, const Entry& b) { return a.value < b.value; });
    return std::move(entries_);
  }

 private:
  std::uint32_t& find(double value) {
    std::size_t at = (std::bit_cast<std::uint64_t>(value) * 0x9E3779B97F4A7C15U) >>
                     static_cast<unsigned>(std::countl_zero(slots_.size()) + 1);
    while (slots_[at] != 0 && entries_[slots_[at] - 1].value != value) at = (at + 1) & (slots_.size() - 1);
    return slots_[at];
  }

  std::vector<Entry> entries_;
  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(512);
};

}  // namespace

RankedNull::Test RankedNull::rank_column(std::span<const ValueBlock> blocks, std::size_t column, Tail tail) {
  Test test{tail};
  DistinctValues distinct;
  std::size_t replicates = 0;
  for (const ValueBlock& block : blocks) replicates += block.column(column).size();
  test.of_replicate.reserve(replicates);
  for (const ValueBlock& block : blocks) {
    for (const double value : block.column(column))
      test.of_replicate.push_back(std::isnan(value) ? kNoValue : distinct.add(value + 0.0));
  }
  const std::vector<DistinctValues::Entry> entries = std::move(distinct).sorted();
  std::vector<std::uint32_t> position(entries.size());
  for (const DistinctValues::Entry& entry : entries) {
    position[entry.number] = static_cast<std::uint32_t>(test.values.size());
    test.values.push_back(entry.value);
    test.below.push_back(test.below.back() + entry.count);
  }
  for (std::uint32_t& index : test.of_replicate) index = index == kNoValue ? kNoValue : position[index];
  std::size_t low = 0;
  std::size_t end = 0;
  for (const double value : test.values) {
    for (const double least = lowest_tie(value); test.values[low] < least;) ++low;
    for (const double most = highest_tie(value); end < test.values.size() && test.values[end] <= most;) ++end;
    test.at_least.push_back(test.below.back() - test.below[low]);
    test.at_most.push_back(test.below[end]);
  }
  return test;
}

RankedNull::RankedNull(std::span<const ValueBlock> blocks, std::vector<Tail> tails) {
  for (std::size_t column = 0; column < tails.size(); ++column)
    tests_.push_back(rank_column(blocks, column, tails[column]));
  constexpr double kUnseen = 2;
  usable_.reserve(tests_.front().of_replicate.size());
  for (std::uint32_t i = 0; i < tests_.front().of_replicate.size(); ++i) usable_.push_back({i, kUnseen, kUnseen});
  for (const Test& test : tests_) {
    std::vector<std::pair<double, double>> limits;
    for (std::size_t i = 0; i < test.values.size(); ++i) {
      const std::uint64_t all = test.below.back();
      limits.emplace_back(Exceedances::share(test.tail, test.at_least[i], test.at_most[i], all + 1),
                          Exceedances::share(test.tail, test.at_least[i] + 1, test.at_most[i] + 1, all + 1));
    }
    for (Replicate& replicate : usable_) {
      const std::uint32_t index = test.of_replicate[replicate.index];
      if (index == kNoValue) continue;
      replicate.least = std::min(replicate.least, limits[index].first);
      replicate.most = std::min(replicate.most, limits[index].second);
    }
  }
  std::erase_if(usable_, [](const Replicate& replicate) { return replicate.least == kUnseen; });
}

Exceedances RankedNull::exceedances(std::size_t test, double observed) const {
  const Test& ranked = tests_[test];
  const auto low = std::ranges::lower_bound(ranked.values, lowest_tie(observed)) - ranked.values.begin();
  const auto end = std::ranges::upper_bound(ranked.values, highest_tie(observed)) - ranked.values.begin();
  return {ranked.below.back() - ranked.below[static_cast<std::size_t>(low)],
          ranked.below[static_cast<std::size_t>(end)], ranked.below.back()};
}

double RankedNull::critical_value(std::size_t test, double sign, std::uint64_t rank) const {
  if (rank == 0) return kInfinite;
  const Test& ranked = tests_[test];
  const std::uint64_t lower_values = sign > 0 ? ranked.below.back() - rank : rank - 1;
  return sign * ranked.values[static_cast<std::size_t>(std::ranges::upper_bound(ranked.below, lower_values) -
                                                       ranked.below.begin() - 1)];
}

double RankedNull::smallest_p_beside(std::size_t replicate, std::span<const double> observed) const {
  double smallest = 1;
  for (std::size_t t = 0; t < tests_.size(); ++t) {
    const Test& test = tests_[t];
    const std::uint32_t index = test.of_replicate[replicate];
    if (index == kNoValue) continue;
    Exceedances counts{test.at_least[index], test.at_most[index], test.below.back()};
    counts.add(test.values[index], observed.subspan(t, 1));
    smallest = std::min(smallest, Exceedances::share(test.tail, counts.at_least, counts.at_most, counts.defined));
  }
  return smallest;
}

RankedNull::Combined RankedNull::combine(std::span<const double> observed) const {
  Combined result;
  double own_error = 0;
  for (std::size_t t = 0; t < tests_.size(); ++t) {
    if (std::isnan(observed[t])) continue;
    const Exceedances counts = exceedances(t, observed[t]);
    if (counts.p_value(tests_[t].tail) >= result.smallest_p) continue;
    result.smallest_p = counts.p_value(tests_[t].tail);
    own_error = counts.standard_error(tests_[t].tail);
  }
  if (std::isnan(result.smallest_p)) return result;
  std::uint64_t count = 1;
  for (const Replicate& replicate : usable_) {
    count += replicate.most <= result.smallest_p ? 1U : 0U;
    if (replicate.least <= result.smallest_p && result.smallest_p < replicate.most)
      count += smallest_p_beside(replicate.index, observed) <= result.smallest_p ? 1U : 0U;
  }
  const double p = static_cast<double>(count) / static_cast<double>(usable_.size() + 1);
  // The smallest p-value's own noise is magnified, as it would be among so many independent tests as give this p.
  const double m = result.smallest_p;
  const double slope = p < 1 && m < 1 ? (1 - p) * std::log1p(-p) / ((1 - m) * std::log1p(-m)) : 0;
  result.p_value = p;
  result.standard_error = std::max(
      slope * own_error, std::sqrt(p * (1 - p) / static_cast<double>(std::max<std::size_t>(usable_.size(), 1))));
  return result;
}

std::vector<std::uint64_t> RankedNull::combined_ranks(double level) const {
  std::vector<std::uint64_t> ranks(tests_.size());
  const std::uint64_t rank = critical_rank(level, usable_.size());
  if (rank == 0) return ranks;
  std::vector<double> minima;
  minima.reserve(usable_.size());
  for (const Replicate& replicate : usable_) minima.push_back(replicate.least);
  std::ranges::nth_element(minima, minima.begin() + static_cast<std::ptrdiff_t>(rank - 1));
  // A sample rejects if its smallest p-value is strictly below this one.
  const double adjusted = minima[rank - 1];
  for (std::size_t t = 0; t < tests_.size(); ++t) {
    ranks[t] = critical_rank(tests_[t].tail == Tail::both ? adjusted / 2 : adjusted, defined(t));
    if (ranks[t] > 0 && Exceedances::share(tests_[t].tail, ranks[t], ranks[t], defined(t) + 1) >= adjusted) --ranks[t];
  }
  return ranks;
}

}  // namespace poissonity
