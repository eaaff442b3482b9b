#include "host/backends/cpu/ranked_null.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace poissonity {
namespace {

/// How many of a column's values, times `sign`, are beyond the edge.
std::size_t count_beyond(OrderedColumn& column, int sign, double edge) {
  const double first = first_beyond(edge);
  if (!kernels::is_defined(first)) return 0;
  return sign > 0 ? column.defined() - column.count_below(first) : column.count_up_to(-first);
}

}  // namespace

double first_beyond(double edge) {
  if (!kernels::is_defined(edge)) return -kInfinity;
  if (edge == kInfinity) return kUndefined;
  // It is within rounding of the edge's highest tie.
  double first = highest_tie(edge);
  while (kernels::is_beyond(first, edge)) first = std::nextafter(first, -kInfinity);
  while (!kernels::is_beyond(first, edge)) first = std::nextafter(first, kInfinity);
  return first;
}

double smallest_p_value(const RankObserved& ranking, const Ranks& ranks, std::size_t sample) {
  double smallest = kInfinity;
  for (std::size_t t = 0, i = sample * ranking.tails.size(); t < ranking.tails.size(); ++t, ++i) {
    if (kernels::is_defined(ranking.observed[i]))
      smallest = std::min(smallest, ranks.exceedances[i].p_value(ranking.tails[t]));
  }
  return smallest;
}

RankedNull::RankedNull(HeldNull null, std::span<const Tail> tails) {
  for (std::size_t column = 0; column < tails.size(); ++column) tests_.push_back({tails[column], {null, column}});
  any_defined_ = tests_.front().column.replicates().size();
  marks_.resize(any_defined_);
  for (const Test& test : tests_) {
    for (const std::uint32_t replicate : test.column.replicates().subspan(test.column.defined()))
      any_defined_ -= ++marks_[replicate] == tests_.size() ? 1U : 0U;
  }
  std::ranges::fill(marks_, 0);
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

void RankedNull::mark_up_to(Test& test, double p, double observed, std::uint64_t among) {
  const auto extreme = [&](int sign) {
    return count_beyond(test.column, sign, kernels::edge_of_extremes(test.column, test.tail, sign, p, observed, among));
  };
  const std::span order = test.column.replicates().first(test.column.defined());
  move_marks(order.begin(), test.lowest, extreme(-1));
  move_marks(order.rbegin(), test.highest, extreme(1));
}

std::uint64_t RankedNull::count_as_extreme(double p, std::span<const double> observed) {
  for (std::size_t t = 0; t < tests_.size(); ++t)
    mark_up_to(tests_[t], p, observed[t], tests_[t].column.defined() + (kernels::is_defined(observed[t]) ? 1 : 0));
  return marked_;
}

// A bisection to within one replicate, and then steps to the next p-value that any replicate has.
double RankedNull::smallest_p_of_rank(std::uint64_t rank) {
  const auto reaches = [&](double p) {
    for (Test& test : tests_) mark_up_to(test, p, kUndefined, test.column.defined() + 1);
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
      for (const std::size_t next : {test.lowest, column.defined() - 1 - test.highest})
        low = std::min(low, kernels::own_p_value(column, test.tail, column.value_at(next)));
    }
  }
  return low;
}

}  // namespace poissonity
