#include "host/backends/cpu/null_tail.hpp"

#include <algorithm>

namespace poissonity {
namespace {

/// Lomuto's partition, with no branch that depends on a value. Returns how many values came to the front.
template <class Predicate>
std::size_t move_to_front(std::span<double> values, Predicate belongs) {
  std::size_t front = 0;
  for (double& place : values) {
    const double value = place;
    place = values[front];
    values[front] = value;
    front += static_cast<std::size_t>(belongs(value));
  }
  return front;
}

/// Quickselect: puts the value at `position` where a falling sort would, with none lower before it. The
/// standard library's spends most of its time on mispredicted branches.
void select_position(std::span<double> values, std::size_t position) {
  while (values.size() > 1) {
    const double a = values.front();
    const double b = values[values.size() / 2];
    const double pivot = std::max(std::min(a, b), std::min(std::max(a, b), values.back()));
    const std::size_t higher = move_to_front(values, [pivot](double value) { return value > pivot; });
    if (position < higher) {
      values = values.first(higher);
      continue;
    }
    const std::size_t at_least =
        higher + move_to_front(values.subspan(higher), [pivot](double value) { return value >= pivot; });
    if (position < at_least) return;
    values = values.subspan(at_least);
    position -= at_least;
  }
}

template <bool kMirrored>
double* copy_from_cut(std::span<const double> values, double cut, double* next, std::uint64_t& defined) {
  std::uint64_t undefined = 0;
  for (const double value : values) {
    const double signed_value = kMirrored ? -value : value;
    *next = signed_value;
    next += static_cast<std::size_t>(signed_value >= cut);
    if (std::isnan(value)) [[unlikely]]
      ++undefined;
  }
  defined += values.size() - undefined;
  return next;
}

}  // namespace

void NullTail::keep_from(double cut, HeldNull null, std::size_t column, int sign) {
  size_ = selected_ = defined_ = 0;
  constexpr std::size_t kAtOnce = 2048;
  for (const ValueView& piece : null) {
    for (std::size_t first = 0; first < piece.count; first += kAtOnce) {
      const std::span<const double> values =
          piece.column(column).subspan(first, std::min(kAtOnce, piece.count - first));
      if (room_.size() < size_ + values.size()) room_.resize(2 * size_ + values.size());
      const double* end = (sign < 0 ? copy_from_cut<true> : copy_from_cut<false>)(values, cut, &room_[size_], defined_);
      size_ = static_cast<std::size_t>(end - room_.data());
    }
  }
}

void NullTail::gather(HeldNull null, std::size_t column, int sign,
                      const std::function<std::uint64_t(std::uint64_t)>& needed) {
  const std::size_t replicates = replicates_in(null);
  const ValueView pilot{null[0].values, std::min(null[0].count, std::clamp<std::size_t>(replicates / 32, 64, 4096)),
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
  // The neighbour of the last rank is the lowest of the values that it left in front.
  if (rank + 1 == selected_) std::iter_swap(std::ranges::min_element(kept().first(rank)), kept().first(rank).end() - 1);
  if (rank + 1 != selected_) select_position(kept(), rank - 1);
  selected_ = rank;
  return room_[rank - 1];
}

AtLevels NullTail::critical_values(double level) {
  AtLevels found{kInfinity, kInfinity, kInfinity};
  std::span<double> higher = kept();
  selected_ = 0;
  for (std::size_t which = kLevels; which-- > 0;) {
    const std::uint64_t rank = kernels::shifted_rank(level, defined_, which);
    if (rank == 0) break;
    select_position(higher, rank - 1);
    found[which] = higher[rank - 1] + 0.0;
    higher = higher.first(rank);
  }
  return found;
}

}  // namespace poissonity
