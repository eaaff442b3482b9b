// One histogram that holds only its occupied values, in order: for outliers and power-law tails.
#pragma once

#include <cstddef>

#include "kernels/numbers/scalar.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// A view of (value, count) pairs in the caller's memory. Neighbouring GPU threads interleave theirs by `stride`.
/// New values wait behind the sorted ones until they are as many, so n additions in any order take n log n steps.
class SparseHistogram {
 public:
  POISSONITY_FN SparseHistogram(double* memory, int capacity, std::size_t stride = 1)
      : memory_(memory), stride_(stride), capacity_(capacity) {}

  [[nodiscard]] POISSONITY_FN static SparseHistogram holding(double* pairs, int rows) {
    SparseHistogram histogram(pairs, rows);
    histogram.size_ = histogram.used_ = rows;
    return histogram;
  }

  /// The conditional sampler may leave a value with no observations.
  POISSONITY_FN void drop_empty_rows() {
    int kept = 0;
    for (int row = 0; row < size_; ++row) {
      at(kept, 0) = value(row);
      at(kept, 1) = count(row);
      kept += count(kept) > 0 ? 1 : 0;
    }
    size_ = used_ = kept;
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
    if (amount == 0 || overflowed_) return;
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
      return;
    }
    at(used_, 0) = x;
    at(used_, 1) = amount;
    if (used_++ == row) size_ = used_;
    if (used_ < capacity_ && used_ - size_ <= size_ + kFewWaiting) return;
    settle();
    // A nearly full histogram would be sorted again after every few values.
    overflowed_ = size_ >= capacity_ - capacity_ / 8;
  }
  POISSONITY_FN void add_row(double x, double amount) { add(x, amount); }
  POISSONITY_FN void add_words(int x, int amount, bool wanted) { add(x, wanted ? amount : 0); }

  /// Call this between adding and reading.
  POISSONITY_FN void settle() {
    if (used_ > size_) *this = settled(*this);
  }

  /// How many observations stopped at `cap`.
  [[nodiscard]] POISSONITY_FN double capped(double cap) const {
    return cap > 0 && size_ > 0 && value(size_ - 1) >= cap ? count(size_ - 1) : 0;
  }

 private:
  static constexpr int kFewWaiting = 16;

  POISSONITY_OUTLINED static SparseHistogram settled(SparseHistogram pairs) {
    pairs.used_ - pairs.size_ <= kFewWaiting ? pairs.insert_waiting() : pairs.heapsort();
    int last = 0;
    POISSONITY_ROLLED
    for (int row = 1; row < pairs.used_; ++row) {
      const double earlier = pairs.value(row) == pairs.value(last) ? pairs.count(last--) : 0;
      pairs.put(++last, pairs.value(row), earlier + pairs.count(row));
    }
    pairs.size_ = pairs.used_ = last + 1;
    return pairs;
  }

  POISSONITY_FN void insert_waiting() const {
    POISSONITY_ROLLED
    for (int next = size_; next < used_; ++next) {
      const double x = value(next);
      const double amount = count(next);
      int row = next;
      POISSONITY_ROLLED
      for (; row > 0 && value(row - 1) > x; --row) put(row, value(row - 1), count(row - 1));
      put(row, x, amount);
    }
  }

  POISSONITY_FN void heapsort() const {
    // Each pass sifts one pair down: first to build the heap, and then in place of its top.
    POISSONITY_ROLLED
    for (int unbuilt = used_ / 2, end = used_; end > 1;) {
      const bool is_building = unbuilt > 0;
      const int taken = is_building ? --unbuilt : --end;
      const double x = value(taken);
      const double amount = count(taken);
      if (!is_building) put(end, value(0), count(0));
      int row = unbuilt;
      POISSONITY_ROLLED
      for (int child = 2 * row + 1; child < end; row = child, child = 2 * row + 1) {
        child += child + 1 < end && value(child + 1) > value(child) ? 1 : 0;
        if (value(child) <= x) break;
        put(row, value(child), count(child));
      }
      put(row, x, amount);
    }
  }

  POISSONITY_FN void put(int row, double x, double amount) const {
    at(row, 0) = x;
    at(row, 1) = amount;
  }
  [[nodiscard]] POISSONITY_FN double& at(int row, int field) const {
    return memory_[(2 * static_cast<std::size_t>(row) + static_cast<std::size_t>(field)) * stride_];
  }

  double* memory_;
  std::size_t stride_;
  int capacity_;
  int size_ = 0;  ///< of the sorted pairs
  int used_ = 0;
  bool overflowed_ = false;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
