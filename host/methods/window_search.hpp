// Exact critical values of a simulated null, without holding its replicates.
#pragma once

#include "host/scheduler/job.hpp"

namespace poissonity {

struct SearchTuning {
  /// Standard errors on either side of a window. One in a million windows then misses.
  double margin = 5;
  /// What one pass must keep grows with the square root of the replicates. More than this take two.
  std::uint64_t most_in_one_pass = std::uint64_t{1} << 33U;
  std::size_t most_kept = std::size_t{1} << 17U;  ///< distinct values in a window, between the stages of such a search
};

/// The replicates run in stages of growing size. After each, a window about each critical value is
/// narrowed; values above it are counted, and only those inside are kept. If a window turns out to have
/// missed, the search starts again with wider ones, so the result is always the exact order statistic.
///
/// A very long search rounds what it keeps down to bins, and a second pass finds the exact value within its bin.
class WindowSearch {
 public:
  struct Answer {
    CriticalValues critical_values{};
    std::vector<AtLevels> rejections{};  ///< for each target, at warp speed
  };

  /// At warp speed the null's values start at `null_column`, and the samples' values before it are counted against
  /// them in the same pass. Otherwise it is 0. `targets` must outlive this.
  WindowSearch(std::span<const Target> targets, std::uint64_t replicates, std::size_t null_column,
               SearchTuning tuning = {})
      : targets_(targets), replicates_(replicates), null_column_(null_column), tuning_(tuning) {}

  /// In all passes, unless a window misses.
  static std::uint64_t samples_drawn(std::uint64_t replicates) {
    return replicates * (replicates > SearchTuning().most_in_one_pass ? 2 : 1);
  }

  /// As Job::advance().
  std::optional<Range> advance(PartialResult& so_far);
  /// Window t watches target t's null, and at warp speed as many more watch the samples.
  [[nodiscard]] KeepWindows windows() const;
  [[nodiscard]] const Answer& answer() const { return answer_; }

  [[nodiscard]] std::vector<double> notes() const;
  void restore(std::span<const double> notes);

 private:
  /// One target's window, cut into bins of 2^bits neighbouring doubles.
  struct Bins {
    double low = -kInfinity;
    double high = kInfinity;
    unsigned bits = 0;

    [[nodiscard]] double bottom(double value) const;
    [[nodiscard]] double top(double value) const;
    void take_in_ties();
  };

  [[nodiscard]] bool is_warp() const { return null_column_ > 0; }
  [[nodiscard]] bool may_take_two_passes() const { return replicates_ > tuning_.most_in_one_pass; }
  [[nodiscard]] Range next_stage(std::uint64_t done) const;
  Range restart(PartialResult& so_far, double margin);
  void narrow(WindowContents& contents, std::uint64_t done, std::size_t t);
  std::size_t round_down(WindowContents& contents, std::size_t t) const;
  bool conclude(const WindowContents& contents, std::size_t first_level, std::size_t end_level);
  bool start_second_pass();

  std::span<const Target> targets_;
  std::uint64_t replicates_;
  std::size_t null_column_;
  SearchTuning tuning_;
  double margin_ = 0;
  std::vector<Bins> bins_;  ///< empty until it starts
  bool in_second_pass_ = false;
  Answer answer_;
};

}  // namespace poissonity
