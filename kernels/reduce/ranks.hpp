// The reduction `rank`: simulated p-values and `combined`, from a null's values in order. docs/methods.md defines them.
#pragma once

#include <concepts>

#include "kernels/reduce/levels.hpp"
#include "poissonity/execution.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// One test's defined values under a null, rising.
template <class Values>
concept Ranked = requires(Values& column, std::size_t position) {
  { column.defined() } -> std::same_as<std::size_t>;
  { column.value_at(position) } -> std::same_as<double>;
};
template <class Values>
concept Ordered = Ranked<Values> && requires(Values& column, double value) {
  { column.count_below(value) } -> std::same_as<std::size_t>;
  { column.count_up_to(value) } -> std::same_as<std::size_t>;
};

POISSONITY_FN bool has_side(Tail tail, int sign) { return tail != (sign > 0 ? Tail::lower : Tail::upper); }
POISSONITY_FN double sides_of(Tail tail) { return tail == Tail::both ? 2 : 1; }

/// The p-value of a value among `among`, with `up` at or above it and `down` at or below, itself included.
POISSONITY_FN double tail_share(Tail tail, std::uint64_t up, std::uint64_t down, std::uint64_t among) {
  const std::uint64_t count = tail == Tail::upper ? up : (tail == Tail::lower ? down : 2 * (up < down ? up : down));
  return min(1.0, static_cast<double>(count) / static_cast<double>(among));
}

/// How the defined replicates lie about a value. Ties count on both sides.
struct Exceedances {
  std::uint64_t at_least = 0;
  std::uint64_t at_most = 0;
  std::uint64_t defined = 0;

  /// Of an observed value, which joins the replicates.
  [[nodiscard]] POISSONITY_FN double p_value(Tail tail) const {
    return tail_share(tail, at_least + 1, at_most + 1, defined + 1);
  }

  friend bool operator==(const Exceedances&, const Exceedances&) = default;
  template <class Archive>
  void fields(Archive& archive) {
    archive(at_least, at_most, defined);
  }
};

template <Ordered Values>
POISSONITY_FN Exceedances exceedances(Values& column, double value) {
  if (!is_defined(value)) return {0, 0, column.defined()};
  return {column.defined() - column.count_below(lowest_tie(value)), column.count_up_to(highest_tie(value)),
          column.defined()};
}

/// The p-value of a defined replicate among the replicates, and a sample that is yet to come.
template <Ordered Values>
POISSONITY_FN double own_p_value(Values& column, Tail tail, double value) {
  const std::uint64_t up = has_side(tail, 1) ? column.defined() - column.count_below(lowest_tie(value)) : 0;
  const std::uint64_t down = has_side(tail, -1) ? column.count_up_to(highest_tie(value)) : 0;
  return tail_share(tail, up, down, column.defined() + 1);
}

/// The value of this rank from the top of sign x the statistic. Rank 0 is above all, and the ranks past the last below.
template <Ranked Values>
POISSONITY_FN double order_statistic(Values& column, int sign, std::uint64_t rank) {
  if (rank == 0 || rank > column.defined()) return rank == 0 ? kInfinity : -kInfinity;
  return sign * column.value_at(sign > 0 ? column.defined() - rank : rank - 1);
}

/// Whether sign x a replicate's value lies beyond an edge, and does not tie with it. All defined values lie beyond
/// an undefined edge.
POISSONITY_FN bool is_beyond(double signed_value, double edge) {
  return is_defined(edge) ? signed_value > edge && lowest_tie(signed_value) > edge : is_defined(signed_value);
}

/// The edge beyond which, on one side, a replicate has a p-value of at most p among `among` values. Those are the
/// replicates, and `observed` if it is defined. If k values may be as extreme, it is their (k+1)th.
template <Ranked Values>
POISSONITY_FN double edge_of_extremes(Values& column, Tail tail, int sign, double p, double observed,
                                      std::uint64_t among) {
  if (!has_side(tail, sign)) return kInfinity;
  if (p >= 1) return kUndefined;
  auto k = static_cast<std::uint64_t>(p * static_cast<double>(among) / sides_of(tail)) + 1;
  while (k > 0 && tail_share(tail, k, k, among) > p) --k;
  if (k >= column.defined() + (is_defined(observed) ? 1 : 0)) return kUndefined;
  const double next = order_statistic(column, sign, k + 1);
  return is_defined(observed) ? max(next, min(sign * observed, order_statistic(column, sign, k))) : next;
}

/// The critical value of one test, on one side, within `combined`: a sample rejects if its smallest p-value is
/// strictly below `adjusted`. That leaves the sample out of the replicates' own p-values, which errs by at most one
/// replicate, on the safe side.
template <Ordered Values>
POISSONITY_FN double combined_critical_value(Values& column, Tail tail, int sign, double adjusted) {
  std::uint64_t rank = has_side(tail, sign) ? critical_rank(adjusted / sides_of(tail), column.defined()) : 0;
  if (rank > 0 && tail_share(tail, rank, rank, column.defined() + 1) >= adjusted) --rank;
  return order_statistic(column, sign, rank);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
