// Ties, simulated p-values and the ranks of critical values: the rules that every method shares.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>

#include "poissonity/execution.hpp"

namespace poissonity {

constexpr double kInfinite = std::numeric_limits<double>::infinity();
constexpr double kNotDefined = std::numeric_limits<double>::quiet_NaN();

/// The highest value that ties with `value`. Two values tie when they are equal, or both finite and
/// within 1e-9 of the larger magnitude.
inline double highest_tie(double value) {
  constexpr double kKept = 1 - 1e-9;
  if (std::isinf(value)) return value;
  return value > 0 ? std::min(value / kKept, std::numeric_limits<double>::max()) : value * kKept;
}
inline double lowest_tie(double value) { return -highest_tie(-value); }

/// floor(level (replicates + 1)), safe from rounding: the critical value's rank from the top. At 0 no value rejects.
inline std::uint64_t critical_rank(double level, std::uint64_t replicates) {
  const double rank = std::floor(level * static_cast<double>(replicates + 1) * (1 + 0x1p-50));
  return rank <= 0 ? 0 : std::min(static_cast<std::uint64_t>(rank), replicates);
}

/// A decision is made at three levels: the one asked for, and two standard errors of a simulated level on
/// either side. A quarter of the change between the outer two is the noise that the critical value adds.
constexpr std::size_t kLevels = 3;
constexpr std::size_t kAskedLevel = 1;
inline double shifted_level(double level, double replicates, std::size_t which) {
  return level + 2 * (static_cast<double>(which) - 1) * std::sqrt(level * (1 - level) / std::max(replicates, 1.0));
}

/// How the defined replicates lie about an observed value. Ties count on both sides.
struct Exceedances {
  std::uint64_t at_least = 0;
  std::uint64_t at_most = 0;
  std::uint64_t defined = 0;

  void add(const Exceedances& more) {
    at_least += more.at_least;
    at_most += more.at_most;
    defined += more.defined;
  }

  void add(double observed, std::span<const double> replicates) {
    const double low = lowest_tie(observed);
    const double high = highest_tie(observed);
    for (const double value : replicates)
      add({value >= low ? 1U : 0U, value <= high ? 1U : 0U, std::isnan(value) ? 0U : 1U});
  }

  [[nodiscard]] double p_value(Tail tail) const { return share(tail, at_least + 1, at_most + 1, defined + 1); }

  [[nodiscard]] double standard_error(Tail tail) const {
    const double sides = tail == Tail::both ? 2 : 1;
    const double one_side = p_value(tail) / sides;
    return defined == 0 ? 0 : sides * std::sqrt(one_side * (1 - one_side) / static_cast<double>(defined));
  }

  /// The p-value of a value among `among`, with `up` at or above it and `down` at or below, itself included.
  static double share(Tail tail, std::uint64_t up, std::uint64_t down, std::uint64_t among) {
    const std::uint64_t count = tail == Tail::upper ? up : (tail == Tail::lower ? down : 2 * std::min(up, down));
    return std::min(1.0, static_cast<double>(count) / static_cast<double>(among));
  }
};

}  // namespace poissonity
