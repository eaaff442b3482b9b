// A sample and its fitted Poisson law, which is walked by its recurrence and never stored.
#pragma once

#include <type_traits>

#include "kernels/data/cell.hpp"
#include "kernels/data/counts.hpp"
#include "kernels/numbers/reciprocal.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Vector lanes share x. Each holds exact zeros before its own first cell and after its last, so its values
/// depend on its own histogram alone.
template <class Real, class Rows, class BigType = Real>
class FittedSample : public Counts<Real, Rows> {
 public:
  using Big = BigType;
  using Mask = MaskOf<Real>;

  POISSONITY_FN explicit FittedSample(const Counts<Real, Rows>& counts) : Counts<Real, Rows>(counts) {}

  /// Call this before any walk.
  POISSONITY_FN void fit() {
    const Real& rate = this->mean;
    const Mask large = rate > kHighestMeanWalkedFromZero;
    if (!all(large)) {
      const Real none = exp(Real(-rate));
      first_pmf_ = none;
      first_tail_ = all(rate > 0.25) ? Real(1.0 - none) : select(rate > 0.25, Real(1.0 - none), -expm1(Real(-rate)));
    }
    if (any(large)) normalise(large);
  }

  [[nodiscard]] POISSONITY_FN Real first() const { return first_; }

  /// Calls visit(cell) for each x within the reach, rising. Unless `kExactTails`, a tail from the largest observation
  /// on is good only to about 1e-15 of the first one. The reach `squares` goes on at least to `least_tail`.
  template <Reach kReach = Reach::whole, bool kExactTails = kReach == Reach::whole, class Visit>
  POISSONITY_FN void for_each_cell(Visit visit, double least_tail = 1) const {
    Walk<kReach, kExactTails> walk(*this, least_tail);
    POISSONITY_ROLLED
    do {
      if constexpr (!kIsOneLane && kReach == Reach::squares) {
        for (; walk.is_in_the_bulk(); walk.step_near()) visit(walk.template near_cell<true>());
      }
      visit(walk.template near_cell<false>());
    } while (walk.next_near());
    if constexpr (kReach != Reach::observed) {
      POISSONITY_ROLLED
      while (walk.next_far()) visit(walk.far_cell());
    }
  }

  /// E h = e^-L sum h(x) L^x / x! by Horner's rule, for several functions h, up to kHighestMeanWalkedFromZero.
  /// `terms` holds h(x) kSeriesScale^x / x! for each x, and within it for each function. `sums` must start at 0.
  template <int kFunctions>
  POISSONITY_FN void expect_by_series(const double* terms, Real (&sums)[kFunctions]) const {
    constexpr int kAtOnce = 4;
    const Real rate = min(this->mean, Real(kHighestMeanWalkedFromZero));
    const Real last = rate + 8.0 * sqrt(rate) + 7.0;
    const Real scaled = rate * (1 / kSeriesScale);
    POISSONITY_ROLLED
    for (int x = static_cast<int>(highest_lane(last)) / kAtOnce * kAtOnce; x >= 0; x -= kAtOnce) {
      POISSONITY_UNROLL
      for (int h = 0; h < kFunctions; ++h) {
        Real sum = sums[h];
        POISSONITY_UNROLL
        for (int i = kAtOnce - 1; i >= 0; --i) sum = mul_add(sum, scaled, Real(terms[(x + i) * kFunctions + h]));
        sums[h] = kIsOneLane ? sum : select(last >= static_cast<double>(x), sum, Real(0.0));
      }
    }
    POISSONITY_UNROLL
    for (Real& sum : sums) sum = sum * narrow(first_pmf_);
  }

 private:
  static constexpr bool kIsOneLane = kWidth<Real> == 1;
  static constexpr bool kMayHaveTinyMean = !requires { Rows::kHoldsSmallSamples; };
  // Subtraction loses the tail's leading bits, so it is summed afresh after losing 17 of them.
  static constexpr double kResumAfterFall = 0x1p-17;

  /// At a large mean the pmf is built up to a factor, which needs no special function and cannot underflow.
  POISSONITY_FN void normalise(const Mask& large) {
    const Real& rate = this->mean;
    first_ = select(large, first_cell(rate, this->smallest), Real(0.0));
    lowest_first_ = static_cast<int>(lowest_lane(select(this->total > 0.0, first_, Real(kInfinity))));
    highest_first_ = static_cast<int>(highest_lane(first_));
    Big weight = 0.0;
    Big later = 0.0;
    POISSONITY_ROLLED
    for (int x = lowest_first_; x <= highest_first_ || any(weight > Big(0.0));) {
      if (x <= highest_first_) weight = select(large && first_ == static_cast<double>(x), Big(1.0), weight);
      weight = weight * (rate * reciprocal(++x));
      later = later + weight;
      weight = select(weight > later * 0x1p-62, weight, Big(0.0));
    }
    const Big pmf = quotient(Big(1.0), later + 1.0);
    first_pmf_ = select(large, pmf, first_pmf_);
    first_tail_ = select(large, later * pmf, first_tail_);
  }

  /// Near cells go to one past the largest observation of any lane, and far cells from there on.
  template <Reach kReach, bool kExactTails>
  class Walk {
   public:
    POISSONITY_FN Walk(const FittedSample& s, double least_tail)
        : s_(s),
          x_(s.lowest_first_),
          last_near_(static_cast<int>(highest_lane(s.largest)) + 1),
          bulk_end_(static_cast<int>(lowest_lane(min(s.mean + 3.0 * sqrt(s.mean), s.largest + 1.0)))),
          is_tiny_(kMayHaveTinyMean && any(s.mean < kTinyMean && s.total > 0.0)),
          unit_(reciprocal(static_cast<int>(s.n))),
          exact_below_(is_tiny_ ? select(s.mean < kTinyMean, Real(kInfinity), s.largest) : s.largest),
          inverse_mean_(quotient(1.0, s.mean)),
          negligible_(min(negligible_tail(s.mean, s.n), Real(least_tail))) {
      start_lanes();
    }

    /// In the bulk every lane owns this cell and the next, and no tail is small, so that nothing needs a check.
    [[nodiscard]] POISSONITY_FN bool is_in_the_bulk() const { return x_ >= s_.highest_first_ && x_ < bulk_end_; }

    template <bool kInTheBulk>
    POISSONITY_FN Cell<Real, Big> near_cell() {
      const auto x = static_cast<double>(x_);
      const auto seen = static_cast<Count>(s_.rows.next_count(x_, row_));
      above_ = above_ - seen;
      const Real& count = seen;
      Mask own = Real(0.0) == 0.0;
      if constexpr (!kIsOneLane && !kInTheBulk) own = x <= beyond_;
      Big misfit = select(own, abs(mul_add(Big(count), inverse_expected_, Big(-1.0))), Big(0.0));
      Real gap = mul_add(Real(above_), Real(-unit_), narrow(tail_));
      if (!kInTheBulk && is_tiny_ && x_ < 2) {
        const Real surplus = tiny_mean_surplus<Real>(x_, count, s_.total, s_.mean, s_.n, unit_);
        misfit = select(s_.mean < kTinyMean, quotient(Big(abs(surplus)), pmf_), misfit);
        if (x_ == 0) gap = select(s_.mean < kTinyMean, surplus, gap);
      }
      if constexpr (kReach == Reach::whole) {
        at_mode_ = max(at_mode_, pmf_);
        at_largest_ = select(x <= s_.largest, pmf_, at_largest_);
      }
      return {x, count, count * unit_, pmf_, cdf_, tail_, gap, misfit, own, true, next_reciprocal_};
    }

    [[nodiscard]] POISSONITY_FN Cell<Real, Big> far_cell() const {
      return {static_cast<double>(x_), 0.0, 0.0, pmf_, cdf_, tail_, narrow(tail_), 0.0, Real(0.0) > 0.0, false,
              next_reciprocal_};
    }

    POISSONITY_FN void step_near() {
      step();
      inverse_expected_ = inverse_expected_ * (inverse_mean_ * static_cast<double>(x_));
    }

    POISSONITY_FN bool next_near() {
      if (x_ == last_near_) return false;
      if constexpr (!kIsOneLane) {
        if (kReach == Reach::observed || !all(reaches_further()))
          end_lanes_unless(static_cast<double>(x_) < beyond_ || reaches_further());
      }
      step_near();
      keep_tail_exact();
      if (!kIsOneLane && x_ <= s_.highest_first_) start_lanes();
      return true;
    }

    POISSONITY_FN bool next_far() {
      const Mask further = reaches_further();
      // The pmf ends the walk even if the tail stops at its own rounding error.
      if (!any(kReach == Reach::whole ? further : further && narrow(pmf_) > 0x1p-300)) return false;
      if constexpr (!kIsOneLane) end_lanes_unless(further);
      step();
      if (kExactTails || is_tiny_) keep_tail_exact();
      return true;
    }

   private:
    using Count = std::conditional_t<kIsOneLane, int, Real>;

    POISSONITY_FN void start_lanes() {
      const Mask starting = kIsOneLane ? Real(0.0) == 0.0 : s_.first_ == static_cast<double>(x_);
      pmf_ = select(starting, s_.first_pmf_, pmf_);
      cdf_ = select(starting, s_.first_pmf_, cdf_);
      tail_ = select(starting, s_.first_tail_, tail_);
      resum_below_ = select(starting, s_.first_tail_ * kResumAfterFall, resum_below_);
      inverse_expected_ = select(starting, quotient(Big(unit_), s_.first_pmf_), inverse_expected_);
      beyond_ = select(starting, s_.largest + 1.0, beyond_);
      above_ = static_cast<Count>(select(starting, Real(s_.n), Real(above_)));
    }

    POISSONITY_FN void end_lanes_unless(const Mask& going_on) {
      pmf_ = select(going_on, pmf_, Big(0.0));
      tail_ = select(going_on, tail_, Big(0.0));
    }

    [[nodiscard]] POISSONITY_FN Mask reaches_further() const {
      if constexpr (kReach == Reach::whole) {
        return pmf_ > min(at_largest_, at_mode_ * gap_scale(s_.mean)) * kNegligibleShare;
      } else if constexpr (kReach == Reach::squares) {
        return narrow(tail_) > negligible_;
      } else {
        return Real(0.0) > 0.0;
      }
    }

    POISSONITY_FN void step() {
      pmf_ = pmf_ * (s_.mean * next_reciprocal_);
      next_reciprocal_ = reciprocal(++x_ + 1);
      cdf_ = cdf_ + pmf_;
      tail_ = tail_ - pmf_;
    }

    POISSONITY_FN void keep_tail_exact() {
      Mask fallen = tail_ < resum_below_;
      if constexpr (!kExactTails) fallen = fallen && static_cast<double>(x_) < exact_below_;
      if (!any(fallen)) [[likely]]
        return;
      tail_ = select(fallen, pmf_ * tail_ratio(fallen && pmf_ > Big(0.0)), tail_);
      resum_below_ = select(fallen, tail_ * kResumAfterFall, resum_below_);
    }

    /// Q(x) / p(x), above the mean.
    [[nodiscard]] POISSONITY_FN Real tail_ratio(const Mask& wanted) const {
      Real term = select(wanted, Real(1.0), Real(0.0));
      Real sum = 0.0;
      POISSONITY_ROLLED
      for (int x = x_; any(term > 0.0); term = select(term > sum * 0x1p-54, term, Real(0.0))) {
        POISSONITY_UNROLL
        for (int i = 0; i < 4; ++i) {
          term = term * (s_.mean * reciprocal(++x));
          sum = sum + term;
        }
      }
      return sum;
    }

    const FittedSample& s_;
    int x_;
    int last_near_;
    int bulk_end_;
    int row_ = 0;
    bool is_tiny_;
    double unit_;
    double next_reciprocal_ = reciprocal(x_ + 1);
    Real exact_below_;
    Real inverse_mean_;
    Real negligible_;
    Real beyond_ = -1.0;  ///< the last of a lane's own near cells, once it has started
    Count above_ = 0;     ///< observations beyond x
    Big pmf_ = 0.0;
    Big cdf_ = 0.0;
    Big tail_ = 0.0;
    Big resum_below_ = 0.0;
    Big inverse_expected_ = 0.0;  ///< 1 / (n p), whose own recurrence saves a division in every cell
    Big at_mode_ = 0.0;
    Big at_largest_ = 0.0;
  };

  Real first_ = 0.0;
  Big first_pmf_ = 0.0;
  Big first_tail_ = 0.0;
  int lowest_first_ = 0;
  int highest_first_ = 0;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
