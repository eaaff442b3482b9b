#include "host/methods/window_search.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/simd/engine.hpp"

namespace poissonity {
namespace {

using kernels::ordinal_of, kernels::shifted_level, kernels::value_of;

constexpr std::uint64_t kPilot = 1024;

/// What a stage keeps grows with its ratio to the stages before it, so large stages grow slowly.
std::uint64_t next_stage_end(std::uint64_t done) {
  if (done == 0) return kPilot;
  const std::uint64_t slowest =
      std::min(done / 4, static_cast<std::uint64_t>(0x1p14 * std::sqrt(static_cast<double>(done))));
  const std::uint64_t end = done < (1U << 19U) ? 8 * done : (done < (1U << 26U) ? 2 * done : done + slowest);
  return end / kernels::kMostLanes * kernels::kMostLanes;
}

std::uint64_t low_bits(unsigned bits) { return (std::uint64_t{1} << bits) - 1; }

/// The value of this rank from the top, if the window kept it.
std::optional<double> value_at_rank(const WindowContents& contents, std::size_t window, double rank) {
  const double inside = rank - static_cast<double>(contents.above.at(window));
  return inside < 1 ? std::nullopt : contents.inside.at(window).at_rank(static_cast<std::uint64_t>(inside));
}

}  // namespace

double WindowSearch::Bins::bottom(double value) const {
  return value_of(std::max(ordinal_of(value) & ~low_bits(bits), ordinal_of(low)));
}

double WindowSearch::Bins::top(double value) const {
  return value_of(std::max(ordinal_of(value), std::min(ordinal_of(value) | low_bits(bits), ordinal_of(high))));
}

// An edge often lies on an atom, which another back end or release may round to its other side.
void WindowSearch::Bins::take_in_ties() {
  if (bits == 0) *this = {lowest_tie(low), highest_tie(high)};
}

std::optional<Range> WindowSearch::advance(PartialResult& so_far) {
  if (bins_.empty()) return restart(so_far, tuning_.margin);
  auto& contents = so_far.as<WindowContents>();
  if (in_second_pass_) {
    if (conclude(contents, kAskedLevel, kAskedLevel + 1)) return std::nullopt;
    return restart(so_far, margin_);
  }
  for (std::size_t t = 0; t < targets_.size() && may_take_two_passes(); ++t) round_down(contents, t);
  if (so_far.samples < replicates_) {
    for (std::size_t t = 0; t < targets_.size(); ++t) {
      narrow(contents, so_far.samples, t);
      while (may_take_two_passes() && round_down(contents, t) > tuning_.most_kept)
        bins_[t].bits = std::min(bins_[t].bits + 1, 63U);
    }
    return next_stage(so_far.samples);
  }
  answer_ = {{std::vector<AtLevels>(targets_.size()), {}, contents.defined}, std::vector<AtLevels>(targets_.size())};
  if (!conclude(contents, 0, kLevels)) return restart(so_far, 4 * margin_ + 4);
  if (!start_second_pass()) return std::nullopt;
  so_far = {};
  return Range{0, replicates_};
}

Range WindowSearch::next_stage(std::uint64_t done) const {
  const std::uint64_t end = next_stage_end(done);
  // A short last stage is not worth its own round.
  return {done, (replicates_ <= end + (end - done) / 3 ? replicates_ : end) - done};
}

Range WindowSearch::restart(PartialResult& so_far, double margin) {
  so_far = {};
  margin_ = margin;
  bins_.assign(targets_.size(), {});
  in_second_pass_ = false;
  return next_stage(0);
}

KeepWindows WindowSearch::windows() const {
  KeepWindows keeping;
  const auto watch = [&](std::size_t t, std::size_t first_column, double high) {
    keeping.windows.push_back(
        {static_cast<int>(first_column + targets_[t].test), static_cast<double>(targets_[t].sign), bins_[t].low, high});
  };
  for (std::size_t t = 0; t < targets_.size(); ++t) watch(t, null_column_, bins_[t].high);
  for (std::size_t t = 0; t < targets_.size() && is_warp(); ++t) watch(t, 0, highest_tie(bins_[t].high));
  return keeping;
}

/// Moves what the target's windows kept to the bottoms of their bins. Returns the most bins that one of them fills.
std::size_t WindowSearch::round_down(WindowContents& contents, std::size_t t) const {
  std::size_t most = 0;
  for (std::size_t window = t; window < contents.inside.size(); window += targets_.size()) {
    Runs& inside = contents.inside[window];
    inside.round_down([&](double value) { return bins_[t].bottom(value); });
    most = std::max(most, inside.sorted().size());
  }
  return most;
}

/// False if nothing was rounded. The outer levels only serve standard errors, and keep their rounded values.
bool WindowSearch::start_second_pass() {
  for (std::size_t t = 0; t < targets_.size(); ++t) {
    const double rounded = answer_.critical_values.of_targets[t][kAskedLevel];
    in_second_pass_ = in_second_pass_ || bins_[t].bits > 0;
    // With ties, since another back end may take over, and put an atom on the other side of a bin's edge.
    bins_[t] = {lowest_tie(rounded), highest_tie(bins_[t].top(rounded)), bins_[t].bits};
  }
  return in_second_pass_;
}

void WindowSearch::narrow(WindowContents& contents, std::uint64_t done, std::size_t t) {
  const double level = targets_[t].level;
  const auto defined = static_cast<double>(contents.defined.at(null_column_ + targets_[t].test));
  const double share_done = static_cast<double>(done) / static_cast<double>(replicates_);
  // The second term covers the skew of a small count.
  const double slack = margin_ * std::sqrt(defined * level * (1 - level) * (1 - share_done)) + margin_ * margin_ / 3;
  const auto expected_rank = [&](std::size_t which) {
    return defined * shifted_level(level, defined / share_done, which);
  };
  Bins& window = bins_[t];
  const Bins before = window;
  window.high = window.top(value_at_rank(contents, t, std::floor(expected_rank(0) - slack)).value_or(window.high));
  window.low = value_at_rank(contents, t, std::ceil(expected_rank(kLevels - 1) + slack)).value_or(window.low);
  window.take_in_ties();
  window = {std::max(window.low, before.low), std::min(window.high, before.high), window.bits};
  contents.above[t] += contents.inside[t].narrow(window.low, window.high);
  const std::size_t of_samples = targets_.size() + t;
  if (is_warp())
    contents.above.at(of_samples) += contents.inside.at(of_samples).narrow(window.low, highest_tie(window.high));
}

/// Fills in these levels of the answer. False if a window has missed.
bool WindowSearch::conclude(const WindowContents& contents, std::size_t first_level, std::size_t end_level) {
  for (std::size_t t = 0; t < targets_.size(); ++t) {
    const std::size_t of_samples = targets_.size() + t;
    for (std::size_t level = first_level; level < end_level; ++level) {
      const std::uint64_t rank =
          kernels::shifted_rank(targets_[t].level, contents.defined.at(null_column_ + targets_[t].test), level);
      const std::optional<double> value = rank == 0 ? kInfinity : value_at_rank(contents, t, static_cast<double>(rank));
      if (!value) return false;
      answer_.critical_values.of_targets[t][level] = *value;
      if (!is_warp() || rank == 0) continue;
      answer_.rejections[t][level] = static_cast<double>(
          contents.above.at(of_samples) + contents.inside.at(of_samples).count_above(highest_tie(*value)));
    }
  }
  return true;
}

// The margin, each window's ends, each window's bits, and in a second pass the answer of the first.
std::vector<double> WindowSearch::notes() const {
  std::vector<double> list{margin_};
  for (const Bins& window : bins_) list.insert(list.end(), {window.low, window.high});
  for (const Bins& window : bins_) list.push_back(window.bits);
  if (!in_second_pass_) return list;
  for (const std::vector<AtLevels>* part : {&answer_.critical_values.of_targets, &answer_.rejections}) {
    for (const AtLevels& values : *part) list.insert(list.end(), values.begin(), values.end());
  }
  for (const std::uint64_t defined : answer_.critical_values.defined) list.push_back(static_cast<double>(defined));
  return list;
}

void WindowSearch::restore(std::span<const double> notes) {
  const std::size_t count = targets_.size();
  const auto take = [&](double if_absent) {
    const double next = notes.empty() ? if_absent : notes.front();
    notes = notes.subspan(notes.empty() ? 0 : 1);
    return next;
  };
  // In its first stage a search may have left the bits out.
  in_second_pass_ = notes.size() > 1 + (3 + 2 * kLevels) * count;
  if (!in_second_pass_ && notes.size() != 1 + 2 * count && notes.size() != 1 + 3 * count) refuse_notes();
  margin_ = take(0);
  bins_.resize(count);
  for (Bins& window : bins_) window = {take(0), take(0)};
  for (Bins& window : bins_) window.bits = static_cast<unsigned>(std::fmin(std::fmax(take(0), 0), 63));
  for (Bins& window : bins_) window.take_in_ties();
  for (std::vector<AtLevels>* part : {&answer_.critical_values.of_targets, &answer_.rejections}) {
    part->resize(count);
    for (AtLevels& values : *part) values = {take(0), take(0), take(0)};
  }
  for (const double defined : notes)
    answer_.critical_values.defined.push_back(static_cast<std::uint64_t>(std::fmin(std::fmax(defined, 0), 1e15)));
}

}  // namespace poissonity
