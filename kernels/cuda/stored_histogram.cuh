// One thread's histogram in global memory, where it passes from the drawing kernel to those that evaluate it.
#pragma once

#include <cstddef>

#include <cuda_runtime.h>

#include "kernels/cuda/launch.hpp"
#include "kernels/numbers/scalar.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// A block's histograms are interleaved, so that a warp reads one row of them in one piece.
class StoredHistogram {
 public:
  /// An empty histogram that starts at `base`.
  __device__ __forceinline__ StoredHistogram(const cuda::Batch& batch, unsigned slot, int base)
      : counts_(counts_of(batch, slot)), capacity_(batch.stored_rows), base_(base) {}
  /// The histogram that was drawn and kept for this slot.
  __device__ __forceinline__ StoredHistogram(const cuda::Batch& batch, unsigned slot)
      : counts_(counts_of(batch, slot)), base_(at(kBaseRow)), rows_(at(kSizeRow)) {}

  __device__ __forceinline__ void keep() const {
    at(kBaseRow) = base_;
    at(kSizeRow) = rows_;
  }

  __device__ __forceinline__ void give_up() { capacity_ = -1; }
  [[nodiscard]] __device__ __forceinline__ bool overflowed() const { return capacity_ < 0; }
  [[nodiscard]] __device__ __forceinline__ int rows() const { return rows_; }
  [[nodiscard]] __device__ __forceinline__ double value(int row) const { return base_ + row; }
  [[nodiscard]] __device__ __forceinline__ double count(int row) const { return at(row); }
  __device__ __forceinline__ int next_count(int x, int& /*row*/) const {
    return x >= base_ && x < base_ + rows_ ? at(x - base_) : 0;
  }

  __device__ __forceinline__ void add_words(int x, int amount, bool wanted) {
    if (!wanted || amount == 0) return;
    const int row = x - base_;
    if (row < 0 || row >= capacity_) return give_up();
    POISSONITY_ROLLED
    while (rows_ <= row) at(rows_++) = 0;
    at(row) += amount;
  }
  __device__ __forceinline__ void add(double x, double amount) {
    add_words(static_cast<int>(min(x, 2e9)), static_cast<int>(amount), true);
  }
  __device__ __forceinline__ void add_row(double x, double amount) { add(x, amount); }
  __device__ __forceinline__ static void settle() {}

 private:
  static constexpr int kBaseRow = -1;
  static constexpr int kSizeRow = -2;

  __device__ __forceinline__ static std::int32_t* counts_of(const cuda::Batch& batch, unsigned slot) {
    const std::size_t first_row =
        slot / cuda::kThreadsPerBlock * cuda::stored_words(batch.stored_rows) + cuda::stored_words(0);
    return batch.stored + first_row * cuda::kThreadsPerBlock + slot % cuda::kThreadsPerBlock;
  }
  [[nodiscard]] __device__ __forceinline__ std::int32_t& at(int row) const {
    return counts_[static_cast<std::ptrdiff_t>(row) * cuda::kThreadsPerBlock];
  }

  std::int32_t* counts_;
  int capacity_ = 0;
  int base_;
  int rows_ = 0;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
