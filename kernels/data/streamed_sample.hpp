// One sample whose fit is recomputed on every walk, with no storage: for GPU threads, and for samples
// too wide for vector lanes.
#pragma once

#include "kernels/data/cell.hpp"
#include "kernels/data/counts.hpp"
#include "kernels/numbers/reciprocal.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

template <class Rows, class BigType>
class StreamedSample : public Counts<double, Rows> {
 public:
  using Big = BigType;

  POISSONITY_FN explicit StreamedSample(const Counts<double, Rows>& counts) : Counts<double, Rows>(counts) {}

  /// Call this before any walk. The pmf is built up to a factor and then normalised, which needs no
  /// special function and cannot underflow.
  POISSONITY_FN void fit() {
    const int top = static_cast<int>(this->largest);
    first_ = static_cast<int>(first_cell(this->mean, this->smallest));
    const int mode = static_cast<int>(this->mean);
    const double scale = gap_scale(this->mean);
    Big weight = 1.0;
    Big later = 0.0;
    Big floor = 1.0;
    int x = first_;
    POISSONITY_ROLLED
    while (x <= top || weight > floor) {
      if (x == mode) floor = weight * scale;
      if (x == top) floor = min(weight, floor) * kNegligibleShare;
      weight = weight * (this->mean * reciprocal(++x));
      later = later + weight;
    }
    last_ = x;
    first_pmf_ = Big(1.0) / (later + 1.0);
    first_tail_ = later * first_pmf_;
  }

  [[nodiscard]] POISSONITY_FN double first() const { return first_; }

  template <Reach kReach = Reach::whole, class Visit>
  POISSONITY_FN void for_each_cell(Visit visit) const {
    const int beyond = static_cast<int>(this->largest) + 1;
    const double unit = reciprocal(static_cast<int>(this->n));
    const double negligible = kReach == Reach::squares ? negligible_tail(this->mean, this->n) : 0;
    Big pmf = first_pmf_;
    Big cdf = pmf;
    Big tail = first_tail_;
    Big resum_below = tail * kResumAfterFall;
    int above = static_cast<int>(this->n);
    int row = 0;
    POISSONITY_ROLLED
    for (int x = first_;; ++x) {
      const int count = this->rows.next_count(x, row);
      above -= count;
      const double share = count * unit;
      Big misfit = x > beyond ? Big(0.0) : (count == 0 ? Big(1.0) : abs(quotient(Big(share), pmf) - 1.0));
      double gap = narrow(tail) - above * unit;
      if (kMayHaveTinyMean && x < 2 && this->mean < kTinyMean) {
        const double surplus = tiny_mean_surplus<double>(x, count, this->total, this->mean, this->n, unit);
        misfit = quotient(Big(abs(surplus)), pmf);
        if (x == 0) gap = surplus;
      }
      visit(Cell<double, Big>{static_cast<double>(x), static_cast<double>(count), share, pmf, cdf, tail, gap, misfit,
                              kReach == Reach::observed || x <= beyond});
      if (x >= beyond && (kReach == Reach::observed || x >= last_ || tail < negligible)) return;
      pmf = pmf * (this->mean * reciprocal(x + 1));
      cdf = cdf + pmf;
      tail = tail - pmf;
      if (tail < resum_below) {
        tail = pmf * tail_ratio(x + 1);
        resum_below = tail * kResumAfterFall;
      }
    }
  }

 private:
  static constexpr bool kMayHaveTinyMean = !requires { Rows::kHoldsSmallSamples; };
  // Subtraction loses the tail's leading bits, so it is summed afresh after losing 14 of them.
  static constexpr double kResumAfterFall = 0x1p-14;

  /// Q(x) / p(x), above the mean.
  [[nodiscard]] POISSONITY_FN double tail_ratio(int x) const {
    double term = 1;
    double sum = 0;
    POISSONITY_ROLLED
    do {
      term *= this->mean * reciprocal(++x);
      sum += term;
    } while (term > sum * 0x1p-54);
    return sum;
  }

  int first_ = 0;
  int last_ = 0;
  Big first_pmf_ = 0.0;
  Big first_tail_ = 0.0;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
