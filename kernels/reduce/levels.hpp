// The reduction `select`: which order statistic of a simulated null is the critical value.
#pragma once

#include "kernels/reduce/ties.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// floor(level (replicates + 1)), safe from rounding: the critical value's rank from the top. At 0 no value rejects.
POISSONITY_FN std::uint64_t critical_rank(double level, std::uint64_t replicates) {
  const double rank = floor(level * static_cast<double>(replicates + 1) * (1 + 0x1p-50));
  return rank <= 0 ? 0 : static_cast<std::uint64_t>(min(rank, static_cast<double>(replicates)));
}

/// A decision is made at three levels: the one asked for, and two standard errors of a simulated level on
/// either side. A quarter of the change between the outer two is the noise that the critical value adds.
constexpr std::size_t kLevels = 3;
constexpr std::size_t kAskedLevel = 1;

POISSONITY_FN double shifted_level(double level, double replicates, std::size_t which) {
  return level + 2 * (static_cast<double>(which) - 1) * sqrt(level * (1 - level) / max(replicates, 1.0));
}

POISSONITY_FN std::uint64_t shifted_rank(double level, std::uint64_t replicates, std::size_t which) {
  return critical_rank(shifted_level(level, static_cast<double>(replicates), which), replicates);
}

/// A selection first drops all but a tail, as Floyd and Rivest's does. The cut is the value of this rank in a pilot
/// of the replicates: three standard errors further in than the share of them that is needed.
POISSONITY_FN int pilot_rank(double needed_share, int pilot_size) {
  const double expected = needed_share * pilot_size;
  return static_cast<int>(expected + 3 * sqrt(expected * abs(1 - needed_share)) + 3);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
