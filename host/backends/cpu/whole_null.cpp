#include "host/backends/cpu/whole_null.hpp"

#include "host/backends/cpu/host_processor.hpp"
#include "host/backends/cpu/lone_sample.hpp"
#include "host/backends/cpu/null_tail.hpp"
#include "host/backends/cpu/ranked_null.hpp"

namespace poissonity {
namespace {

/// Single tests need only their tails.
CriticalValues select_from_tails(const kernels::Engine& engine, const SelectCriticalValues& selection, HeldNull null) {
  const std::vector<Target> targets = targets_of(selection.tails, selection.alphas);
  CriticalValues found{.of_targets = std::vector<AtLevels>(targets.size()),
                       .defined = std::vector<std::uint64_t>(selection.tails.size())};
  const double highest_alpha = std::ranges::max(selection.alphas);
  NullTail tail(engine);
  for (std::size_t test = 0; test < selection.tails.size(); ++test) {
    for (const int sign : {1, -1}) {
      if (!kernels::has_side(selection.tails[test], sign)) continue;
      const double level = highest_alpha / kernels::sides_of(selection.tails[test]);
      tail.gather(null, test, sign,
                  [level](std::uint64_t defined) { return kernels::shifted_rank(level, defined, kLevels - 1); });
      found.defined[test] = tail.defined();
      for (std::size_t t = 0; t < targets.size(); ++t) {
        if (targets[t].test == test && targets[t].sign == sign)
          found.of_targets[t] = tail.critical_values(targets[t].level);
      }
    }
  }
  return found;
}

}  // namespace

CriticalValues reduce_null(const kernels::Engine& engine, const SelectCriticalValues& selection, HeldNull null) {
  if (!selection.combined) return select_from_tails(engine, selection, null);
  RankedNull ranked(null, selection.tails);
  CriticalValues found;
  for (const Target& target : targets_of(selection.tails, selection.alphas)) {
    OrderedColumn& column = ranked.column(target.test);
    AtLevels& values = found.of_targets.emplace_back();
    for (std::size_t level = 0; level < kLevels; ++level)
      values[level] =
          kernels::order_statistic(column, target.sign, kernels::shifted_rank(target.level, column.defined(), level));
  }
  for (const double alpha : selection.alphas) {
    for (std::size_t level = 0; level < kLevels; ++level) {
      const std::uint64_t rank = kernels::shifted_rank(alpha, ranked.any_defined(), level);
      const double adjusted = rank == 0 ? 0 : ranked.smallest_p_of_rank(rank);
      for (std::size_t test = 0; test < selection.tails.size(); ++test) {
        for (const int sign : {-1, 1})
          found.within_combined.push_back(
              kernels::combined_critical_value(ranked.column(test), selection.tails[test], sign, adjusted));
      }
    }
  }
  for (std::size_t test = 0; test < selection.tails.size(); ++test)
    found.defined.push_back(ranked.column(test).defined());
  return found;
}

Ranks reduce_null(const kernels::Engine& engine, const RankObserved& ranking, HeldNull null) {
  if (ranking.samples() == 1) return rank_lone_sample(engine, ranking, null);
  const std::size_t tests = ranking.tails.size();
  RankedNull ranked(null, ranking.tails);
  Ranks ranks;
  for (std::size_t i = 0; i < ranking.observed.size(); ++i)
    ranks.exceedances.push_back(kernels::exceedances(ranked.column(i % tests), ranking.observed[i]));
  if (!ranking.combined) return ranks;
  std::vector<std::pair<double, std::size_t>> by_smallest_p;
  for (std::size_t sample = 0; sample < ranking.samples(); ++sample)
    by_smallest_p.emplace_back(smallest_p_value(ranking, ranks, sample), sample);
  // In this order, many samples cost little more than one.
  std::ranges::sort(by_smallest_p);
  ranks.as_extreme.resize(ranking.samples());
  for (const auto& [p, sample] : by_smallest_p)
    ranks.as_extreme[sample] = ranked.count_as_extreme(p, std::span(ranking.observed).subspan(sample * tests, tests));
  ranks.any_defined = ranked.any_defined();
  return ranks;
}

void reduce_gathered_null(const Reduction& reduction, PartialResult& result) {
  if (!result.holds<ValuePieces>()) return;
  std::vector<ValueView> null;
  for (const ValueMatrix& piece : result.as<ValuePieces>().pieces)
    null.push_back({piece.values.data(), piece.count, piece.count});
  const kernels::Engine engine = fastest_engine();
  std::visit(
      [&](const auto& one) {
        if constexpr (requires { reduce_null(engine, one, null); }) result.reduced = reduce_null(engine, one, null);
      },
      reduction);
}

}  // namespace poissonity
