// One thread's histogram in its block's shared memory.
#pragma once

#include <cstddef>

#include <cuda_runtime.h>

#include "kernels/cuda/launch.hpp"
#include "kernels/cuda/launch_kernel.cuh"
#include "kernels/numbers/scalar.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Word w of thread t is at w x kThreadsPerBlock + t. A thread therefore stays in bank t mod 32 whichever
/// cell it touches, and no access can conflict.
class SharedHistogram {
 public:
  /// It holds at most 512 observations, so its mean is never tiny.
  static constexpr bool kHoldsSmallSamples = true;
  static constexpr bool kIsOnlyScanned = true;

  __device__ __forceinline__ SharedHistogram(int words, double n, int base)
      : packing_(cuda::packing_for(n)), capacity_(words << packing_), base_(base) {
    POISSONITY_ROLLED
    for (int w = 0; w < words; ++w) word(w << packing_) = 0;
  }

  __device__ __forceinline__ void give_up() { capacity_ = 0; }
  [[nodiscard]] __device__ __forceinline__ bool overflowed() const { return capacity_ == 0; }
  [[nodiscard]] __device__ __forceinline__ int rows() const { return rows_; }
  [[nodiscard]] __device__ __forceinline__ double value(int row) const { return base_ + row; }
  [[nodiscard]] __device__ __forceinline__ double count(int row) const { return whole_count(row); }
  __device__ __forceinline__ int next_count(int x, int& /*row*/) const {
    return x >= base_ && x < base_ + rows_ ? whole_count(x - base_) : 0;
  }

  __device__ __forceinline__ void add_words(int x, int amount, bool wanted) {
    if (!wanted || amount == 0) return;
    const int row = x - base_;
    if (row < 0 || row >= capacity_) return give_up();
    word(row) += static_cast<std::uint32_t>(amount) << shift(row);
    rows_ = row < rows_ ? rows_ : row + 1;
  }

 private:
  [[nodiscard]] __device__ __forceinline__ std::uint32_t& word(int row) const {
    return block_shared_words[static_cast<unsigned>(row >> packing_) * cuda::kThreadsPerBlock + threadIdx.x];
  }
  [[nodiscard]] __device__ __forceinline__ unsigned shift(int row) const {
    return (static_cast<unsigned>(row) << (5 - packing_)) & 31U;
  }
  [[nodiscard]] __device__ __forceinline__ int whole_count(int row) const {
    return static_cast<int>((word(row) >> shift(row)) & (0xffffffffU >> (32 - (32 >> packing_))));
  }

  int packing_;
  int capacity_;
  int base_;
  int rows_ = 0;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
