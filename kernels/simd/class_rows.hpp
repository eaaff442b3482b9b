// The histograms of all lanes as class statistics read them: dense, or only the values that some lane has seen.
#pragma once

#include "kernels/simd/lane_histograms.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

struct ClassRows {
  LaneRows dense;
  const double* values = nullptr;  ///< if set, each row's own

  [[nodiscard]] POISSONITY_FN int rows() const { return dense.size; }
  [[nodiscard]] POISSONITY_FN double value(int row) const { return values != nullptr ? values[row] : dense.value(row); }
  [[nodiscard]] POISSONITY_FN LaneReal count(int row) const { return dense.count(row); }
};

/// Takes rows whose values rise, in the caller's memory.
class RisingRows {
 public:
  RisingRows(double* memory, std::size_t doubles)
      : capacity_(static_cast<int>(doubles / (kWidth<LaneReal> + 1))),
        counts_(memory),
        values_(memory + static_cast<std::ptrdiff_t>(capacity_) * kWidth<LaneReal>) {}

  POISSONITY_FN void add_row(double x, const LaneReal& count) {
    if (size_++ >= capacity_) return;
    values_[size_ - 1] = x;
    store(count, counts_ + static_cast<std::ptrdiff_t>(size_ - 1) * kWidth<LaneReal>);
  }
  [[nodiscard]] bool has_room() const { return size_ <= capacity_; }
  [[nodiscard]] ClassRows view() const { return {{counts_, 0, size_}, values_}; }

 private:
  int capacity_;
  int size_ = 0;
  double* counts_;
  double* values_;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
