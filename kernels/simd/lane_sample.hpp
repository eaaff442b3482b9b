// One sample per lane, with the fit worked out once and kept for the whole battery.
#pragma once

#include <cstddef>

#include "kernels/data/cell.hpp"
#include "kernels/data/counts.hpp"
#include "kernels/numbers/reciprocal.hpp"
#include "kernels/simd/lane_histograms.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// An array for each field of a Cell, so that a walk at a large mean brings no other field into the cache.
/// Before compare(), and always beyond the reach `squares`, only `pmf` and `tail` are set, and not normalised.
struct StoredCells {
  LaneReal* pmf = nullptr;
  LaneReal* tail = nullptr;
  LaneReal* gap = nullptr;
  LaneReal* count = nullptr;
  LaneReal* misfit = nullptr;
  MaskOf<LaneReal>* own = nullptr;

  /// The arrays start `rows` apart.
  static StoredCells in(void* memory, std::ptrdiff_t rows) {
    auto* const start = static_cast<LaneReal*>(memory);
    return {start,
            start + rows,
            start + 2 * rows,
            start + 3 * rows,
            start + 4 * rows,
            static_cast<MaskOf<LaneReal>*>(static_cast<void*>(start + 5 * rows))};
  }
};

/// Each lane's cells are a function of its own histogram: beyond its own range a lane holds exact zeros.
class LaneSample : public Counts<LaneReal, LaneRows> {
 public:
  using Big = LaneReal;

  POISSONITY_FN LaneSample(const LaneRows& histogram, double size) : Counts(histogram, size), unit_(1 / size) {}

  /// Fits the `active` lanes, and makes the others all-zero samples. False if `capacity` cells are too few.
  POISSONITY_FN bool fit(Needs needs, const Mask& active, const StoredCells& memory, int capacity) {
    const Mask fitted = active && total > 0.0;
    mean = select(fitted, mean, 0.0);
    total = select(fitted, total, 0.0);
    smallest = select(fitted, smallest, 0.0);
    largest = select(fitted, largest, 0.0);
    if (!any(fitted)) return true;
    const auto top = static_cast<int>(highest_lane(largest));
    // Rows that only the other lanes fill would cost every statistic time.
    if (!all(fitted)) rows = rows.between(static_cast<int>(lowest_lane(select(fitted, smallest, kInfinity))), top);
    if (needs == Needs::counts) return true;
    cells_ = memory;
    first_ = first_cell(mean, smallest);
    base_ = all(first_ == 0.0) ? 0 : static_cast<int>(lowest_lane(select(fitted, first_, kInfinity)));
    observed_ = top + 2 - base_;
    Real floor = 0.0;
    if (!weigh_cells(fitted, capacity, floor)) return false;
    const Real mass = sum_tails(floor);
    scale_ = select(fitted, quotient(1.0, mass), 0.0);
    needs == Needs::misfit ? compare<true>(fitted, mass) : compare<false>(fitted, mass);
    if (const Mask tiny = fitted && mean < kTinyMean; any(tiny)) refine_first_cells(tiny, needs);
    return true;
  }

  [[nodiscard]] POISSONITY_FN Real first() const { return first_; }

  template <Reach kReach = Reach::whole, class Visit>
  POISSONITY_FN void for_each_cell(Visit visit) const {
    const StoredCells cells = cells_;
    Real cdf = 0.0;
    double x = base_;
    std::ptrdiff_t i = 0;
    for (const int end = kReach == Reach::observed ? observed_ : squares_; i < end; ++i, ++x) {
      cdf = cdf + cells.pmf[i];
      visit(Cell<Real, Real>{x, cells.count[i], cells.count[i] * unit_, cells.pmf[i], cdf, cells.tail[i], cells.gap[i],
                             cells.misfit[i], cells.own[i]});
    }
    if constexpr (kReach == Reach::whole) {
      for (const int end = whole_; i < end; ++i, ++x) {
        const Real pmf = cells.pmf[i] * scale_;
        cdf = cdf + pmf;
        visit(Cell<Real, Real>{x, 0.0, 0.0, pmf, cdf, cells.tail[i] * scale_, 0.0, 0.0, Real(0.0) > 0.0});
      }
    }
  }

 private:
  /// The pmf up to a factor, from 1 at each lane's first cell. Beyond its largest observation a lane ends at `floor`.
  POISSONITY_FN bool weigh_cells(const Mask& fitted, int capacity, Real& floor) {
    if (observed_ > capacity) return false;
    const StoredCells cells = cells_;
    const Real rate = mean;
    const Real start = select(fitted, first_, -1.0);
    Real weight = 0.0;
    Real at_largest = 0.0;
    Real at_mode = 0.0;
    Real x = base_;
    int i = 0;
    for (const int end = observed_; i < end; ++i, x = x + 1.0) {
      weight = select(start == x, 1.0, weight);
      cells.pmf[i] = weight;
      at_largest = select(x <= largest, weight, at_largest);
      at_mode = max(at_mode, weight);
      weight = weight * (rate * reciprocal(base_ + i + 1));
    }
    floor = min(at_largest, at_mode * gap_scale(rate)) * kNegligibleShare;
    for (Mask alive = weight > floor; any(alive); alive = weight > floor) {
      if (i == capacity) return false;
      cells.pmf[i] = select(alive, weight, 0.0);
      weight = weight * (rate * reciprocal(base_ + ++i));
    }
    whole_ = i;
    return true;
  }

  /// From the far end, so that small tails keep their digits. Returns the sum of all weights.
  POISSONITY_FN Real sum_tails(const Real& floor) {
    const StoredCells cells = cells_;
    Real later = 0.0;
    int i = whole_;
    for (const int end = observed_; i > end;) {
      cells.tail[--i] = later;
      later = later + cells.pmf[i];
    }
    for (Real previous = base_ + i - 2.0; i > 0; previous = previous - 1.0) {
      cells.tail[--i] = later;
      const Real weight = select(cells.pmf[i] > select(previous <= largest, -1.0, floor), cells.pmf[i], 0.0);
      cells.pmf[i] = weight;
      later = later + weight;
    }
    return later;
  }

  /// Sets the counts beside the fit. 1 / pmf has a recurrence of its own, which saves a division in every cell.
  template <bool kMisfit>
  POISSONITY_FN void compare(const Mask& fitted, const Real& mass) {
    const StoredCells cells = cells_;
    const LaneRows histogram = rows;
    const Real start = select(fitted, first_, kInfinity);
    const Real beyond = largest + 1.0;
    const Real scale = scale_;
    const Real unit = unit_;
    const Real negligible = select(fitted, negligible_tail(mean, n) * mass, kInfinity);
    const Real inverse_mean = kMisfit ? select(fitted, quotient(1.0, mean), 0.0) : Real(0.0);
    Real inverse = mass * unit;
    Real above = select(fitted, n, 0.0);
    Real earlier_tail = mass;
    Real x = base_;
    int i = 0;
    for (const int end = observed_; i < end; ++i) {
      const int row = base_ + i - histogram.first_value;
      Real count = 0.0;
      if (row >= 0 && row < histogram.size) count = select(fitted, histogram.count(row), 0.0);
      above = above - count;
      const Mask started = start <= x;
      const Mask observed = started && x <= beyond;
      const Real later = cells.tail[i];
      const Real tail = later * scale;
      cells.pmf[i] = cells.pmf[i] * scale;
      cells.tail[i] = tail;
      cells.gap[i] = select(observed || (started && earlier_tail >= negligible), tail - above * unit, 0.0);
      cells.count[i] = count;
      cells.own[i] = observed;
      earlier_tail = later;
      x = x + 1.0;
      if constexpr (kMisfit) {
        cells.misfit[i] = select(observed, abs(mul_add(count, inverse, -1.0)), 0.0);
        inverse = select(observed, inverse * (inverse_mean * x), inverse);
      }
    }
    for (const int end = whole_; i < end && any(earlier_tail >= negligible); ++i) {
      const Real later = cells.tail[i];
      const Real tail = later * scale;
      cells.pmf[i] = cells.pmf[i] * scale;
      cells.tail[i] = tail;
      cells.gap[i] = select(earlier_tail >= negligible, tail, 0.0);
      cells.count[i] = cells.misfit[i] = 0.0;
      cells.own[i] = Real(0.0) > 0.0;
      earlier_tail = later;
    }
    squares_ = i;
  }

  POISSONITY_FN void refine_first_cells(const Mask& tiny, Needs needs) {
    for (int x = 0; x < 2; ++x) {
      const Real surplus = tiny_mean_surplus(x, cells_.count[x], total, mean, n, unit_);
      if (x == 0) cells_.gap[0] = select(tiny, surplus, cells_.gap[0]);
      if (needs == Needs::misfit) cells_.misfit[x] = select(tiny, abs(surplus) / cells_.pmf[x], cells_.misfit[x]);
    }
  }

  double unit_;
  StoredCells cells_;
  Real first_ = 0.0;
  Real scale_ = 0.0;
  int base_ = 0;
  int observed_ = 0;
  int squares_ = 0;
  int whole_ = 0;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
