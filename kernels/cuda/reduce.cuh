// What the reducing kernels share.
#pragma once

#include "kernels/cuda/launch_kernel.cuh"
#include "kernels/cuda/reduce.hpp"
#include "kernels/reduce/ranks.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// One integer atomic per warp. Every thread of the warp must call it.
template <class Whole>
__device__ __forceinline__ void count_in_warp(bool condition, Whole* counter) {
  constexpr unsigned kWholeWarp = 0xffffffffU;
  const int count = __popc(__ballot_sync(kWholeWarp, condition ? 1 : 0));
  if (threadIdx.x % cuda::kWarpSize == 0 && count > 0) atomicAdd(counter, static_cast<Whole>(count));
}

__device__ __forceinline__ int thread_in_grid() {
  return static_cast<int>(blockIdx.x * cuda::kThreadsPerBlock + threadIdx.x);
}
__device__ __forceinline__ Ordinal* shared_ordinals() {
  return static_cast<Ordinal*>(static_cast<void*>(block_shared_words));
}

/// How many parts of `size` hold `count` items.
POISSONITY_FN std::size_t parts_for(int count, int size) { return static_cast<std::size_t>((count + size - 1) / size); }
POISSONITY_FN std::size_t offset_of(int row, int pitch) {
  return static_cast<std::size_t>(row) * static_cast<std::size_t>(pitch);
}

/// A block's part of a grid that covers each of many rows with parts of one size.
struct Tile {
  int row;
  int first;

  __device__ __forceinline__ static Tile of_block(int row_length, int size) {
    const auto parts = static_cast<unsigned>(parts_for(row_length, size));
    return {static_cast<int>(blockIdx.x / parts), static_cast<int>(blockIdx.x % parts) * size};
  }
};

POISSONITY_FN int array_of(const cuda::HeldNulls& nulls, int column, int null) { return column * nulls.nulls + null; }
POISSONITY_FN const double* column_of(const cuda::HeldNulls& nulls, int column, int null) {
  return nulls.values + offset_of(array_of(nulls, column, null), nulls.pitch);
}

/// One sorted array, as reduce/ranks.hpp reads it.
class SortedColumn {
 public:
  POISSONITY_FN SortedColumn(const cuda::Arrays& sorted, const cuda::Count* defined, int array)
      : ordinals_(sorted.ordinals + offset_of(array, sorted.pitch)), defined_(defined[array]) {}

  [[nodiscard]] POISSONITY_FN std::size_t defined() const { return defined_; }
  [[nodiscard]] POISSONITY_FN double value_at(std::size_t position) const { return value_of(ordinals_[position]); }
  [[nodiscard]] POISSONITY_FN std::size_t count_below(double value) const { return lower_bound(ordinal_of(value)); }
  [[nodiscard]] POISSONITY_FN std::size_t count_up_to(double value) const { return lower_bound(ordinal_of(value) + 1); }

 private:
  [[nodiscard]] POISSONITY_FN unsigned lower_bound(Ordinal ordinal) const {
    unsigned low = 0;
    POISSONITY_ROLLED
    for (unsigned high = defined_; low < high;) {
      const unsigned middle = (low + high) / 2;
      const bool is_below = ordinals_[middle] < ordinal;
      low = is_below ? middle + 1 : low;
      high = is_below ? high : middle;
    }
    return low;
  }

  const Ordinal* ordinals_;
  unsigned defined_;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
