#include "host/backends/cpu/null_tail.hpp"

#include <algorithm>

namespace poissonity {

void NullTail::keep_from(double cut, HeldNull null, std::size_t column, int sign) {
  size_ = defined_ = 0;
  constexpr std::size_t kAtOnce = 2048;
  for (const ValueView& piece : null) {
    for (std::size_t first = 0; first < piece.count; first += kAtOnce) {
      const std::size_t count = std::min(kAtOnce, piece.count - first);
      if (room_.size() < size_ + count + kernels::kMostLanes) room_.resize(2 * size_ + count + kernels::kMostLanes);
      const kernels::TailCounts counts =
          engine_.keep_tail(&piece.column(column)[first], count, sign, cut, &room_[size_]);
      size_ += counts.kept;
      defined_ += counts.defined;
    }
  }
}

void NullTail::gather(HeldNull null, std::size_t column, int sign,
                      const std::function<std::uint64_t(std::uint64_t)>& needed) {
  const std::size_t replicates = replicates_in(null);
  const ValueView pilot{null[0].values, std::min(null[0].count, std::clamp<std::size_t>(replicates / 16, 64, 4096)),
                        null[0].stride};
  keep_from(-kInfinity, {&pilot, 1}, column, sign);
  const double needed_share = static_cast<double>(needed(replicates)) / static_cast<double>(replicates);
  const auto rank = static_cast<std::size_t>(kernels::pilot_rank(needed_share, static_cast<int>(size_)));
  if (rank <= size_) {
    keep_from(at_rank(rank), null, column, sign);
    if (size_ >= needed(defined_)) return;
  }
  keep_from(-kInfinity, null, column, sign);
}

double NullTail::at_rank(std::size_t rank) {
  scratch_.resize(std::max(scratch_.size(), size_ + kernels::kMostLanes));
  return engine_.value_in_order(room_.data(), size_, size_ - rank, scratch_.data()) + 0.0;
}

AtLevels NullTail::critical_values(double level) {
  AtLevels found{};
  for (std::size_t which = 0; which < kLevels; ++which) {
    const std::uint64_t rank = kernels::shifted_rank(level, defined_, which);
    found[which] = rank == 0 ? kInfinity : at_rank(rank);
  }
  return found;
}

}  // namespace poissonity
