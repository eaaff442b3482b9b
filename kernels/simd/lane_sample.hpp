// One sample per lane, with the fit worked out once and kept for the whole battery.
#pragma once

#include "kernels/numbers/reciprocal.hpp"
#include "kernels/sample/cell.hpp"
#include "kernels/sample/counts.hpp"
#include "kernels/simd/lane_tally.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

struct StoredCell {
  LaneReal pmf;
  LaneReal tail;
  LaneReal gap;
  LaneReal count;
  LaneReal misfit;
};

/// Each lane's cells are a function of its own histogram: beyond its own range a lane holds exact zeros.
class LaneSample : public Counts<LaneReal, LaneRows> {
 public:
  using Big = LaneReal;

  POISSONITY_FN LaneSample(const LaneRows& histogram, double size) : Counts(histogram, size), unit_(1 / size) {}

  /// Fits the `active` lanes, and makes the others all-zero samples. False if `capacity` cells are too few.
  POISSONITY_FN bool fit(Needs needs, const Mask& active, StoredCell* memory, int capacity) {
    const Mask fitted = active && total > 0.0;
    mean = select(fitted, mean, 0.0);
    total = select(fitted, total, 0.0);
    smallest = select(fitted, smallest, 0.0);
    largest = select(fitted, largest, 0.0);
    if (needs == Needs::counts || !any(fitted)) return true;
    cells_ = memory;
    first_ = first_cell(mean, smallest);
    base_ = all(first_ == 0.0) ? 0 : static_cast<int>(lowest_lane(select(fitted, first_, kInfinity)));
    observed_ = static_cast<int>(highest_lane(largest)) + 2 - base_;
    Real mass = 0.0;
    if (!weigh_cells(fitted, capacity, mass)) return false;
    sum_tails(select(fitted, 1.0 / mass, 0.0), fitted);
    if (needs == Needs::misfit) measure_misfit(fitted, mass);
    return true;
  }

  [[nodiscard]] POISSONITY_FN Real first() const { return first_; }

  template <Reach kReach = Reach::whole, class Visit>
  POISSONITY_FN void for_each_cell(Visit visit) const {
    const int size = kReach == Reach::observed ? observed_ : (kReach == Reach::squares ? squares_ : whole_);
    Real cdf = 0.0;
    double x = base_;
    for (const StoredCell* cell = cells_; cell != cells_ + size; ++cell, ++x) {
      cdf = cdf + cell->pmf;
      visit(Cell<Real, Real>{x, cell->count, cell->count * unit_, cell->pmf, cdf, cell->tail, cell->gap, cell->misfit});
    }
  }

 private:
  // The pmf up to a factor, from 1 at each lane's first cell. Its end is settled when the largest observation is
  // passed.
  POISSONITY_FN bool weigh_cells(const Mask& fitted, int capacity, Real& mass) {
    if (observed_ > capacity) return false;
    const Real start = select(fitted, first_, -1.0);
    Real weight = 0.0;
    Real at_largest = 0.0;
    Real mass_to_largest = 0.0;
    int i = 0;
    for (; i < observed_ - 1; ++i) {
      const double x = base_ + i;
      weight = select(start == x, 1.0, weight);
      cells_[i].pmf = weight;
      const Mask within = largest >= x;
      at_largest = select(within, weight, at_largest);
      mass_to_largest = select(within, mass_to_largest + weight, mass_to_largest);
      weight = weight * (mean * reciprocal(base_ + i + 1));
    }
    const Real floor = min(at_largest, mass_to_largest * gap_scale(mean)) * kNegligibleShare;
    for (; i < observed_ || any(weight > floor); ++i) {
      if (i == capacity) return false;
      cells_[i].pmf = weight;
      // Lanes that have ended would otherwise sink into slow subnormal numbers.
      weight = select(weight > floor, weight * (mean * reciprocal(base_ + i + 1)), 0.0);
    }
    whole_ = i;
    while (--i >= 0) {
      const Real kept = select(cells_[i].pmf > floor || largest >= base_ + i - 1.0, cells_[i].pmf, 0.0);
      cells_[i].pmf = kept;
      mass = mass + kept;
    }
    return true;
  }

  POISSONITY_FN void sum_tails(const Real& scale, const Mask& fitted) {
    const Real negligible = negligible_tail(mean, n);
    Real tail = 0.0;
    Real above = 0.0;
    squares_ = observed_;
    for (int i = whole_ - 1; i >= 0; --i) {
      StoredCell& cell = cells_[i];
      const int row = base_ + i - rows.first_value;
      const Real pmf = cell.pmf * scale;
      const Real count = row >= 0 && row < rows.size ? select(fitted, rows.count(row), 0.0) : Real(0.0);
      const Mask matters = (tail + pmf >= negligible || largest >= base_ + i - 1.0) && pmf > 0.0;
      if (i >= squares_ && any(matters)) squares_ = i + 1;
      cell.pmf = pmf;
      cell.tail = tail;
      cell.gap = select(matters, tail - above * unit_, 0.0);
      cell.count = count;
      tail = tail + pmf;
      above = above + count;
    }
  }

  // 1 / pmf has a recurrence of its own, which saves a division in every cell.
  POISSONITY_FN void measure_misfit(const Mask& fitted, const Real& mass) {
    const Real start = select(fitted, first_, kInfinity);
    const Real inverse_mean = select(fitted, 1.0 / mean, 0.0);
    const Real first_inverse = mass * unit_;
    Real inverse = 0.0;
    int i = 0;
    for (; i < observed_; ++i) {
      const double x = base_ + i;
      inverse = select(start == x, first_inverse, inverse);
      cells_[i].misfit = select(start <= x && largest >= x - 1, abs(mul_add(cells_[i].count, inverse, -1.0)), 0.0);
      inverse = select(largest > x, inverse * (inverse_mean * (x + 1)), 0.0);
    }
    for (; i < whole_; ++i) cells_[i].misfit = 0.0;
  }

  double unit_;
  StoredCell* cells_ = nullptr;
  Real first_ = 0.0;
  int base_ = 0;
  int observed_ = 0;
  int squares_ = 0;
  int whole_ = 0;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
