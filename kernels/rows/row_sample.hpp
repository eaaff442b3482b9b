// One sample with unequal means in each lane, as the words that it keeps between phases.
#pragma once

#include <cstddef>

#include "kernels/numbers/reproducible.hpp"
#include "kernels/rows/plan.hpp"
#include "kernels/sources/philox.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// An array with a number for each lane in each place. A GPU interleaves those of all its samples.
template <class Real>
struct LaneArray {
  double* start = nullptr;
  std::size_t slots = 0;

  [[nodiscard]] POISSONITY_FN double* address(int i) const {
    return start +
           static_cast<std::ptrdiff_t>(i) * (kOnCudaThreads ? static_cast<std::ptrdiff_t>(slots) : kWidth<Real>);
  }
  [[nodiscard]] POISSONITY_FN LaneArray from(int i) const { return {address(i), slots}; }
  POISSONITY_FN Real operator[](int i) const {
    Real value = 0.0;
    load(value, address(i));
    return value;
  }
  POISSONITY_FN void set(int i, const Real& value) const { store(value, address(i)); }
  POISSONITY_FN void add(int i, const Real& value) const { set(i, (*this)[i] + value); }
  POISSONITY_FN void fill(int first, int end, double value) const {
    POISSONITY_ROLLED
    for (int i = first; i < end; ++i) set(i, value);
  }
};

template <class Real>
POISSONITY_FN Real flag(const MaskOf<Real>& is_set) {
  return select(is_set, Real(1.0), Real(0.0));
}

POISSONITY_FN const double* row_of(const RowDesign& design, int row) {
  return design.columns + static_cast<std::ptrdiff_t>(row) * design.parameters;
}

/// x . beta for a block of rows.
template <class Real>
POISSONITY_FN void predict_block(const RowDesign& design, LaneArray<Real> beta, int row, Real (&sums)[kBlockRows]) {
  const double* x = row_of(design, row);
  const int p = design.parameters;
  POISSONITY_UNROLL
  for (Real& sum : sums) sum = 0.0;
  POISSONITY_ROLLED
  for (int j = 0; j < p; ++j) {
    const Real coefficient = beta[j];
    POISSONITY_UNROLL
    for (int r = 0; r < kBlockRows; ++r) sums[r] = sums[r] + coefficient * x[r * p + j];
  }
}

template <class Real>
POISSONITY_FN Real mean_of_row(const RowDesign& design, LaneArray<Real> parameters, int row) {
  if (design.fit == RowFit::known) return design.base[row];
  if (design.fit == RowFit::strata) return parameters[design.strata[row]] * design.base[row];
  const double* x = row_of(design, row);
  Real sum = 0.0;
  POISSONITY_ROLLED
  for (int j = 0; j < design.parameters; ++j) sum = sum + parameters[j] * x[j];
  return reproducible::exp(sum) * design.base[row];
}

/// The same bits, for a block of rows. Those past the last get 0.
template <class Real>
POISSONITY_FN void find_block_means(const RowDesign& design, LaneArray<Real> parameters, int row,
                                    Real (&means)[kBlockRows]) {
  if (design.fit != RowFit::regression) {
    POISSONITY_UNROLL
    for (int r = 0; r < kBlockRows; ++r)
      means[r] = row + r < design.rows ? mean_of_row(design, parameters, row + r) : Real(0.0);
    return;
  }
  predict_block(design, parameters, row, means);
  Real largest = 0.0;
  POISSONITY_UNROLL
  for (const Real& sum : means) largest = max(largest, abs(sum));
  // With many rows, a replicate's fit lies close to the sample's.
  const bool is_near = !kOnCudaThreads && all(largest < reproducible::kNearZero);
  POISSONITY_UNROLL
  for (int r = 0; r < kBlockRows; ++r)
    means[r] = (is_near ? reproducible::exp_near_zero(means[r]) : reproducible::exp(means[r])) * design.base[row + r];
}

template <class Real>
struct RowSample {
  const RowPlan& plan;
  const SampleRange& range;
  std::uint64_t item;
  RowTask task;
  LaneArray<Real> words;

  /// A warp-speed replicate comes from its sample's fit.
  [[nodiscard]] POISSONITY_FN RowSource source() const {
    return task.generation == 0 ? range.by_row.source : RowSource::fitted;
  }
  [[nodiscard]] POISSONITY_FN Stream<Real> stream() const {
    return {range, task.generation == 0 ? range.key : range.refit_key, item};
  }
  [[nodiscard]] POISSONITY_FN Real total() const { return words[plan.totals.to]; }
  /// Once the fit is over.
  [[nodiscard]] POISSONITY_FN MaskOf<Real> is_fitted() const {
    return words[kIsIterating] == 0.0 && total() > (plan.design.fit == RowFit::known ? -1.0 : 0.0);
  }
  [[nodiscard]] POISSONITY_FN LaneArray<Real> words_of(int segment) const {
    return words.from(plan.words + (segment - task.first) * plan.segment_words);
  }
};

/// A segment's sums by stratum. Only its first stratum can have begun in another segment, so only that is merged.
template <class Real>
class StratumSums {
 public:
  POISSONITY_FN StratumSums(const RowSample<Real>& s, const Gathering& gathering, int segment)
      : strata_(s.plan.design.strata),
        end_(s.plan.design.end_of(segment)),
        of_first_(s.words_of(segment).from(gathering.size)),
        by_stratum_(s.words.from(gathering.by_stratum)) {}

  POISSONITY_FN void add(int row, const Real& term) {
    sum_ = sum_ + term;
    if (row + 1 < end_ && strata_[row + 1] == strata_[row]) return;
    (is_first_ ? of_first_ : by_stratum_.from(strata_[row])).set(0, sum_);
    is_first_ = false;
    sum_ = 0.0;
  }

 private:
  const std::int32_t* strata_;
  int end_;
  bool is_first_ = true;
  LaneArray<Real> of_first_;
  LaneArray<Real> by_stratum_;
  Real sum_ = 0.0;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
