// Draws samples for the kernels that only evaluate, which so need no registers for samplers.
#include "kernels/cuda/evaluate.cuh"

namespace poissonity::kernels::inline POISSONITY_ISA {

__global__ void __launch_bounds__(cuda::kThreadsPerBlock, 1) draw_stored(const cuda::Batch batch) {
  const Place place = Place::of(batch, blockIdx.x * cuda::kThreadsPerBlock + threadIdx.x);
  batch.wide[place.slot] = 0;
  if (!place.has_work(batch)) return;
  const Source source = place.source(batch);
  StoredTally tally(batch, place.slot, window_start(source, place.segment.n));
  draw(place.stream(batch.stage), source, place.segment.n, tally);
  const Counts<double, StoredTally> counts(tally, place.segment.n);
  if (is_wide(counts, source.cap)) {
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
