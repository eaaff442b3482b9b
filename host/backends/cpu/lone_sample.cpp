#include "host/backends/cpu/lone_sample.hpp"

#include "host/backends/cpu/null_tail.hpp"
#include "host/backends/cpu/ranked_null.hpp"

namespace poissonity {
namespace {

/// A column as kernels/reduce/ranks.hpp reads it, with a pass or a selection for each question.
class UnsortedColumn {
 public:
  UnsortedColumn(const kernels::Engine& engine, HeldNull null, std::size_t column, NullTail& tail)
      : engine_(engine), null_(null), column_(column), tail_(tail), defined_(count_up_to(kInfinity)) {}

  [[nodiscard]] std::size_t defined() const { return defined_; }
  [[nodiscard]] std::size_t count_below(double limit) const { return split_at(limit).below; }
  [[nodiscard]] std::size_t count_up_to(double limit) const { return split_at(limit).up_to; }
  double value_at(std::size_t position) {
    const int sign = 2 * position < defined_ ? -1 : 1;
    const std::size_t rank = sign < 0 ? position + 1 : defined_ - position;
    if (sign != gathered_sign_ || rank > tail_.size())
      tail_.gather(null_, column_, sign, [rank](std::uint64_t) { return rank; });
    gathered_sign_ = sign;
    return sign * tail_.at_rank(rank);
  }

 private:
  [[nodiscard]] kernels::Split split_at(double limit) const {
    kernels::Split sum;
    for (const ValueView& piece : null_) {
      const kernels::Split split = engine_.split_at(piece.column(column_).data(), piece.count, limit);
      sum = {sum.below + split.below, sum.up_to + split.up_to};
    }
    return sum;
  }

  const kernels::Engine& engine_;
  HeldNull null_;
  std::size_t column_;
  NullTail& tail_;
  std::size_t defined_;
  int gathered_sign_ = 0;
};

}  // namespace

Ranks rank_lone_sample(const kernels::Engine& engine, const RankObserved& ranking, HeldNull null) {
  const std::vector<Tail>& tails = ranking.tails;
  NullTail tail(engine);
  std::vector<UnsortedColumn> columns;
  columns.reserve(tails.size());
  Ranks ranks;
  for (std::size_t t = 0; t < tails.size(); ++t)
    ranks.exceedances.push_back(kernels::exceedances(columns.emplace_back(engine, null, t, tail), ranking.observed[t]));
  if (!ranking.combined) return ranks;

  const double p = smallest_p_value(ranking, ranks, 0);
  std::vector<kernels::Extremes> extremes;
  for (std::size_t t = 0; t < tails.size(); ++t) {
    const double observed = ranking.observed[t];
    const std::uint64_t among = columns[t].defined() + (kernels::is_defined(observed) ? 1 : 0);
    const auto first = [&](int sign) {
      return first_beyond(kernels::edge_of_extremes(columns[t], tails[t], sign, p, observed, among));
    };
    extremes.push_back({-first(-1), first(1)});
  }
  ranks.as_extreme = {0};
  for (const ValueView& piece : null) {
    const kernels::ExtremeCounts counts =
        engine.count_extremes(piece.values, piece.count, piece.stride, extremes.data(), extremes.size());
    ranks.any_defined += counts.defined;
    ranks.as_extreme[0] += counts.extreme;
  }
  return ranks;
}

}  // namespace poissonity
