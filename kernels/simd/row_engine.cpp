// Draws, refits and evaluates samples with unequal means across vector lanes. Compiled once for each instruction set.
#include "kernels/simd/row_engine.hpp"

#include "kernels/rows/phases.hpp"
#include "kernels/rows/program.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {
namespace {

template <RowPhase kPhase>
POISSONITY_OUTLINED unsigned run_parts(const RowSample<LaneReal>& sample, const Battery& battery, double* values,
                                       std::size_t stride) {
  unsigned wants = 0;
  for (int part = 0, parts = parts_of(sample.plan, sample.task, false); part < parts; ++part)
    wants |= run_phase<kPhase>(sample, part, battery, values, stride);
  return wants;
}

}  // namespace

Shortage evaluate_by_row(const SampleRange& range, const Battery& battery, const Workspace& workspace, double* values,
                         std::size_t stride) {
  const RowPlan& plan = *workspace.row_plan;
  for (std::uint32_t start = 0; start < range.count; start += kWidth<LaneReal>) {
    const auto run = [&](const RowTask& task) {
      const RowSample<LaneReal> sample{plan, range, range.first + start, task, {workspace.row_words}};
      return with_phase(task.phase,
                        [&]<RowPhase kPhase>() { return run_parts<kPhase>(sample, battery, values + start, stride); });
    };
    for (int generation = 0; generation < (range.refits ? 2 : 1); ++generation) {
      if (run_row_program(plan, range.by_row.source, generation, {}, run) == kLacksCells) return Shortage::rows;
    }
  }
  return Shortage::none;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
