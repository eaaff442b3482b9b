#include "host/inference/quantiles.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/simd/engine.hpp"

namespace poissonity {
namespace {

constexpr std::uint64_t kPilot = 1024;

/// What a stage keeps grows with its ratio to the stages before it, so large stages grow slowly.
std::uint64_t next_stage_end(std::uint64_t done) {
  if (done == 0) return kPilot;
  const std::uint64_t slowest =
      std::min(done / 4, static_cast<std::uint64_t>(0x1p14 * std::sqrt(static_cast<double>(done))));
  const std::uint64_t end = done < (1U << 19U) ? 8 * done : (done < (1U << 26U) ? 2 * done : done + slowest);
  return end / kernels::kMostLanes * kernels::kMostLanes;
}

/// A window cut into runs of 2^bits neighbouring doubles.
struct Bins {
  double low;
  double high;
  unsigned bits;

  [[nodiscard]] double bottom(double value) const { return from_order(std::max(order(value) & ~mask(), order(low))); }
  [[nodiscard]] double top(double value) const {
    return from_order(std::max(order(value), std::min(order(value) | mask(), order(high))));
  }

 private:
  static constexpr std::uint64_t kSign = std::uint64_t{1} << 63U;
  [[nodiscard]] std::uint64_t mask() const { return (std::uint64_t{1} << bits) - 1; }
  static std::uint64_t order(double value) {
    const auto raw = std::bit_cast<std::uint64_t>(value + 0.0);
    return raw < kSign ? raw + kSign : kSign - (raw - kSign);
  }
  static double from_order(std::uint64_t place) {
    return std::bit_cast<double>(place >= kSign ? place - kSign : kSign + (kSign - place));
  }
};

/// The value of this rank from the top, if the probe kept it.
std::optional<double> value_at_rank(const Tally& tally, std::size_t probe, double rank) {
  const double inside = rank - static_cast<double>(tally.above.at(probe));
  return inside < 1 ? std::nullopt : tally.kept.at(probe).at_rank(static_cast<std::uint64_t>(inside));
}

// The state's numbers are the margin, each target's window, each target's Bins::bits, and in a second pass the
// result of the first. Probe t watches target t's null, and in a warp-speed job probe targets + t watches its samples.
class QuantileSearch {
 public:
  SharedBattery battery;
  std::function<Draw()> draw;
  std::uint64_t replicates;
  std::shared_ptr<const std::vector<Target>> targets;
  bool warp;
  QuantileTuning tuning;

  [[nodiscard]] bool may_take_two_passes() const { return replicates > tuning.most_in_one_pass; }

  std::optional<Range> advance(JobState& state) const {
    if (state.numbers.empty()) {
      restart(state, tuning.margin);
    } else if (state.numbers.size() > first_result_at()) {
      const double margin = state.numbers[0];
      state.numbers.erase(state.numbers.begin(),
                          state.numbers.begin() + static_cast<std::ptrdiff_t>(first_result_at()));
      if (conclude(state.tally, kAskedLevel, kAskedLevel + 1, state.numbers)) return std::nullopt;
      restart(state, margin);
    } else {
      state.numbers.resize(first_result_at());
      for (std::size_t t = 0; t < targets->size() && may_take_two_passes(); ++t) round_down(state, t);
      if (state.tally.samples < replicates) {
        for (std::size_t t = 0; t < targets->size(); ++t) {
          narrow(state, t);
          while (may_take_two_passes() && round_down(state, t) > tuning.most_kept) ++state.numbers.at(bits_at(t));
        }
      } else if (std::vector<double> result(2 * targets->size() * kLevels);
                 !conclude(state.tally, 0, kLevels, result)) {
        restart(state, 4 * state.numbers[0] + 4);
      } else {
        for (const std::uint64_t defined : state.tally.defined) result.push_back(static_cast<double>(defined));
        if (start_second_pass(state, result)) return Range{0, replicates};
        state.numbers = std::move(result);
        return std::nullopt;
      }
    }
    const std::uint64_t done = state.tally.samples;
    const std::uint64_t end = next_stage_end(done);
    // A short last stage is not worth its own round.
    return Range{done, (replicates <= end + (end - done) / 3 ? replicates : end) - done};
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

  [[nodiscard]] std::size_t bits_at(std::size_t t) const { return 1 + 2 * targets->size() + t; }
  [[nodiscard]] std::size_t first_result_at() const { return bits_at(targets->size()); }
  [[nodiscard]] Bins bins(const JobState& state, std::size_t t) const {
    return {state.numbers.at(2 * t + 1), state.numbers.at(2 * t + 2),
            static_cast<unsigned>(std::clamp(state.numbers.at(bits_at(t)), 0.0, 63.0))};
  }

  /// Moves what the target's probes kept to the bottoms of their bins. Returns the most bins that one of them fills.
  std::size_t round_down(JobState& state, std::size_t t) const {
    std::size_t most = 0;
    for (std::size_t probe = t; probe < state.tally.kept.size(); probe += targets->size()) {
      Runs& kept = state.tally.kept[probe];
      kept.round_down([rounding = bins(state, t)](double value) { return rounding.bottom(value); });
      most = std::max(most, kept.sorted().size());
    }
    return most;
  }

  /// False if nothing was rounded. The outer levels only serve standard errors, and keep their rounded values.
  bool start_second_pass(JobState& state, const std::vector<double>& result) const {
    bool rounded = false;
    for (std::size_t t = 0; t < targets->size(); ++t) {
      const Bins rounding = bins(state, t);
      rounded = rounded || rounding.bits > 0;
      // With ties, since another back end may take over, and put an atom on the other side of a bin's edge.
      state.numbers.at(2 * t + 1) = lowest_tie(result[t * kLevels + kAskedLevel]);
      state.numbers.at(2 * t + 2) = highest_tie(rounding.top(result[t * kLevels + kAskedLevel]));
    }
    if (!rounded) return false;
    state.numbers.insert(state.numbers.end(), result.begin(), result.end());
    state.tally = {};
    return true;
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
    high = bins(state, t).top(
        value_at_rank(tally, t, std::floor(defined * shifted_level(level, defined / share_done, 0) - slack))
            .value_or(high));
    low = value_at_rank(tally, t, std::ceil(defined * shifted_level(level, defined / share_done, kLevels - 1) + slack))
              .value_or(low);
    tally.above[t] += tally.kept[t].narrow(low, high);
    if (warp) tally.above.at(targets->size() + t) += tally.kept.at(targets->size() + t).narrow(low, highest_tie(high));
  }

  /// Fills in these levels of the result. False if a window has missed.
  bool conclude(const Tally& tally, std::size_t first_level, std::size_t end_level, std::vector<double>& result) const {
    const std::size_t count = targets->size();
    for (std::size_t t = 0; t < count; ++t) {
      const std::uint64_t defined = tally.defined.at(null_column((*targets)[t]));
      for (std::size_t level = first_level; level < end_level; ++level) {
        const std::uint64_t rank =
            critical_rank(shifted_level((*targets)[t].level, static_cast<double>(defined), level), defined);
        const std::optional<double> value = rank == 0 ? kInfinite : value_at_rank(tally, t, static_cast<double>(rank));
        if (!value) return false;
        result.at(t * kLevels + level) = *value;
        if (!warp || rank == 0) continue;
        result.at((count + t) * kLevels + level) =
            static_cast<double>(tally.above.at(count + t) + tally.kept.at(count + t).count_above(highest_tie(*value)));
      }
    }
    return true;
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
                 std::shared_ptr<const std::vector<Target>> targets, bool warp, QuantileTuning tuning) {
  const auto search = std::make_shared<const QuantileSearch>(
      QuantileSearch{std::move(battery), std::move(draw), replicates, std::move(targets), warp, tuning});
  return {static_cast<double>(replicates) * (search->may_take_two_passes() ? 2 : 1), warp ? 2.0 : 1.0,
          [search](JobState& state) { return search->advance(state); },
          [search](const JobState& state) { return search->work(state); }};
}

}  // namespace poissonity
