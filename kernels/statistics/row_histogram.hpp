// The tests on the histogram of all rows, against the mean of their Poisson laws.
//
// Beyond the highest mean, and below the lowest, the expected cells are kept relative to the law with that mean. An
// outlier then loses nothing to underflow.
#pragma once

#include "kernels/numbers/poisson_cdf.hpp"
#include "kernels/rows/row_sample.hpp"
#include "kernels/statistics/cell_counts.hpp"
#include "kernels/statistics/class_gaps.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Adds a row to the observed cells, and its law to the expected ones that follow them.
template <class Real>
POISSONITY_OUTLINED void add_to_histogram(LaneArray<Real> observed, int cells, Real y, Real mean, Real lowest,
                                          Real highest) {
  constexpr double kLeast = 1e-290;
  constexpr double kLeastRelative = 1e-22;
  const double end = cells - 1;
  const LaneArray<Real> expected = observed.from(cells);
  POISSONITY_ROLLED
  for (auto x = static_cast<int>(min(lowest_lane(y), end)), last = static_cast<int>(min(highest_lane(y), end));
       x <= last; ++x)
    observed.add(x, flag<Real>(y == static_cast<double>(x)));

  const Real mode = min(floor(mean), Real(end));
  const Real bounded = max(mean, Real(1e-300));
  const Real peak = exp(select(mode > 0.0, reproducible::log_poisson_pmf(mode, bounded), Real(-mean)));
  const auto first = static_cast<int>(lowest_lane(mode));
  const auto last = static_cast<int>(highest_lane(mode));
  const Real share = mean / max(highest, Real(1e-300));
  Real term = 0.0;
  POISSONITY_ROLLED
  for (int x = first; x < cells && (x <= last || any(term > 0.0)); ++x) {
    const auto is_beyond = highest < static_cast<double>(x);
    term = term * select(is_beyond, share, mean * reciprocal(x > 0 ? x : 1));
    term = select(term > select(is_beyond, Real(kLeastRelative), Real(kLeast)), term, Real(0.0));
    term = select(mode == static_cast<double>(x), peak, term);
    expected.add(x, term);
  }
  const Real inverse = 1.0 / bounded;
  term = 0.0;
  POISSONITY_ROLLED
  for (int x = last; x > 0 && (x >= first || any(term > 0.0)); --x) {
    const Real value = static_cast<double>(x);
    term = select(mode == value, peak, term) * (max(value, lowest) * inverse);
    term = select(term > select(value < lowest, Real(kLeastRelative), Real(kLeast)), term, Real(0.0));
    expected.add(x - 1, term);
  }
}

/// A sample's cells once all rows are in.
template <class Real>
class RowHistogram {
 public:
  POISSONITY_FN explicit RowHistogram(const RowSample<Real>& s)
      : n_(s.plan.design.rows),
        cells_(s.plan.cells),
        observed_(s.words.from(s.plan.statistics.to + s.plan.histogram)),
        pmf_(observed_.from(cells_)),
        cdf_(s.words.from(s.plan.tails)),
        tail_(cdf_.from(cells_)),
        lowest_(-s.words[s.plan.information.to + kMinusLowestMean]),
        highest_(s.words[s.plan.information.to + kHighestMean]),
        largest_(s.words[s.plan.statistics.to + kLargestCount]),
        last_(select(s.is_fitted(), last_cell_for(max(highest_, largest_)), Real(0.0))) {}

  [[nodiscard]] POISSONITY_FN bool has_room() const { return all(last_ < static_cast<double>(cells_)); }

  /// It also turns the cells into probabilities, for pooled().
  [[nodiscard]] POISSONITY_OUTLINED ClassGaps<Real> gaps() const {
    const auto end = static_cast<int>(highest_lane(last_));
    // Downwards: the scale below the lowest mean, and the tails in the scale beyond the highest.
    Real low_scale = 1.0;
    Real tail = 0.0;
    POISSONITY_ROLLED
    for (int x = end; x >= 0; --x) {
      cdf_.set(x, low_scale);
      tail_.set(x, tail);
      tail = select(last_ < static_cast<double>(x), Real(0.0), (tail + pmf_[x] * low_scale) * rise_to(x));
      low_scale = flushed(low_scale * fall_from(x));
    }
    ClassGaps<Real> sums;
    Real high_scale = 1 / n_;
    Real head = 0.0;
    Real seen = 0.0;
    POISSONITY_ROLLED
    for (int x = 0; x <= end; ++x) {
      high_scale = flushed(high_scale * rise_to(x));
      head = head * fall_from(x) + pmf_[x] * high_scale;
      const Real weight = pmf_[x] / (head * tail_[x]);
      const auto is_inside = last_ > static_cast<double>(x);
      pmf_.set(x, pmf_[x] * cdf_[x] * high_scale);
      cdf_.set(x, head * cdf_[x]);
      tail_.set(x, tail_[x] * high_scale);
      seen = seen + observed_[x];
      const Real gap = select(is_inside, class_gap(seen, n_, cdf_[x], tail_[x]), Real(0.0));
      sums = {max(sums.ks, abs(gap)), sums.cvm + square(gap) * pmf_[x],
              sums.anderson_darling + select(gap == 0.0, Real(0.0), square(gap) * weight)};
    }
    return {sqrt(n_) * sums.ks, n_ * sums.cvm, n_ * sums.anderson_darling};
  }

  /// The power divergence with exponent a, which at 1 is Pearson's statistic. The ends are pooled as in
  /// cell_counts.hpp. Between far means a class may expect under 1e-280, and is then taken to expect that.
  [[nodiscard]] POISSONITY_OUTLINED Real pooled(double a, double least) const {
    if (n_ < 2 * least) return kUndefined;
    const double enough = least * (1 - 1e-9) / n_;
    Real sum = 0.0;
    Real seen = 0.0;
    Real taken = 0.0;
    auto is_open = last_ > 0.0;
    auto has_started = last_ < 0.0;
    POISSONITY_ROLLED
    for (int x = 0; any(is_open); ++x) {
      seen = seen + observed_[x];
      const auto is_last = largest_ <= static_cast<double>(x) || tail_[x] < enough;
      const auto counts = is_open && (has_started || (!is_last && cdf_[x] >= enough));
      is_open = is_open && !is_last;
      if (!any(counts)) continue;
      const Real observed = select(counts, select(is_last, Real(n_), seen) - taken, Real(0.0));
      const Real share = select(is_last, pmf_[x] + tail_[x], select(has_started, pmf_[x], cdf_[x]));
      const Real expected = max(Real(n_ * share), Real(1e-280));
      const Real surplus = select(abs(Real(observed - expected)) > 1e-10 * expected, observed - expected, Real(0.0));
      Real term = square(surplus) / expected;
      if (a != 1) {
        const Real log_ratio = log1p(select(observed > 0.0, surplus / expected, Real(0.0)));
        term = divergence_term(a, observed, expected, surplus, log_ratio, [](const Real& v) { return expm1(v); });
      }
      sum = select(counts, sum + term, sum);
      taken = taken + observed;
      has_started = has_started || counts;
    }
    return select(has_started, sum, Real(kUndefined));
  }

 private:
  /// Arithmetic on subnormal numbers is slow.
  POISSONITY_FN static Real flushed(const Real& x) { return select(x > 1e-290, x, Real(0.0)); }
  /// The scale at x over that at x - 1, beyond the highest mean; and its inverse, below the lowest.
  [[nodiscard]] POISSONITY_FN Real rise_to(int x) const {
    return x == 0 ? Real(1.0) : min(Real(highest_ * reciprocal(x)), Real(1.0));
  }
  [[nodiscard]] POISSONITY_FN Real fall_from(int x) const {
    return static_cast<double>(x) / max(lowest_, Real(x > 0 ? x : 1));
  }

  double n_;
  int cells_;
  LaneArray<Real> observed_;
  LaneArray<Real> pmf_;
  LaneArray<Real> cdf_;
  LaneArray<Real> tail_;
  Real lowest_;
  Real highest_;
  Real largest_;
  Real last_;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
