// The kernel of samples that are too wide for a dense histogram, and the launches that evaluate a batch.
#pragma once

#include "kernels/cuda/block_histogram.cuh"
#include "kernels/cuda/evaluate.cuh"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Keeps a thread of the sparse kernel, and the whole batch, within their time.
class SparseBudget {
 public:
  __device__ __forceinline__ explicit SparseBudget(const cuda::Batch& batch) : batch_(batch) {}

  /// Whether to go on with a sample that has cost `so_far` and would cost `more`, on each of so many threads.
  __device__ __forceinline__ bool affords(const Place& place, double so_far, double more, int threads) {
    if (so_far + more > batch_.budget.per_sample) {
      leave_to_host(place);
      return false;
    }
    spent_ += more;
    const cuda::Counter by_all =
        atomicAdd(&batch_.totals->sparse_instructions, static_cast<cuda::Counter>(more * threads));
    const bool within = spent_ <= 2 * batch_.budget.per_sample &&
                        static_cast<double>(by_all) <= cuda::kSparseShare * batch_.budget.per_batch;
    // The host runs the batch again with fewer samples, down to one block.
    if (within || batch_.slots == cuda::kThreadsPerBlock) return true;
    give_up(place, batch_.totals->over_budget);
    return false;
  }

  /// Whether a sample goes to the host depends on that sample alone, so no result depends on the batch.
  __device__ __forceinline__ void leave_to_host(const Place& place) const {
    std::uint8_t& generation = batch_.left_to_host[place.slot];
    if (generation == 0) generation = static_cast<std::uint8_t>(1 + batch_.generation);
    give_up(place, batch_.totals->left_to_host);
  }

  __device__ __forceinline__ void lacks_room(const Place& place) const {
    batch_.sparse_rows < cuda::kMostSparseRows ? give_up(place, batch_.totals->sparse_shortages) : leave_to_host(place);
  }

  __device__ __forceinline__ void give_up(const Place& place, cuda::Counter& reason) const {
    atomicAdd(&reason, cuda::Counter{1});
    // Generation 1 still needs some null to draw from.
    if (batch_.generation == 0) place.keep_null(batch_, {0, 0});
  }

 private:
  const cuda::Batch& batch_;
  double spent_ = 0;
};

/// A thread, or a whole block, that draws one sparse histogram after another in memory of its own.
class SparseWorker {
 public:
  __device__ __forceinline__ SparseWorker(const cuda::Batch& batch, bool is_block)
      : batch_(batch), budget_(batch), is_block_(is_block) {}

  [[nodiscard]] __device__ __forceinline__ unsigned number() const {
    return is_block_ ? blockIdx.x : blockIdx.x * cuda::kThreadsPerBlock + threadIdx.x;
  }
  [[nodiscard]] __device__ __forceinline__ unsigned workers() const {
    return is_block_ ? gridDim.x : gridDim.x * cuda::kThreadsPerBlock;
  }
  /// The one thread that keeps the accounts.
  [[nodiscard]] __device__ __forceinline__ bool leads() const { return !is_block_ || threadIdx.x == 0; }

  __device__ __forceinline__ bool affords(const Place& place, double so_far, double more) {
    const bool answer = leads() && budget_.affords(place, so_far, more, is_block_ ? cuda::kThreadsPerBlock : 1);
    return is_block_ ? BlockHistogram::agree_on(answer) : answer;
  }

  /// False if it found no room. The host then runs the batch again with more, or takes the sample itself.
  __device__ __forceinline__ bool draw_into(SparseHistogram& histogram, const Place& place,
                                            const Source& source) const {
    if (is_block_) {
      BlockHistogram together(batch_.sparse + 2 * static_cast<std::size_t>(batch_.block_rows) * number(),
                              batch_.block_rows);
      __syncthreads();
      const bool has_room = together.draw(place.stream(batch_.generation), source, static_cast<int>(place.range.n));
      if (!has_room && leads()) budget_.leave_to_host(place);
      histogram = together.result();
      return has_room;
    }
    histogram = SparseHistogram(batch_.sparse + number(), batch_.sparse_rows, workers());
    draw(place.stream(batch_.generation), source, place.range.n, histogram);
    if (!histogram.overflowed()) return true;
    budget_.lacks_room(place);
    return false;
  }

 private:
  const cuda::Batch& batch_;
  SparseBudget budget_;
  bool is_block_;
};

/// The marked samples again, each as a sparse histogram in global memory. A block takes each of the large ones,
/// in a launch of their own, and its warps share out the statistics. Wherever several kernels can evaluate a sample
/// they give the same bits, so the number of dense rows never shows in a result.
template <class Statistics>
__global__ void __launch_bounds__(cuda::kThreadsPerBlock)
    evaluate_sparse(const cuda::Batch batch, const Battery battery, const int by_blocks) {
  const bool is_block = by_blocks != 0;
  SparseWorker worker(batch, is_block);
  for (unsigned slot = worker.number(); slot < batch.slots; slot += worker.workers()) {
    if (batch.wide[slot] == 0) continue;
    const Place place = Place::of(batch, slot);
    const Source source = place.source(batch);
    if (is_drawn_by_a_block(source, place.range.n) != is_block) continue;
    const double drawing = cost_of_drawing_sparsely(source, place.range.n);
    SparseHistogram histogram(nullptr, 0);
    if (!worker.affords(place, 0, drawing) || !worker.draw_into(histogram, place, source)) continue;
    const Counts<double, SparseHistogram> counts(histogram, place.range.n);
    if (!worker.affords(place, drawing, cost_of_evaluating(batch, counts))) continue;
    if (worker.leads() && batch.capped != nullptr && histogram.capped(source.cap) > 0) {
      atomicAdd(batch.capped + (&place.range - batch.ranges), static_cast<cuda::Counter>(histogram.capped(source.cap)));
    }
    if (worker.leads() && batch.generation == 0 && place.range.refits)
      place.keep_null(batch, fit_model(counts, place.range.refit));
    if (is_block && threadIdx.x % cuda::kWarpSize != 0) continue;
    FittedSample<double, SparseHistogram, Scaled> sample(counts);
    evaluate_battery<Statistics>(sample, batch, battery, slot, is_block ? thread_in_block() / cuda::kWarpSize : 0,
                                 is_block ? BlockHistogram::kWarps : 1);
  }
}

using DenseKernel = void (*)(cuda::Batch, Battery);
using SparseKernel = void (*)(cuda::Batch, Battery, int);

inline cudaError_t launch_evaluation(DenseKernel dense, SparseKernel sparse, const cuda::Launch& launch) {
  const cuda::Batch& batch = launch.batch;
  cudaError_t status =
      launch_kernel(dense, batch.slots / cuda::kThreadsPerBlock,
                    launch.scanned ? cuda::shared_bytes(batch.histogram_words, batch.table_entries) : 0, launch.stream,
                    batch, launch.battery);
  if (status != cudaSuccess) return status;
  status =
      launch_kernel(sparse, static_cast<std::size_t>(batch.sparse_blocks), 0, launch.stream, batch, launch.battery, 0);
  if (status != cudaSuccess || batch.drawing_blocks == 0) return status;
  return launch_kernel(sparse, static_cast<std::size_t>(batch.drawing_blocks), BlockHistogram::kSharedBytes,
                       launch.stream, batch, launch.battery, 1);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
