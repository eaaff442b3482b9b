#include "host/experiment/reductions.hpp"

namespace poissonity {

std::vector<Target> targets_of(std::span<const Tail> tails, std::span<const double> alphas) {
  std::vector<Target> targets;
  targets.reserve(2 * tails.size() * alphas.size());
  for (std::size_t test = 0; test < tails.size(); ++test) {
    for (std::size_t alpha = 0; alpha < alphas.size(); ++alpha) {
      for (const int sign : {1, -1}) {
        if (kernels::has_side(tails[test], sign))
          targets.push_back({test, alpha, sign, alphas[alpha] / kernels::sides_of(tails[test])});
      }
    }
  }
  return targets;
}

kernels::Rules CountRejections::rules() const {
  return {sides.data(),
          starts.data(),
          thresholds.data(),
          keys.empty() ? nullptr : keys.data(),
          static_cast<int>(rule_count()),
          static_cast<int>(keys.size()),
          key_column};
}

bool needs_whole_null(const Reduction& reduction) {
  return std::holds_alternative<SelectCriticalValues>(reduction) || std::holds_alternative<RankObserved>(reduction);
}

CountRejections exceedance_rules(std::span<const double> observed, std::size_t tests) {
  CountRejections strictly_beyond;
  for (std::size_t i = 0; i < observed.size(); ++i) {
    for (const int sign : {-1, 1}) {
      strictly_beyond.sides.push_back({static_cast<int>(i % tests), sign});
      strictly_beyond.thresholds.push_back(highest_tie(sign * observed[i]));
      strictly_beyond.end_rule();
    }
  }
  return strictly_beyond;
}

void add_exceedances(const Rejections& counted, Ranks& ranks) {
  ranks.exceedances.resize(counted.counts.size() / 2);
  for (std::size_t i = 0; i < ranks.exceedances.size(); ++i) {
    const std::uint64_t defined = counted.defined[i % counted.defined.size()];
    Exceedances& sum = ranks.exceedances[i];
    sum.at_least += defined - counted.counts[2 * i];
    sum.at_most += defined - counted.counts[2 * i + 1];
    sum.defined += defined;
  }
}

}  // namespace poissonity
