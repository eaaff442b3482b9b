// Counts with unequal means, row by row. But for given totals, each is a pure function of its row, and so can be drawn
// again instead of stored.
#pragma once

#include "kernels/rows/row_sample.hpp"
#include "kernels/sources/variates.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Up to here a search of the cdf is faster than rejection, which goes on until its last lane accepts.
constexpr double kRowsRejectFromMean = 64;

/// Inversion, for a mean below that, from `pmf` = e^-mean. If the mean is the same in all lanes, so is the cdf.
template <class Real, class Mean>
POISSONITY_FN Real invert_poisson(const Real& u, const Mean& mean, Mean pmf) {
  constexpr int kStepsAtOnce = kWidth < Real >> 1 ? 4 : 1;
  Mean cdf = pmf;
  Real count = 0.0;
  for (int k = 1; any(u > Real(cdf));) {
    POISSONITY_UNROLL
    for (int step = 0; step < kStepsAtOnce; ++step, ++k) {
      count = count + flag<Real>(u > Real(cdf));
      pmf = pmf * (mean * reciprocal(k));
      // This ends the search if rounding leaves the cdf below u. The first pmf is above 2^-93.
      cdf = cdf + select(pmf > 0x1p-100, pmf, Mean(1.0));
    }
  }
  return count;
}

template <class Real>
POISSONITY_OUTLINED Real large_poisson(Stream<Real> stream, int row, Real mean) {
  return poisson_by_rejection(stream, row, max(mean, Real(kRowsRejectFromMean)), mean >= kRowsRejectFromMean);
}

/// A count of an alternative with this mean.
template <class Real>
POISSONITY_OUTLINED Real departing_count(Stream<Real> stream, int row, RowLaw law, double argument, double mean) {
  if (!(mean > 0)) return 0.0;
  if (law == RowLaw::underdispersion) {
    // A quotient that is whole but for rounding takes no further trial.
    const double trials = -floor(-mean / (1 - argument) * (1 - 0x1p-48));
    return binomial<Real>(stream, Purpose::count, row, trials, mean / trials);
  }
  Real rate = 0.0;
  if (law == RowLaw::zero_inflation) {
    rate = select(uniform(stream.quad(Purpose::component, row), 0) < argument, rate, Real(mean / (1 - argument)));
  } else {
    const double scale = law == RowLaw::gamma_frailty ? mean * argument : argument - 1;
    rate = gamma_variate<Real>(stream, row, mean / scale, rate == 0.0) * scale;
  }
  return poisson<Real>(stream, row, min(rate, Real(kHighestRate)));
}

/// Gives a segment's counts, in the order of its rows.
template <class Real>
class RowDrawer {
 public:
  POISSONITY_FN RowDrawer(const RowSample<Real>& s, int segment)
      : s_(s), stream_(s.stream()), source_(s.source()), segment_(segment) {}

  POISSONITY_FN Real next(int row) {
    const RowDraw& draw = s_.range.by_row;
    if (source_ == RowSource::observed) return draw.numbers[row];
    if (source_ == RowSource::given_totals) return next_given_totals(row);
    if (source_ == RowSource::law && draw.law != RowLaw::poisson)
      return departing_count(stream_, row, draw.law, draw.argument, draw.numbers[row]);
    if (source_ == RowSource::law) {
      const double mean = draw.numbers[row];
      const double zero = row == segment_ * kSegmentRows ? reproducible::exp(-mean) : next_zero_;
      // A row ahead, so that it is ready when a mispredicted search ends.
      if (row + 1 < draw.number_count) next_zero_ = reproducible::exp(-draw.numbers[row + 1]);
      return mean < kRowsRejectFromMean ? invert_poisson(uniform_of(row), mean, zero)
                                        : large_poisson<Real>(stream_, row, mean);
    }
    const Real mean = mean_of_row(s_.plan.design, s_.words.from(s_.plan.parent), row) * s_.words[kHasParent];
    const auto is_small = mean < kRowsRejectFromMean;
    const Real small = select(is_small, mean, Real(0.0));
    const Real count = any(is_small) ? invert_poisson(uniform_of(row), small, reproducible::exp(Real(-small))) : small;
    return all(is_small) ? count : count + large_poisson(stream_, row, mean);
  }

 private:
  /// Two rows share a quad.
  POISSONITY_FN Real uniform_of(int row) {
    if (row == spare_row_) return spare_;
    const auto quad = stream_.quad(Purpose::words, row / 2);
    spare_row_ = row | 1;
    spare_ = uniform(quad, 1);
    return row == spare_row_ ? spare_ : uniform(quad, 0);
  }

  POISSONITY_FN Real next_given_totals(int row) {
    const RowDesign& design = s_.plan.design;
    const int stratum = design.strata[row];
    const bool is_first = row == segment_ * kSegmentRows;
    if (is_first || stratum != design.strata[row - 1]) {
      const LaneArray<Real> split = s_.words_of(segment_ + 1);
      left_ = is_first ? split[kEventsBefore] : s_.words[s_.plan.fit + stratum];
      if (stratum == design.strata[design.end_of(segment_) - 1]) left_ = left_ - split[kEventsAfter];
    }
    const Real count = binomial<Real>(stream_, Purpose::count, row, left_, design.hazards[row]);
    left_ = left_ - count;
    return count;
  }

  const RowSample<Real>& s_;
  Stream<Real> stream_;
  RowSource source_;
  int segment_;
  int spare_row_ = -1;
  Real spare_ = 0.0;
  double next_zero_ = 0;
  Real left_ = 0.0;
};

/// Given the totals, shares each stratum's events out among the task's segments, which can then be drawn side by side.
template <class Real>
POISSONITY_FN void split_totals(const RowSample<Real>& s) {
  const RowDesign& design = s.plan.design;
  Real carried = s.words[kEventsCarried];
  POISSONITY_ROLLED
  for (int segment = s.task.first; segment < s.task.end; ++segment) {
    const int row = segment * kSegmentRows;
    const int first = design.strata[row];
    const int last = design.strata[design.end_of(segment) - 1];
    const Real before = row > 0 && design.strata[row - 1] == first ? carried : s.words[s.plan.fit + first];
    carried = binomial<Real>(s.stream(), Purpose::cell, segment, first == last ? before : s.words[s.plan.fit + last],
                             design.beyond[segment]);
    s.words_of(segment + 1).set(kEventsBefore, before);
    s.words_of(segment + 1).set(kEventsAfter, carried);
  }
  s.words.set(kEventsCarried, carried);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
