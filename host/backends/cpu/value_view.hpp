// Values in someone else's memory.
#pragma once

#include <span>

namespace poissonity {

/// Column c of sample i is at c x stride + i.
struct ValueView {
  const double* values = nullptr;
  std::size_t count = 0;
  std::size_t stride = 0;

  [[nodiscard]] std::span<const double> column(std::size_t index) const { return {values + index * stride, count}; }
};

/// A null's replicates, numbered through its pieces.
using HeldNull = std::span<const ValueView>;

inline std::size_t replicates_in(HeldNull null) {
  std::size_t replicates = 0;
  for (const ValueView& piece : null) replicates += piece.count;
  return replicates;
}

}  // namespace poissonity
