// One large sample that a whole block draws: each thread takes some observations, and together they sort and tally
// them.
#pragma once

#include <cuda_runtime.h>

#include "kernels/cuda/launch_kernel.cuh"
#include "kernels/data/sparse_histogram.hpp"
#include "kernels/sources/histograms.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Every thread of the block must make each call. The (value, count) pairs lie in global memory, as a SparseHistogram
/// holds them.
class BlockHistogram {
 public:
  static constexpr int kWarps = cuda::kThreadsPerBlock / cuda::kWarpSize;
  static constexpr std::size_t kSharedBytes = kWarps * sizeof(std::uint32_t);

  /// The capacity is a power of two.
  __device__ __forceinline__ BlockHistogram(double* pairs, int capacity)
      : pairs_(static_cast<Pair*>(static_cast<void*>(pairs))), capacity_(capacity) {}

  /// False if the distinct values found no room. Each round at least doubles the pairs, so all take n log^2 n steps.
  __device__ __forceinline__ bool draw(const Stream<double>& stream, const Source& source, int n) {
    POISSONITY_ROLLED
    for (int drawn = 0; drawn < n;) {
      int room = cuda::kTileSize;
      while (room < 2 * size_ && room < capacity_) room *= 2;
      const int count = n - drawn < room - size_ ? n - drawn : room - size_;
      if (count < size_ && count < n - drawn) return false;
      POISSONITY_ROLLED
      for (int i = thread_in_block(); i < count; i += cuda::kThreadsPerBlock)
        pairs_[size_ + i] = {lone_observation(stream, source, drawn + i), 1};
      drawn += count;
      size_ += count;
      sort();
      merge_equal_values();
    }
    return true;
  }

  [[nodiscard]] __device__ __forceinline__ SparseHistogram result() const {
    return SparseHistogram::holding(&pairs_->value, size_);
  }

  /// Thread 0's answer, in every thread.
  __device__ __forceinline__ static bool agree_on(bool answer) {
    __syncthreads();
    if (thread_in_block() == 0) block_shared_words[0] = answer ? 1 : 0;
    __syncthreads();
    return block_shared_words[0] != 0;
  }

 private:
  struct Pair {
    double value;
    double count;
  };

  /// A bitonic network whose comparisons all rise, so that it takes any size.
  __device__ __forceinline__ void sort() const {
    POISSONITY_ROLLED
    for (int run = 1; run < size_; run *= 2) {
      POISSONITY_ROLLED
      for (int step = run; step > 0; step /= 2) {
        __syncthreads();
        POISSONITY_ROLLED
        for (int i = thread_in_block(), low = 0; (low = i + (i & -step)) < size_; i += cuda::kThreadsPerBlock) {
          const int high = low ^ (step == run ? 2 * run - 1 : step);
          if (high >= size_ || pairs_[low].value <= pairs_[high].value) continue;
          const Pair lower = pairs_[high];
          pairs_[high] = pairs_[low];
          pairs_[low] = lower;
        }
      }
    }
    __syncthreads();
  }

  /// The first thread of each run of equal values sums it, and a prefix sum gives its new place.
  __device__ __forceinline__ void merge_equal_values() {
    const int warp = thread_in_block() / cuda::kWarpSize;
    const unsigned earlier_lanes = (1U << (threadIdx.x % cuda::kWarpSize)) - 1;
    int kept = 0;
    POISSONITY_ROLLED
    for (int i = thread_in_block(); i - thread_in_block() < size_; i += cuda::kThreadsPerBlock) {
      const bool is_first = i < size_ && (i == 0 || pairs_[i].value != pairs_[i - 1].value);
      Pair sum{is_first ? pairs_[i].value : -1, 0};
      POISSONITY_ROLLED
      for (int j = i; j < size_ && pairs_[j].value == sum.value; ++j) sum.count += pairs_[j].count;
      const unsigned firsts = __ballot_sync(0xffffffffU, is_first ? 1 : 0);
      if (earlier_lanes == 0) block_shared_words[warp] = static_cast<std::uint32_t>(__popc(firsts));
      __syncthreads();
      POISSONITY_ROLLED
      for (int other = 0; other < kWarps; ++other) {
        if (is_first && other == warp) pairs_[kept + __popc(firsts & earlier_lanes)] = sum;
        kept += static_cast<int>(block_shared_words[other]);
      }
      __syncthreads();
    }
    size_ = kept;
  }

  Pair* pairs_;
  int capacity_;
  int size_ = 0;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
