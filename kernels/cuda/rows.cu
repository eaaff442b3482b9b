// The kernels for unequal means: one for each phase of rows/program.hpp. A thread takes one part of one sample's task,
// and a warp the same part of neighbouring samples, so that it reads each row of the design once.
#include "kernels/cuda/evaluate.cuh"
#include "kernels/rows/phases.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// While a regression iterates, a sample that is done sits out.
__device__ __forceinline__ bool sits_out(const RowSample<double>& sample) {
  const RowTask& task = sample.task;
  if (task.round == 0 || task.phase == RowPhase::step) return false;
  return sample.words[task.phase == RowPhase::damp || task.sweep == RowPhase::reach ? kNeedsDamping : kIsIterating] ==
         0;
}

template <RowPhase kPhase>
__global__ void __launch_bounds__(cuda::kThreadsPerBlock, cuda::kDrawingBlocksPerMultiprocessor)
    run_row_task(const cuda::Batch batch, const Battery battery, const cuda::RowWork work) {
  const auto blocks_in_a_part = static_cast<unsigned>(batch.slots / cuda::kThreadsPerBlock);
  const Place place = Place::of(batch, blockIdx.x % blocks_in_a_part * cuda::kThreadsPerBlock + threadIdx.x);
  if (place.offset >= place.range.count) return;
  const RowSample<double> sample{
      *work.plan, place.range, place.range.first + place.offset, work.task, {work.words + place.slot, batch.slots}};
  if (sits_out(sample)) return;
  const unsigned wants = run_phase<kPhase>(sample, static_cast<int>(blockIdx.x / blocks_in_a_part), battery,
                                           batch.values + place.slot, batch.value_stride);
  if ((wants & kWantsAnotherStep) != 0) atomicAdd(&work.wants->another_step, cuda::Counter{1});
  if ((wants & kWantsDamping) != 0) atomicAdd(&work.wants->damping, cuda::Counter{1});
  if ((wants & kLacksCells) != 0) {
    batch.left_to_host[place.slot] = 1;
    atomicAdd(&batch.totals->left_to_host, cuda::Counter{1});
  }
}

struct RowLauncher {
  const cuda::Launch& launch;
  const cuda::RowWork& work;
  std::size_t blocks;

  template <RowPhase kPhase>
  int operator()() const {
    return launch_kernel(run_row_task<kPhase>, blocks, 0, launch.stream, launch.batch, launch.battery, work);
  }
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA

int poissonity::kernels::cuda::launch_row_task(const Launch& launch, const RowPlan& plan, const RowWork& work) {
  const std::size_t blocks =
      launch.batch.slots / kThreadsPerBlock * static_cast<std::size_t>(parts_of(plan, work.task, true));
  return with_phase(work.task.phase, RowLauncher{launch, work, blocks});
}
