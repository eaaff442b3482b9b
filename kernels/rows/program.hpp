// The order of the phases that draw, fit and evaluate samples with unequal means. A CPU follows it for one group of
// lanes at a time, and a GPU for a whole batch, with a launch for each task.
#pragma once

#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// How much one task takes on. It changes no result.
struct RowStrides {
  int segments = 1;
  int matrix_rows = 1 << 30;
};

/// run(task) gives what any sample asks for. So does this, of its last task.
template <class Run>
unsigned run_row_program(const RowPlan& plan, RowSource source, int generation, RowStrides strides, Run run) {
  using enum RowPhase;
  const RowDesign& design = plan.design;
  const bool is_regression = design.fit == RowFit::regression;
  const bool keeps_totals = generation == 0 && source == RowSource::given_totals;
  int round = 0;
  const auto in_strides = [&](int size, int stride, auto visit) {
    for (int first = 0; first < size; first += stride) visit(first, size - first < stride ? size : first + stride);
  };
  const auto sweep = [&](RowPhase phase) {
    in_strides(design.segments(), strides.segments, [&](int first, int end) {
      if (keeps_totals && phase == statistics) run({split, generation, round, first, end});
      run({phase, generation, round, first, end, phase});
      run({merge, generation, round, first, end, phase});
    });
    if (phase != information || !is_regression) return;
    in_strides(design.parameters, strides.matrix_rows, [&](int first, int end) {
      run({factor, generation, round, first, end, phase});
    });
  };

  run({start, generation});
  if (!keeps_totals) sweep(totals);
  for (unsigned wants = is_regression ? kWantsAnotherStep : 0;
       (wants & kWantsAnotherStep) != 0 && round < plan.most_steps;) {
    if (++round > 1) sweep(information);
    wants = run({step, generation, round});
    if ((wants & kWantsDamping) == 0) continue;
    sweep(reach);
    run({damp, generation, round});
  }
  round = 0;
  if (plan.needs_final_information) sweep(information);
  if (plan.needs_statistics) sweep(statistics);
  return run({finish, generation});
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
