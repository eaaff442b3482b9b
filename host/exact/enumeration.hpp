// The histograms whose mass is at least a cut-off, one after another. docs/methods.md describes the walk.
#pragma once

#include <span>
#include <unordered_map>

#include "host/exact/histogram_law.hpp"

namespace poissonity::exact {

/// A probability in fixed point, rounded down, so that sums do not depend on their order.
using Mass = std::uint64_t;
constexpr double kMassUnit = 0x1p-62;
inline double share_of(Mass mass) { return static_cast<double>(mass) * kMassUnit; }

/// The most that a list of this mass can lack, with room for the rounding of its terms.
inline double left_out_by(Mass listed) { return std::max(1 - share_of(listed), 0.0) + 0x1p-43; }

/// Its levels are the law's values less the lowest.
class Enumeration {
 public:
  /// The law must outlive it. Throws InputError if its tables would be too large.
  explicit Enumeration(const HistogramLaw& law);

  void restart(double cutoff);
  /// Moves to the next histogram, and gives its mass; 0 after the last.
  Mass next();
  /// For each level.
  [[nodiscard]] std::span<const std::int32_t> counts() const { return counts_; }
  /// No histogram since the restart has a higher one.
  [[nodiscard]] std::size_t highest_level() const { return highest_; }

 private:
  /// The binomial chances that so many of some units, all at most a level, are at that level.
  struct Row {
    std::int32_t first = 0;
    std::vector<double> chances;

    [[nodiscard]] std::int32_t end() const { return first + static_cast<std::int32_t>(chances.size()); }
    [[nodiscard]] double at(std::int64_t count) const { return chances[static_cast<std::size_t>(count - first)]; }
  };
  struct Level {
    long double probability = 0;
    long double below = 0;
    std::unordered_map<std::int32_t, Row> rows{};
    std::unordered_map<std::uint64_t, double> sums{};
    // The walk's place: the counts still to try, and what the higher levels have left.
    const Row* row = nullptr;
    std::int64_t next = 0;
    std::int64_t end = 0;
    std::int32_t units = 0;
    std::int64_t events = 0;
    double mass = 0;
  };

  const Row& row_of(std::int32_t level, std::int32_t units);
  /// The counts at this level that leave a total which the lower ones can make.
  static std::pair<std::int64_t, std::int64_t> possible_counts(const Row& row, std::int32_t level, std::int32_t units,
                                                               std::int64_t events);
  /// The chance that so many units, all at most this level, sum to `events`.
  double chance_of_sum(std::int32_t level, std::int32_t units, std::int64_t events);
  void enter(std::int32_t level, std::int32_t units, std::int64_t events, double mass);
  void count_bytes(std::size_t bytes);

  const HistogramLaw& law_;
  std::vector<Level> levels_;
  std::vector<std::int32_t> counts_;
  std::int32_t level_ = 0;
  std::size_t highest_ = 0;
  double cutoff_ = 1;
  std::size_t bytes_ = 0;
};

}  // namespace poissonity::exact
