// The kernel of the families. Each thread draws a sample, fits it, evaluates the battery, and at warp speed does the
// same for a replicate of that fit.
#include "kernels/cuda/class_cost.hpp"
#include "kernels/cuda/evaluate_sparse.cuh"
#include "kernels/sources/class_histogram.hpp"
#include "kernels/statistics/class_battery.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// One sample's way through the kernel. Each step first asks the budget, and gives false if the sample must stop.
class FamilySample {
 public:
  __device__ __forceinline__ FamilySample(const cuda::Batch& batch, SparseBudget& budget, const Place& place)
      : batch_(batch), budget_(budget), place_(place), null_(place.range.by_class.null) {}

  __device__ __forceinline__ bool draw(bool is_replicate, SparseHistogram& histogram) {
    const SampleRange& range = place_.range;
    if (!affords(is_replicate ? cost_of_drawing_by_class(range.by_class, fit_, range.n, false)
                              : cost_of_drawing_under_family(range)))
      return false;
    draw_under_family(range, range.first + place_.offset, is_replicate ? &fit_ : nullptr, histogram);
    if (histogram.overflowed()) budget_.lacks_room(place_);
    if (!is_replicate) capped_ = histogram.capped(range.source.cap);
    return !histogram.overflowed();
  }

  __device__ __forceinline__ bool evaluate(const SparseHistogram& histogram, const Battery& battery, double* values) {
    const ClassSample<double, SparseHistogram> sample{histogram, null_.classes, place_.range.n};
    const ClassTally<double> tally = tally_from(sample, null_.classes.start);
    if (!affords(cost_of_fitting(null_, histogram.rows(), tally.highest))) return false;
    fit_ = fit_family(sample, tally, null_);
    const double lowest =
        fit_.inflation > 0 ? tally_from(sample, sample.first_class().last + 1).lowest_end : tally.lowest_end;
    const double reach = max(tally.highest, fit_.mean) - min(lowest, fit_.mean) - values_walked(null_.classes, fit_);
    if (fit_.mean > 0 && !affords(cost_of_class_statistics(batch_.cost, null_.classes, fit_, max(reach, 0.0))))
      return false;
    evaluate_classes(sample, tally, null_, fit_, battery, values + place_.slot, batch_.value_stride);
    return true;
  }

  /// Only once the sample is done, since the host counts those that it takes over.
  __device__ __forceinline__ void count_capped() const {
    if (capped_ > 0) atomicAdd(batch_.capped + (&place_.range - batch_.ranges), static_cast<cuda::Counter>(capped_));
  }

 private:
  __device__ __forceinline__ bool affords(double more) {
    spent_ += more;
    return budget_.affords(place_, spent_ - more, more, 1);
  }

  const cuda::Batch& batch_;
  SparseBudget& budget_;
  const Place& place_;
  const ClassNull& null_;
  Member<double> fit_;
  double spent_ = 0;
  double capped_ = 0;
};

__global__ void __launch_bounds__(cuda::kThreadsPerBlock, cuda::kDrawingBlocksPerMultiprocessor)
    evaluate_family(const cuda::Batch batch, const Battery battery) {
  const unsigned thread = blockIdx.x * cuda::kThreadsPerBlock + threadIdx.x;
  const unsigned threads = gridDim.x * cuda::kThreadsPerBlock;
  SparseBudget budget(batch);
  for (unsigned slot = thread; slot < batch.slots; slot += threads) {
    const Place place = Place::of(batch, slot);
    FamilySample sample(batch, budget, place);
    bool is_done = place.has_work(batch);
    POISSONITY_ROLLED
    for (int generation = 0; is_done && generation < (place.range.refits ? 2 : 1); ++generation) {
      SparseHistogram histogram(batch.sparse + thread, batch.sparse_rows, threads);
      double* values = batch.values + static_cast<std::size_t>(generation * battery.width) * batch.value_stride;
      is_done = sample.draw(generation > 0, histogram) && sample.evaluate(histogram, battery, values);
    }
    if (is_done) sample.count_capped();
  }
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA

int poissonity::kernels::cuda::launch_family(const Launch& launch) {
  return launch_kernel(evaluate_family, static_cast<std::size_t>(launch.batch.sparse_blocks), 0, launch.stream,
                       launch.batch, launch.battery);
}
