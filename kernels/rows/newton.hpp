// The maximum likelihood fit of a Poisson regression, by Newton's steps from beta = 0. It decides the draws of
// replicates, so it gives the same bits everywhere.
#pragma once

#include "kernels/rows/row_sample.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// One segment's extreme means, and under a regression the rows from `first` to before `end` of its information.
template <class Real>
POISSONITY_FN void sum_information(const RowSample<Real>& s, int segment, int first, int end) {
  const RowDesign design = s.plan.design;
  const int p = design.parameters;
  const int last_row = design.end_of(segment) - 1;
  const LaneArray<Real> fit = s.words.from(s.plan.fit);
  const LaneArray<Real> sums = s.words_of(segment);
  const LaneArray<Real> expected = sums.from(kMeanWords);
  const int kept_means = s.task.round == 0 ? s.plan.kept_means : 0;
  Real highest = 0.0;
  Real lowest = kInfinity;
  if (design.fit == RowFit::regression) {
    expected.fill(first, end, 0);
    expected.fill(p + triangle(first), p + triangle(end), 0);
  }
  POISSONITY_ROLLED
  for (int row = segment * kSegmentRows; row <= last_row; row += kBlockRows) {
    Real means[kBlockRows];
    find_block_means(design, fit, row, means);
    POISSONITY_UNROLL
    for (int r = 0; r < kBlockRows; ++r) {
      if (row + r > last_row) continue;
      if (kept_means > 0) s.words.set(kept_means + row + r, means[r]);
      highest = max(highest, means[r]);
      lowest = min(lowest, means[r]);
    }
    if (design.fit != RowFit::regression) continue;
    static_assert(kBlockRows == 4);
    const double* x0 = row_of(design, row);
    const double* x1 = x0 + p;
    const double* x2 = x1 + p;
    const double* x3 = x2 + p;
    POISSONITY_ROLLED
    for (int j = first; j < end; ++j) {
      const Real w0 = means[0] * x0[j];
      const Real w1 = means[1] * x1[j];
      const Real w2 = means[2] * x2[j];
      const Real w3 = means[3] * x3[j];
      expected.add(j, (w0 + w1) + (w2 + w3));
      const LaneArray<Real> entries = expected.from(p + triangle(j));
      POISSONITY_ROLLED
      for (int k = 0; k <= j; ++k) entries.add(k, (w0 * x0[k] + w1 * x1[k]) + (w2 * x2[k] + w3 * x3[k]));
    }
  }
  if (first > 0) return;
  sums.set(kHighestMean, highest);
  sums.set(kMinusLowestMean, -lowest);
}

template <class Real>
POISSONITY_FN LaneArray<Real> matrix_of(const RowSample<Real>& s) {
  return s.words.from(s.plan.information.to + kMeanWords + s.plan.design.parameters);
}

/// Turns the task's rows of the information into those of L D L', with 1 / D on the diagonal. At a pivot that is not
/// positive that is 0, which leaves its direction alone.
template <class Real>
POISSONITY_FN void factor_information(const RowSample<Real>& s) {
  const LaneArray<Real> matrix = matrix_of(s);
  POISSONITY_ROLLED
  for (int j = s.task.first; j < s.task.end; ++j) {
    const LaneArray<Real> row = matrix.from(triangle(j));
    POISSONITY_ROLLED
    for (int k = 1; k < j; ++k) {
      const LaneArray<Real> above = matrix.from(triangle(k));
      Real sum = row[k];
      POISSONITY_ROLLED
      for (int m = 0; m < k; ++m) sum = sum - row[m] * above[m];
      row.set(k, sum);
    }
    Real pivot = row[j] * (1 + 1e-13);
    POISSONITY_ROLLED
    for (int k = 0; k < j; ++k) {
      const Real scaled = row[k] * matrix[triangle(k) + k];
      pivot = pivot - scaled * row[k];
      row.set(k, scaled);
    }
    row.set(j, select(pivot > 1e-300, 1.0 / pivot, Real(0.0)));
  }
}

/// b' I^-1 b, from the factored information. It leaves D^-1 L^-1 b in `b`.
template <class Real>
POISSONITY_FN Real solve_forwards(const RowSample<Real>& s, LaneArray<Real> b) {
  const LaneArray<Real> matrix = matrix_of(s);
  const int p = s.plan.design.parameters;
  POISSONITY_ROLLED
  for (int j = 1; j < p; ++j) {
    Real sum = b[j];
    POISSONITY_ROLLED
    for (int k = 0; k < j; ++k) sum = sum - matrix[triangle(j) + k] * b[k];
    b.set(j, sum);
  }
  Real form = 0.0;
  POISSONITY_ROLLED
  for (int j = 0; j < p; ++j) {
    const Real scaled = b[j] * matrix[triangle(j) + j];
    form = form + scaled * b[j];
    b.set(j, scaled);
  }
  return form;
}

template <class Real>
POISSONITY_FN void move_fit(const RowSample<Real>& s, const MaskOf<Real>& moves, const Real& share) {
  const LaneArray<Real> fit = s.words.from(s.plan.fit);
  POISSONITY_ROLLED
  for (int j = 0; j < s.plan.design.parameters; ++j)
    fit.set(j, select(moves, fit[j] + share * s.words[s.plan.step + j], fit[j]));
}

/// Newton's step, or a request to damp it. The first needs no sweep, since the information is then the identity.
template <class Real>
POISSONITY_FN unsigned take_step(const RowSample<Real>& s, bool is_first) {
  const RowDesign& design = s.plan.design;
  const int p = design.parameters;
  const LaneArray<Real> step = s.words.from(s.plan.step);
  const auto is_active = (is_first ? s.total() : s.words[kIsIterating]) > 0.0;
  POISSONITY_ROLLED
  for (int j = 0; j < p; ++j) {
    const Real expected = is_first ? Real(design.centre[j]) : s.words[s.plan.information.to + kMeanWords + j];
    step.set(j, s.words[s.plan.totals.to + 1 + j] - expected);
  }
  const Real gain = is_first ? Real(0.0) : solve_forwards(s, step);
  Real length = 0.0;
  POISSONITY_ROLLED
  for (int j = p - 1; j >= 0; --j) {
    const Real part = step[j];
    length = length + square(part);
    POISSONITY_ROLLED
    for (int k = 0; k < j && !is_first; ++k) step.add(k, -(matrix_of(s)[triangle(j) + k] * part));
  }
  // A whole step raises the likelihood if no row's log mean rises by over 1, which its length can show without a sweep.
  const auto is_long = is_active && length * square(design.longest_row) > 1.0;
  const auto goes_on = is_active && !((is_first ? length : gain) <= 1e-12);
  move_fit(s, is_active && !is_long, Real(1.0));
  s.words.set(kNeedsDamping, flag<Real>(is_long));
  s.words.set(kIsIterating, flag<Real>(goes_on));
  return (any(goes_on) ? kWantsAnotherStep : 0) | (any(is_long) ? kWantsDamping : 0);
}

/// The most that the step would add to the log mean of a segment's row.
template <class Real>
POISSONITY_FN void find_reach(const RowSample<Real>& s, int segment) {
  const RowDesign design = s.plan.design;
  Real reach = 0.0;
  POISSONITY_ROLLED
  for (int row = segment * kSegmentRows; row < design.end_of(segment); row += kBlockRows) {
    Real rises[kBlockRows];
    predict_block(design, s.words.from(s.plan.step), row, rises);
    POISSONITY_UNROLL
    for (const Real& rise : rises) reach = max(reach, rise);
  }
  s.words_of(segment).set(0, reach);
}

/// ln(1 + r) / r of a step with reach r always raises the likelihood, so there is no line search.
template <class Real>
POISSONITY_FN void take_damped_step(const RowSample<Real>& s) {
  const auto moves = s.words[kNeedsDamping] > 0.0;
  const Real reach = select(moves, s.words[s.plan.reach.to], Real(0.0));
  const Real bounded = max(reach, Real(1.0));
  move_fit(s, moves, select(reach > 1.0, reproducible::log(Real(1.0 + bounded)) / bounded, Real(1.0)));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
