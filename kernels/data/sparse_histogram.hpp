// One histogram that holds only its occupied values, in order: for outliers and power-law tails.
#pragma once

#include <cstddef>

#include "kernels/numbers/scalar.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// A view of (value, count) pairs in the caller's memory. Neighbouring GPU threads interleave theirs by `stride`.
class SparseHistogram {
 public:
  POISSONITY_FN SparseHistogram(double* memory, int capacity, std::size_t stride = 1)
      : memory_(memory), stride_(stride), capacity_(capacity) {}

  [[nodiscard]] POISSONITY_FN static SparseHistogram holding(double* pairs, int rows) {
    SparseHistogram histogram(pairs, rows);
    histogram.size_ = rows;
    return histogram;
  }

  POISSONITY_FN void clear() { size_ = 0; }
  /// The conditional sampler may leave a value with no observations.
  POISSONITY_FN void drop_empty_rows() {
    int kept = 0;
    for (int row = 0; row < size_; ++row) {
      at(kept, 0) = value(row);
      at(kept, 1) = count(row);
      kept += count(kept) > 0 ? 1 : 0;
    }
    size_ = kept;
  }
  /// Whether a value found no room; the caller then starts again with more.
  [[nodiscard]] POISSONITY_FN bool overflowed() const { return overflowed_; }
  [[nodiscard]] POISSONITY_FN int rows() const { return size_; }
  [[nodiscard]] POISSONITY_FN double value(int row) const { return at(row, 0); }
  [[nodiscard]] POISSONITY_FN double count(int row) const { return at(row, 1); }

  /// The count of x, for x rising by 1 from call to call; `row` starts at 0.
  POISSONITY_FN int next_count(int x, int& row) const {
    while (row < size_ && value(row) < x) ++row;
    return row < size_ && value(row) == x ? static_cast<int>(count(row)) : 0;
  }

  POISSONITY_FN void add(double x, double amount) {
    if (amount == 0) return;
    int row = 0;
    for (int end = size_; row < end;) {
      const int middle = (row + end) / 2;
      if (value(middle) < x) {
        row = middle + 1;
      } else {
        end = middle;
      }
    }
    if (row < size_ && value(row) == x) {
      at(row, 1) += amount;
    } else if (size_ == capacity_) {
      overflowed_ = true;
    } else {
      for (int later = size_++; later > row; --later) {
        at(later, 0) = value(later - 1);
        at(later, 1) = count(later - 1);
      }
      at(row, 0) = x;
      at(row, 1) = amount;
    }
  }
  POISSONITY_FN void add_row(double x, double amount) { add(x, amount); }
  POISSONITY_FN void add_words(int x, int amount, bool wanted) { add(x, wanted ? amount : 0); }

  /// How many observations stopped at `cap`.
  [[nodiscard]] POISSONITY_FN double capped(double cap) const {
    return cap > 0 && size_ > 0 && value(size_ - 1) >= cap ? count(size_ - 1) : 0;
  }

 private:
  [[nodiscard]] POISSONITY_FN double& at(int row, int field) const {
    return memory_[(2 * static_cast<std::size_t>(row) + static_cast<std::size_t>(field)) * stride_];
  }

  double* memory_;
  std::size_t stride_;
  int capacity_;
  int size_ = 0;
  bool overflowed_ = false;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
