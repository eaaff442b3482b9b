// The histograms of all lanes, over one range of consecutive values.
#pragma once

#include <cstddef>

#include "kernels/simd/lanes.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Consecutive rows of a LaneHistograms, as Counts reads them.
struct LaneRows {
  const double* counts;
  int first_value;
  int size;

  [[nodiscard]] POISSONITY_FN LaneRows between(int low, int high) const {
    return {counts + static_cast<std::ptrdiff_t>(low - first_value) * kWidth<LaneReal>, low, high - low + 1};
  }
  [[nodiscard]] POISSONITY_FN int rows() const { return size; }
  [[nodiscard]] POISSONITY_FN double value(int row) const { return first_value + row; }
  [[nodiscard]] POISSONITY_FN LaneReal count(int row) const {
    LaneReal result;
    load(result, counts + static_cast<std::ptrdiff_t>(row) * kWidth<LaneReal>);
    return result;
  }
  POISSONITY_FN LaneReal next_count(int x, int& /*row*/) const {
    return x >= first_value && x < first_value + size ? count(x - first_value) : LaneReal(0.0);
  }
};

/// The caller's memory must hold zeros, and holds zeros again after restart() or destruction.
class LaneHistograms {
 public:
  using Real = LaneReal;
  static constexpr int kLanes = kWidth<Real>;

  LaneHistograms(double* memory, int capacity) : memory_(memory), capacity_(capacity), begin_(capacity) {}
  LaneHistograms(const LaneHistograms&) = delete;
  LaneHistograms& operator=(const LaneHistograms&) = delete;
  LaneHistograms(LaneHistograms&&) = delete;
  LaneHistograms& operator=(LaneHistograms&&) = delete;
  ~LaneHistograms() { restart(0); }

  /// Empties the histograms and makes their rows start at `base`.
  POISSONITY_FN void restart(int base) {
    for (int row = begin_; row < end_; ++row) store(Real(0.0), slot(row));
    store(Real(0.0), outside_);
    base_ = base;
    begin_ = capacity_;
    end_ = 0;
  }

  /// The lanes that drew a value outside the rows. Their histograms are incomplete.
  [[nodiscard]] POISSONITY_FN MaskOf<Real> overflowed() const {
    Real outside;
    load(outside, outside_);
    return outside != 0.0;
  }

  [[nodiscard]] POISSONITY_FN LaneRows view() const { return {slot(rows() > 0 ? begin_ : 0), base_ + begin_, rows()}; }
  [[nodiscard]] POISSONITY_FN int rows() const { return end_ > begin_ ? end_ - begin_ : 0; }
  [[nodiscard]] POISSONITY_FN double value(int row) const { return view().value(row); }
  [[nodiscard]] POISSONITY_FN Real count(int row) const { return view().count(row); }

  static void settle() {}

  POISSONITY_FN void add_row(double x, const Real& amount) {
    if (x >= base_ && x < base_ + capacity_) return add_inside(static_cast<int>(x) - base_, amount);
    store(select(amount != 0.0 || overflowed(), Real(1.0), Real(0.0)), outside_);
  }

  POISSONITY_FN void add_words(int x, const WordOf<Real>& amount, const MaskOf<Real>& wanted) {
    const Real count = select(wanted, to_real(amount), Real(0.0));
    if (x >= base_ && x < base_ + capacity_) return add_inside(x - base_, count);
    add_row(x, count);
  }

  void add(const Real& x, const Real& amount) {
    const Real row = x - static_cast<double>(base_);
    const auto adding = amount != 0.0;
    const auto inside = adding && row >= 0.0 && row < static_cast<double>(capacity_);
    store(select((adding && !inside) || overflowed(), Real(1.0), Real(0.0)), outside_);
    if (!any(inside)) return;
    const double low = lowest_lane(select(inside, row, Real(kInfinity)));
    const double high = highest_lane(select(inside, row, Real(0.0)));
    const Real kept = select(inside, amount, Real(0.0));
    if (low == high) return add_inside(static_cast<int>(low), kept);
    cover(static_cast<int>(low));
    cover(static_cast<int>(high));
    double rows[kLanes];
    double amounts[kLanes];
    store(select(inside, row, Real(low)), rows);
    store(kept, amounts);
    for (int i = 0; i < kLanes; ++i) slot(static_cast<int>(rows[i]))[i] += amounts[i];
  }

 private:
  [[nodiscard]] POISSONITY_FN double* slot(int row) const {
    return memory_ + static_cast<std::ptrdiff_t>(row) * kLanes;
  }

  POISSONITY_FN void cover(int row) {
    begin_ = row < begin_ ? row : begin_;
    end_ = row >= end_ ? row + 1 : end_;
  }

  POISSONITY_FN void add_inside(int row, const Real& amount) {
    Real sum;
    load(sum, slot(row));
    store(Real(sum + amount), slot(row));
    cover(row);
  }

  double* memory_;
  int capacity_;
  int base_ = 0;
  int begin_;
  int end_ = 0;
  double outside_[kLanes] = {};
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
