// Draws samples for the kernels that only evaluate, which so need no registers for samplers.
#include "kernels/cuda/evaluate.cuh"

namespace poissonity::kernels::inline POISSONITY_ISA {

// Three blocks to a multiprocessor is the most that leaves the samplers enough registers.
__global__ void __launch_bounds__(cuda::kThreadsPerBlock, 3) draw_stored(const cuda::Batch batch) {
  const unsigned slot = blockIdx.x * cuda::kThreadsPerBlock + threadIdx.x;
  const Place start = Place::of(batch, slot);
  batch.wide[slot] = 0;
  if (!start.has_work(batch)) return;
  const Source source = start.source(batch);
  if (cost_of_drawing(source, start.segment.n).instructions > batch.dense_allowance) {
    batch.wide[slot] = 1;
    return;
  }
  StoredTally tally(batch, slot, window_start(source, start.segment.n));
  draw(start.stream(batch.stage), source, start.segment.n, tally);

  const Place place = Place::of(batch, afresh(slot));
  const Counts<double, StoredTally> counts(tally, place.segment.n);
  const double cost = cost_of_drawing(source, place.segment.n).instructions + cost_of_evaluating(batch, counts);
  if (is_wide(counts, source.cap) || cost > batch.dense_allowance) {
    batch.wide[place.slot] = 1;
    return;
  }
  tally.keep();
  if (batch.stage == 0 && place.segment.refit != Family::none)
    place.keep_null(batch, fit_null(counts, place.segment.refit));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA

int poissonity::kernels::cuda::launch_drawing(const Launch& launch) {
  return launch_kernel(draw_stored, launch.batch.slots / kThreadsPerBlock, 0, launch.stream, launch.batch);
}
