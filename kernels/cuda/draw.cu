// The drawing kernels. With the samplers here, the kernels that evaluate need no registers for them.
#include "kernels/cuda/evaluate.cuh"

namespace poissonity::kernels::inline POISSONITY_ISA {

struct ScannedHistogram : StoredHistogram {
  static constexpr bool kIsOnlyScanned = true;
  using StoredHistogram::StoredHistogram;
};

template <bool kOnlyScans>
__device__ __forceinline__ void draw_and_keep(const cuda::Batch& batch) {
  const unsigned slot = blockIdx.x * cuda::kThreadsPerBlock + threadIdx.x;
  const Place start = Place::of(batch, slot);
  batch.wide[slot] = 0;
  if (!start.has_work(batch)) return;
  const Source source = start.source(batch);
  if (cost_of_drawing(source, start.range.n).instructions > batch.dense_allowance) {
    batch.wide[slot] = 1;
    return;
  }
  std::conditional_t<kOnlyScans, ScannedHistogram, StoredHistogram> histogram(batch, slot,
                                                                              lowest_row(source, start.range.n));
  if constexpr (kOnlyScans) {
    scan_into(histogram, batch, start, source.table);
  } else {
    draw(start.stream(batch.generation), source, start.range.n, histogram);
  }

  const Place place = Place::of(batch, afresh(slot));
  const Counts<double, StoredHistogram> counts(histogram, place.range.n);
  const double cost = cost_of_drawing(source, place.range.n).instructions + cost_of_evaluating(batch, counts);
  if (is_wide(counts, source.cap) || cost > batch.dense_allowance) {
    batch.wide[place.slot] = 1;
    return;
  }
  histogram.keep();
  if (batch.generation == 0 && place.range.refits)
    place.keep_null(batch, kOnlyScans ? PoissonModel::fit(counts) : fit_model(counts, place.range.refit));
}

__global__ void __launch_bounds__(cuda::kThreadsPerBlock, cuda::kOrdinaryBlocksPerMultiprocessor)
    scan_stored(const cuda::Batch batch) {
  draw_and_keep<true>(batch);
}

__global__ void __launch_bounds__(cuda::kThreadsPerBlock, cuda::kDrawingBlocksPerMultiprocessor)
    draw_stored(const cuda::Batch batch) {
  draw_and_keep<false>(batch);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA

int poissonity::kernels::cuda::launch_drawing(const Launch& launch) {
  return launch_kernel(launch.only_scans ? scan_stored : draw_stored, launch.batch.slots / kThreadsPerBlock, 0,
                       launch.stream, launch.batch);
}
