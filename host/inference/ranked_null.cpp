#include "host/inference/ranked_null.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace poissonity {

RankedNull::RankedNull(std::span<const ValueBlock> blocks, std::span<const Tail> tails) {
  for (std::size_t column = 0; column < tails.size(); ++column) tests_.push_back({tails[column], {blocks, column}});
  any_defined_ = tests_.front().column.replicates().size();
  marks_.resize(any_defined_);
  for (const Test& test : tests_) {
    for (const std::uint32_t replicate : test.column.replicates().subspan(test.column.defined()))
      any_defined_ -= ++marks_[replicate] == tests_.size() ? 1U : 0U;
  }
  std::ranges::fill(marks_, 0);
}

Exceedances RankedNull::exceedances(std::size_t test, double observed) {
  return std::isnan(observed) ? Exceedances{.defined = defined(test)} : tests_[test].column.exceedances(observed);
}

double RankedNull::critical_value(std::size_t test, double sign, std::uint64_t rank) {
  return rank == 0 ? kInfinite : sign * tests_[test].column.value_at(sign > 0 ? defined(test) - rank : rank - 1);
}

/// How many replicates at one end have a p-value of at most p, among all and `observed` (which may be NaN).
std::size_t RankedNull::count_extreme(Test& test, Tail side, double p, double observed, std::uint64_t among) {
  if (test.tail != side && test.tail != Tail::both) return 0;
  OrderedColumn& column = test.column;
  const std::size_t all = column.defined();
  const auto is_small = [&](std::uint64_t count) { return Exceedances::share(test.tail, count, count, among) <= p; };
  if (p >= 1) return all;
  // No more than this can be so extreme. Ties, and the observed sample, may leave fewer.
  std::size_t count =
      std::min(all, static_cast<std::size_t>(p * static_cast<double>(among) / (test.tail == Tail::both ? 2 : 1)) + 1);
  while (count > 0) {
    const double value = column.value_at(side == Tail::upper ? all - count : count - 1);
    Exceedances counts = column.exceedances(value);
    counts.add(value, {&observed, 1});
    if (is_small(side == Tail::upper ? counts.at_least : counts.at_most)) break;
    count = side == Tail::upper ? all - column.count_up_to(value) : column.count_below(value);
  }
  return count;
}

template <class Iterator>
void RankedNull::move_marks(Iterator end_of_order, std::size_t& marked, std::size_t wanted) {
  std::uint64_t total = marked_;
  const Iterator goal = end_of_order + static_cast<std::ptrdiff_t>(wanted);
  Iterator next = end_of_order + static_cast<std::ptrdiff_t>(marked);
  while (next < goal) total += marks_[*next++]++ == 0 ? 1U : 0U;
  while (next > goal) total -= --marks_[*--next] == 0 ? 1U : 0U;
  marked = wanted;
  marked_ = total;
}

/// The work is in proportion to the change since the last call.
void RankedNull::mark_up_to(Test& test, double p, double observed, std::uint64_t among) {
  const std::span order = test.column.replicates().first(test.column.defined());
  move_marks(order.begin(), test.lowest, count_extreme(test, Tail::lower, p, observed, among));
  move_marks(order.rbegin(), test.highest, count_extreme(test, Tail::upper, p, observed, among));
}

std::vector<RankedNull::Combined> RankedNull::combine(std::span<const std::span<const double>> observed) {
  std::vector<Combined> results(observed.size());
  std::vector<std::size_t> order;
  for (std::size_t s = 0; s < observed.size(); ++s) {
    for (std::size_t t = 0; t < tests_.size(); ++t) {
      const Exceedances counts = exceedances(t, observed[s][t]);
      if (std::isnan(observed[s][t]) || counts.p_value(tests_[t].tail) >= results[s].smallest_p) continue;
      results[s].smallest_p = counts.p_value(tests_[t].tail);
      results[s].standard_error = counts.standard_error(tests_[t].tail);
    }
    if (!std::isnan(results[s].smallest_p)) order.push_back(s);
  }
  std::ranges::sort(order, {}, [&](std::size_t s) { return results[s].smallest_p; });
  for (const std::size_t s : order) {
    const double m = results[s].smallest_p;
    for (std::size_t t = 0; t < tests_.size(); ++t)
      mark_up_to(tests_[t], m, observed[s][t], defined(t) + (std::isnan(observed[s][t]) ? 0 : 1));
    const double p = static_cast<double>(marked_ + 1) / static_cast<double>(any_defined_ + 1);
    // The smallest p-value's own noise is magnified, as it would be among so many independent tests as give this p.
    const double slope = p < 1 && m < 1 ? (1 - p) * std::log1p(-p) / ((1 - m) * std::log1p(-m)) : 0;
    results[s].p_value = p;
    results[s].standard_error =
        std::max(slope * results[s].standard_error,
                 std::sqrt(p * (1 - p) / static_cast<double>(std::max<std::uint64_t>(any_defined_, 1))));
  }
  return results;
}

double RankedNull::smallest_p_of_rank(std::uint64_t rank) {
  const auto reaches = [&](double p) {
    for (Test& test : tests_) mark_up_to(test, p, kNotDefined, test.column.defined() + 1);
    return marked_ >= rank;
  };
  const auto size = static_cast<double>(any_defined_);
  double low = 0;
  double high = static_cast<double>(rank) / size;
  while (!reaches(high)) low = std::exchange(high, 2 * high);
  while ((high - low) * size > 1) {
    const double middle = (low + high) / 2;
    (reaches(middle) ? high : low) = middle;
  }
  while (!reaches(low)) {
    low = 1;
    for (Test& test : tests_) {
      OrderedColumn& column = test.column;
      if (test.lowest + test.highest >= column.defined()) continue;
      for (const std::size_t next : {test.lowest, column.defined() - 1 - test.highest}) {
        const Exceedances counts = column.exceedances(column.value_at(next));
        low = std::min(low, Exceedances::share(test.tail, counts.at_least, counts.at_most, counts.defined + 1));
      }
    }
  }
  return low;
}

std::vector<std::uint64_t> RankedNull::combined_ranks(double level) {
  std::vector<std::uint64_t> ranks(tests_.size());
  const std::uint64_t rank = critical_rank(level, any_defined_);
  if (rank == 0) return ranks;
  // A sample rejects if its smallest p-value is strictly below this one.
  const double adjusted = smallest_p_of_rank(rank);
  for (std::size_t t = 0; t < tests_.size(); ++t) {
    ranks[t] = critical_rank(tests_[t].tail == Tail::both ? adjusted / 2 : adjusted, defined(t));
    if (ranks[t] > 0 && Exceedances::share(tests_[t].tail, ranks[t], ranks[t], defined(t) + 1) >= adjusted) --ranks[t];
  }
  return ranks;
}

}  // namespace poissonity
