// Exact critical values of a simulated null, without holding its replicates.
#pragma once

#include "host/inference/ties.hpp"
#include "host/scheduler/job.hpp"

namespace poissonity {

/// One tail of one test at one level. A two-sided test has two, each with half of alpha.
struct Target {
  std::size_t test = 0;
  std::size_t alpha = 0;  ///< index into the list of levels
  double sign = 1;        ///< the tail is the upper one of sign x the statistic
  double level = 0;
};

std::vector<Target> targets_of(std::span<const Tail> tails, std::span<const double> alphas);

/// The result of a quantile job, as a view of its numbers.
class Quantiles {
 public:
  Quantiles(std::span<const double> numbers, std::size_t targets) : numbers_(numbers), targets_(targets) {}

  /// Of sign x the statistic; infinite if no value can reject.
  [[nodiscard]] double critical_value(std::size_t target, std::size_t level) const {
    return numbers_[target * kLevels + level];
  }
  /// For a warp-speed draw: the samples that reject.
  [[nodiscard]] double rejections(std::size_t target, std::size_t level) const {
    return numbers_[(targets_ + target) * kLevels + level];
  }
  [[nodiscard]] double defined(std::size_t column) const { return numbers_[2 * targets_ * kLevels + column]; }

 private:
  std::span<const double> numbers_;
  std::size_t targets_;
};

struct QuantileTuning {
  /// Standard errors on either side of a window. One in a million windows then misses.
  double margin = 5;
  /// What one pass must keep grows with the square root of the replicates. More than this take two.
  std::uint64_t most_in_one_pass = std::uint64_t{1} << 33U;
  std::size_t most_kept = std::size_t{1} << 17U;  ///< distinct values in a window, between the stages of such a job
};

/// The replicates run in stages of growing size. After each, a window about each critical value is
/// narrowed; values above it are counted, and only those inside are kept. If a window turns out to have
/// missed, the job starts again with wider ones, so the result is always the exact order statistic.
///
/// A very long job rounds what it keeps down to bins, and a second pass finds the exact value within its bin.
///
/// With `warp` the null is made of the draw's replicates, and its samples are counted against it in the same pass.
Job quantile_job(SharedBattery battery, std::function<Draw()> draw, std::uint64_t replicates,
                 std::shared_ptr<const std::vector<Target>> targets, bool warp, QuantileTuning tuning = {});

}  // namespace poissonity
