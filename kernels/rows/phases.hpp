// What each phase of program.hpp does to a sample.
#pragma once

#include "kernels/statistics/row_tests.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

template <class Real>
POISSONITY_FN void start_sample(const RowSample<Real>& s) {
  const RowPlan& plan = s.plan;
  const bool is_replicate = s.task.generation > 0;
  const bool has_parameters = s.source() == RowSource::fitted || s.source() == RowSource::given_totals;
  s.words.set(kHasParent, is_replicate ? flag<Real>(s.is_fitted()) : Real(1.0));
  Real total = 0.0;
  POISSONITY_ROLLED
  for (int j = 0; j < plan.design.parameters; ++j) {
    Real parameter = 0.0;
    if (has_parameters) parameter = is_replicate ? s.words[plan.fit + j] : Real(s.range.by_row.numbers[j]);
    s.words.set(plan.parent + j, parameter);
    if (s.source() != RowSource::given_totals) parameter = 0.0;
    s.words.set(plan.fit + j, parameter);
    s.words.set(plan.step + j, 0.0);
    total = total + parameter;
  }
  s.words.set(plan.totals.to, total);
  s.words.set(kIsIterating, 0.0);
  s.words.set(kEventsCarried, 0.0);
}

/// All that a fit needs of the counts: their total, and their sum by stratum or times each column.
template <class Real>
POISSONITY_FN void sum_totals(const RowSample<Real>& s, int segment) {
  const RowPlan& plan = s.plan;
  const LaneArray<Real> sums = s.words_of(segment);
  const int coefficients = plan.totals.size - 1;
  sums.fill(0, plan.totals.size, 0);
  RowDrawer<Real> drawer(s, segment);
  StratumSums<Real> by_stratum(s, plan.totals, segment);
  POISSONITY_ROLLED
  for (int row = segment * kSegmentRows, end = plan.design.end_of(segment); row < end; ++row) {
    const Real y = drawer.next(row);
    if (plan.kept_counts > 0) s.words.set(plan.kept_counts + row, y);
    if (plan.design.fit == RowFit::strata) by_stratum.add(row, y);
    sums.add(0, y);
    POISSONITY_ROLLED
    for (int j = 0; j < coefficients; ++j) sums.add(1 + j, y * row_of(plan.design, row)[j]);
  }
}

/// Adds one word of the task's segments to the sweep's result. The word after the last is their first strata's.
template <class Real>
POISSONITY_FN void merge_word(const RowSample<Real>& s, int word) {
  const Gathering& gathering = s.plan.gathering(s.task.sweep);
  POISSONITY_ROLLED
  for (int segment = s.task.first; segment < s.task.end; ++segment) {
    const Real part = s.words_of(segment)[word];
    if (word == gathering.size) {
      s.words.add(gathering.by_stratum + s.plan.design.strata[static_cast<std::ptrdiff_t>(segment) * kSegmentRows],
                  part);
    } else if (segment == 0) {
      s.words.set(gathering.to + word, part);
    } else {
      const Real so_far = s.words[gathering.to + word];
      s.words.set(gathering.to + word, word < gathering.maxima ? max(so_far, part) : Real(so_far + part));
    }
  }
}

/// The parts of a task, which may run side by side. With `in_bands`, a segment's information has several.
POISSONITY_FN int parts_of(const RowPlan& plan, const RowTask& task, bool in_bands) {
  if (task.phase == RowPhase::merge)
    return plan.gathering(task.sweep).size + (plan.gathering(task.sweep).by_stratum > 0 ? 1 : 0);
  if (task.phase > RowPhase::statistics) return 1;
  return (task.end - task.first) * (task.phase == RowPhase::information && in_bands ? plan.design.bands() : 1);
}

/// One part of the sample's task. `values` is where the sample's first column goes. Gives what the sample asks for.
template <RowPhase kPhase, class Real>
POISSONITY_FN unsigned run_phase(const RowSample<Real>& s, int part, const Battery& battery, double* values,
                                 std::size_t stride) {
  using enum RowPhase;
  if constexpr (kPhase == information) {
    const int bands = kOnCudaThreads ? s.plan.design.bands() : 1;
    const int band = part % bands;
    sum_information(s, s.task.first + part / bands, band * s.plan.design.band_rows(),
                    band + 1 < bands ? (band + 1) * s.plan.design.band_rows() : s.plan.design.parameters);
  }
  if constexpr (kPhase == start) start_sample(s);
  if constexpr (kPhase == totals) sum_totals(s, s.task.first + part);
  if constexpr (kPhase == reach) find_reach(s, s.task.first + part);
  if constexpr (kPhase == statistics) sum_statistics(s, battery, s.task.first + part);
  if constexpr (kPhase == factor) factor_information(s);
  if constexpr (kPhase == damp) take_damped_step(s);
  if constexpr (kPhase == split) split_totals(s);
  if constexpr (kPhase == merge) merge_word(s, part);
  if constexpr (kPhase == step) return take_step(s, s.task.round == 1);
  if constexpr (kPhase == finish)
    return evaluate_rows(s, battery, values + static_cast<std::size_t>(s.task.generation * battery.width) * stride,
                         stride);
  return 0;
}

/// Calls visit.template operator()<phase>().
template <class Visit>
auto with_phase(RowPhase phase, Visit visit) {
  switch (phase) {
#define POISSONITY_PHASE(name) \
  case RowPhase::name:         \
    return visit.template operator()<RowPhase::name>();
    POISSONITY_PHASE(totals)
    POISSONITY_PHASE(information)
    POISSONITY_PHASE(reach)
    POISSONITY_PHASE(statistics)
    POISSONITY_PHASE(start)
    POISSONITY_PHASE(factor)
    POISSONITY_PHASE(step)
    POISSONITY_PHASE(damp)
    POISSONITY_PHASE(split)
    POISSONITY_PHASE(merge)
#undef POISSONITY_PHASE
    case RowPhase::finish:
      break;
  }
  return visit.template operator()<RowPhase::finish>();
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
