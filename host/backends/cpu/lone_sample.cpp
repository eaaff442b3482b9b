#include "host/backends/cpu/lone_sample.hpp"

#include <algorithm>

#include "host/backends/cpu/null_tail.hpp"
#include "host/backends/cpu/ranked_null.hpp"

namespace poissonity {
namespace {

/// Calls visit(i) for each i below `count`, mostly in loops of fixed length, which the compiler turns into vector
/// code.
template <class Visit>
void for_each_index(std::size_t count, Visit visit) {
  constexpr std::size_t kLength = 16;
  std::size_t i = 0;
  for (; i + kLength <= count; i += kLength) {
    for (std::size_t j = 0; j < kLength; ++j) visit(i + j);
  }
  for (; i < count; ++i) visit(i);
}

/// A column as kernels/reduce/ranks.hpp reads it, with a pass or a selection for each question.
class UnsortedColumn {
 public:
  UnsortedColumn(HeldNull null, std::size_t column, NullTail& tail)
      : null_(null), column_(column), tail_(tail), defined_(count_up_to(kInfinity)) {}

  [[nodiscard]] std::size_t defined() const { return defined_; }
  [[nodiscard]] std::size_t count_below(double limit) const {
    return count_if([limit](double value) { return value < limit; });
  }
  [[nodiscard]] std::size_t count_up_to(double limit) const {
    return count_if([limit](double value) { return value <= limit; });
  }
  double value_at(std::size_t position) {
    const int sign = 2 * position < defined_ ? -1 : 1;
    const std::size_t rank = sign < 0 ? position + 1 : defined_ - position;
    if (sign != gathered_sign_ || rank > tail_.size())
      tail_.gather(null_, column_, sign, [rank](std::uint64_t) { return rank; });
    gathered_sign_ = sign;
    return sign * tail_.at_rank(rank);
  }

 private:
  template <class Holds>
  [[nodiscard]] std::size_t count_if(Holds holds) const {
    std::size_t count = 0;
    for (const ValueView& piece : null_) {
#pragma GCC unroll 4
      for (const double value : piece.column(column_)) count += static_cast<std::size_t>(holds(value));
    }
    return count;
  }

  HeldNull null_;
  std::size_t column_;
  NullTail& tail_;
  std::size_t defined_;
  int gathered_sign_ = 0;
};

/// A test's values are extreme up to `low`, and from `high` on.
struct Extremes {
  double low = kUndefined;
  double high = kUndefined;
};

void count_extremes(HeldNull null, std::span<const Extremes> extremes, Ranks& ranks) {
  constexpr std::size_t kAtOnce = 512;
  // For each replicate: 0 while it is undefined, 1 once it is defined, and more once it is extreme.
  std::array<double, kAtOnce> states{};
  for (const ValueView& piece : null) {
    for (std::size_t first = 0; first < piece.count; first += kAtOnce) {
      const std::size_t count = std::min(kAtOnce, piece.count - first);
      std::fill_n(states.begin(), count, 0);
      for (std::size_t t = 0; t < extremes.size(); ++t) {
        for_each_index(count, [&states, values = &piece.column(t)[first], own = extremes[t]](std::size_t i) {
          const double state = (kernels::is_defined(values[i]) ? 1.0 : 0.0) + (values[i] <= own.low ? 1.0 : 0.0) +
                               (values[i] >= own.high ? 1.0 : 0.0);
          states[i] = states[i] > state ? states[i] : state;
        });
      }
      for (std::size_t i = 0; i < count; ++i) {
        ranks.any_defined += states[i] > 0 ? 1U : 0U;
        ranks.as_extreme[0] += states[i] > 1 ? 1U : 0U;
      }
    }
  }
}

}  // namespace

Ranks rank_lone_sample(const RankObserved& ranking, HeldNull null) {
  const std::vector<Tail>& tails = ranking.tails;
  NullTail tail;
  std::vector<UnsortedColumn> columns;
  columns.reserve(tails.size());
  Ranks ranks;
  for (std::size_t t = 0; t < tails.size(); ++t)
    ranks.exceedances.push_back(kernels::exceedances(columns.emplace_back(null, t, tail), ranking.observed[t]));
  if (!ranking.combined) return ranks;

  const double p = smallest_p_value(ranking, ranks, 0);
  std::vector<Extremes> extremes;
  for (std::size_t t = 0; t < tails.size(); ++t) {
    const double observed = ranking.observed[t];
    const std::uint64_t among = columns[t].defined() + (kernels::is_defined(observed) ? 1 : 0);
    const auto first = [&](int sign) {
      return first_beyond(kernels::edge_of_extremes(columns[t], tails[t], sign, p, observed, among));
    };
    extremes.push_back({-first(-1), first(1)});
  }
  ranks.as_extreme = {0};
  count_extremes(null, extremes, ranks);
  return ranks;
}

}  // namespace poissonity
