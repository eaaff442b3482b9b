#include "host/inference/quantiles.hpp"

#include <cmath>

#include "kernels/simd/engine.hpp"

namespace poissonity {
namespace {

constexpr std::uint64_t kPilot = 1024;

/// What a stage keeps grows with its ratio to the stages before it, so large stages grow slowly.
std::uint64_t next_stage_end(std::uint64_t done) {
  if (done == 0) return kPilot;
  const std::uint64_t end = done < (1U << 19U) ? 8 * done : (done < (1U << 26U) ? 2 * done : done + done / 4);
  return end / kernels::kMostLanes * kernels::kMostLanes;
}

/// The value of this rank from the top, if the probe kept it.
std::optional<double> value_at_rank(Tally& tally, std::size_t probe, double rank) {
  auto reached = static_cast<double>(tally.above.at(probe));
  if (rank <= reached) return std::nullopt;
  for (const Runs::Run& run : tally.kept.at(probe).sorted()) {
    if ((reached += static_cast<double>(run.count)) >= rank) return run.value;
  }
  return std::nullopt;
}

// The state's numbers are the margin, then each target's window. Probe t watches target t's null, and in
// a warp-speed job probe targets + t watches its samples.
class QuantileSearch {
 public:
  SharedBattery battery;
  std::function<Draw()> draw;
  std::uint64_t replicates;
  std::shared_ptr<const std::vector<Target>> targets;
  bool warp;
  double first_margin;

  std::optional<Range> advance(JobState& state) const {
    if (state.numbers.empty()) {
      restart(state, first_margin);
    } else if (state.tally.samples < replicates) {
      for (std::size_t t = 0; t < targets->size(); ++t) narrow(state, t);
    } else if (std::optional<std::vector<double>> result = conclude(state.tally)) {
      state.numbers = std::move(*result);
      return std::nullopt;
    } else {
      restart(state, 4 * state.numbers[0] + 4);
    }
    const std::uint64_t done = state.tally.samples;
    const std::uint64_t end = next_stage_end(done);
    // A short last stage is not worth its own round.
    return Range{done, (replicates <= end + end / 4 ? replicates : end) - done};
  }

  [[nodiscard]] Work work(const JobState& state) const {
    Work work{battery, draw()};
    for (std::size_t t = 0; t < targets->size(); ++t) {
      const Target& target = (*targets)[t];
      work.sieve.probes.push_back({static_cast<int>(null_column(target)), target.sign, state.numbers.at(2 * t + 1),
                                   state.numbers.at(2 * t + 2)});
    }
    for (std::size_t t = 0; warp && t < targets->size(); ++t) {
      const kernels::Probe null = work.sieve.probes[t];
      work.sieve.probes.push_back({static_cast<int>((*targets)[t].test), null.sign, null.low, highest_tie(null.high)});
    }
    return work;
  }

 private:
  [[nodiscard]] std::size_t null_column(const Target& target) const {
    return target.test + (warp ? battery->width() : 0);
  }

  void restart(JobState& state, double margin) const {
    state = {{}, {margin}};
    for (std::size_t t = 0; t < targets->size(); ++t)
      state.numbers.insert(state.numbers.end(), {-kInfinite, kInfinite});
  }

  void narrow(JobState& state, std::size_t t) const {
    Tally& tally = state.tally;
    const double level = (*targets)[t].level;
    const auto defined = static_cast<double>(tally.defined.at(null_column((*targets)[t])));
    const double share_done = static_cast<double>(tally.samples) / static_cast<double>(replicates);
    // The second term covers the skew of a small count.
    const double margin = state.numbers[0];
    const double slack = margin * std::sqrt(defined * level * (1 - level) * (1 - share_done)) + margin * margin / 3;
    double& low = state.numbers.at(2 * t + 1);
    double& high = state.numbers.at(2 * t + 2);
    high = value_at_rank(tally, t, std::floor(defined * shifted_level(level, defined / share_done, 0) - slack))
               .value_or(high);
    low = value_at_rank(tally, t, std::ceil(defined * shifted_level(level, defined / share_done, kLevels - 1) + slack))
              .value_or(low);
    tally.above[t] += tally.kept[t].narrow(low, high);
    if (warp) tally.above.at(targets->size() + t) += tally.kept.at(targets->size() + t).narrow(low, highest_tie(high));
  }

  std::optional<std::vector<double>> conclude(Tally& tally) const {
    const std::size_t count = targets->size();
    std::vector<double> result(2 * count * kLevels);
    for (std::size_t t = 0; t < count; ++t) {
      const std::uint64_t defined = tally.defined.at(null_column((*targets)[t]));
      for (std::size_t level = 0; level < kLevels; ++level) {
        const std::uint64_t rank =
            critical_rank(shifted_level((*targets)[t].level, static_cast<double>(defined), level), defined);
        const std::optional<double> value = rank == 0 ? kInfinite : value_at_rank(tally, t, static_cast<double>(rank));
        if (!value) return std::nullopt;
        result[t * kLevels + level] = *value;
        if (!warp || rank == 0) continue;
        result[(count + t) * kLevels + level] =
            static_cast<double>(tally.above.at(count + t) + tally.kept.at(count + t).count_above(highest_tie(*value)));
      }
    }
    for (const std::uint64_t defined : tally.defined) result.push_back(static_cast<double>(defined));
    return result;
  }
};

}  // namespace

std::vector<Target> targets_of(std::span<const Tail> tails, std::span<const double> alphas) {
  std::vector<Target> targets;
  for (std::size_t test = 0; test < tails.size(); ++test) {
    for (std::size_t alpha = 0; alpha < alphas.size(); ++alpha) {
      const double level = tails[test] == Tail::both ? alphas[alpha] / 2 : alphas[alpha];
      if (tails[test] != Tail::lower) targets.push_back({test, alpha, 1, level});
      if (tails[test] != Tail::upper) targets.push_back({test, alpha, -1, level});
    }
  }
  return targets;
}

Job quantile_job(SharedBattery battery, std::function<Draw()> draw, std::uint64_t replicates,
                 std::shared_ptr<const std::vector<Target>> targets, bool warp, double margin) {
  const auto search = std::make_shared<const QuantileSearch>(
      QuantileSearch{std::move(battery), std::move(draw), replicates, std::move(targets), warp, margin});
  return {static_cast<double>(replicates), warp ? 2.0 : 1.0,
          [search](JobState& state) { return search->advance(state); },
          [search](const JobState& state) { return search->work(state); }};
}

}  // namespace poissonity
