// The kernels that draw samples and evaluate statistics, generic over the statistics so that a user's
// own get the same ones. `Statistics::evaluate(sample, column)` gives one value.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>

#include "kernels/cuda/launch_kernel.cuh"
#include "kernels/cuda/shared_histogram.cuh"
#include "kernels/cuda/stored_histogram.cuh"
#include "kernels/data/sparse_histogram.hpp"
#include "kernels/data/streamed_sample.hpp"
#include "kernels/sources/histograms.hpp"
#include "kernels/sources/lowest_row.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// An optimisation barrier. Without it the compiler hoists the constants of every statistic out of the loop over
/// the battery, and holds them all in registers.
template <class Value>
__device__ __forceinline__ Value afresh(Value value) {
#if defined(__CUDA_ARCH__)
  unsigned words[sizeof value / sizeof(unsigned)];
  memcpy(words, &value, sizeof value);
  POISSONITY_UNROLL
  for (unsigned& word : words) asm volatile("" : "+r"(word));
  memcpy(&value, words, sizeof value);
#endif
  return value;
}

template <class Statistics, class Sample>
__device__ __forceinline__ void evaluate_battery(Sample& sample, const cuda::Batch& batch, const Battery& battery,
                                                 unsigned slot) {
  if (battery.needs != Needs::counts && sample.total > 0) sample.fit();
  // Kept as int32 between statistics, to save registers. Only the sparse kernel meets larger counts.
  constexpr bool kInWords = sizeof(typename Sample::Big) == sizeof(double);
  const int n = static_cast<int>(sample.n);
  const int smallest = kInWords ? static_cast<int>(sample.smallest) : 0;
  const int largest = kInWords ? static_cast<int>(sample.largest) : 0;
  POISSONITY_ROLLED
  for (int i = 0; i < battery.size; ++i) {
    if constexpr (kInWords) {
      sample.n = sample.smallest = sample.largest = 0;
      sample = afresh(sample);
      sample.n = afresh(n);
      sample.smallest = afresh(smallest);
      sample.largest = afresh(largest);
    }
    const double value = sample.total > 0 ? Statistics::evaluate(sample, battery.columns[i]) : kUndefined;
    const int column = batch.generation * battery.width + battery.columns[afresh(i)].position;
    batch.values[static_cast<std::size_t>(column) * batch.value_stride + afresh(slot)] = value;
  }
}

__device__ __forceinline__ bool is_scanned_table(const Source& source, double n) {
  return source.kind == SourceKind::table && table_is_scanned(n, source.table.size);
}

/// The table's values and then its limits follow the histograms in shared memory.
__device__ __forceinline__ std::int32_t* shared_table(const cuda::Batch& batch) {
  void* start = block_shared_words + static_cast<std::ptrdiff_t>(batch.histogram_words) * cuda::kThreadsPerBlock;
  return static_cast<std::int32_t*>(start);
}

/// The block's threads copy the range's sampling table together, if it is one that is scanned.
__device__ __forceinline__ void load_table(const SampleRange& range, const cuda::Batch& batch) {
  if (!is_scanned_table(range.source, range.n)) return;
  const Table& table = range.source.table;
  for (int i = static_cast<int>(threadIdx.x); i < table.size; i += cuda::kThreadsPerBlock) {
    shared_table(batch)[i] = table.values[i];
    if (i < table.limit_count) shared_table(batch)[batch.table_entries + i] = table.limits[i];
  }
  __syncthreads();
}

/// Where an output slot's work is.
struct Place {
  const SampleRange& range;
  std::uint32_t offset;  ///< of the slot's item in the range
  std::uint32_t slot;

  __device__ __forceinline__ static Place of(const cuda::Batch& batch, unsigned slot) {
    const cuda::BlockWork work = batch.blocks[slot / cuda::kThreadsPerBlock];
    return {batch.ranges[work.range], work.offset + slot % cuda::kThreadsPerBlock, slot};
  }
  [[nodiscard]] __device__ __forceinline__ bool has_work(const cuda::Batch& batch) const {
    return offset < range.count && (batch.generation == 0 || range.refits);
  }
  [[nodiscard]] __device__ __forceinline__ Stream<double> stream(int generation) const {
    return {range, generation == 0 ? range.key : range.refit_key, range.first + offset};
  }
  /// Those of the range in generation 0, and in generation 1 those fitted to the slot's sample.
  [[nodiscard]] __device__ __forceinline__ Parameters<double> parameters(const cuda::Batch& batch) const {
    return batch.generation == 0 ? range.source.parameters
                                 : Parameters<double>{batch.nulls[slot], batch.nulls[batch.slots + slot]};
  }
  [[nodiscard]] __device__ __forceinline__ Source source(const cuda::Batch& batch) const {
    return batch.generation == 0 ? range.source : source_of(range.refit, parameters(batch));
  }
  __device__ __forceinline__ void keep_null(const cuda::Batch& batch, const Parameters<double>& null) const {
    batch.nulls[slot] = null.first;
    batch.nulls[batch.slots + slot] = null.second;
  }
};

/// Whether a sample is left to evaluate_sparse: a count fell outside its rows or met the cap, or its probabilities do
/// not fit a double.
template <class Histogram>
__device__ __forceinline__ bool is_wide(const Counts<double, Histogram>& counts, double cap) {
  return counts.rows.overflowed() || !fits_a_double(counts) || (cap > 0 && counts.largest >= cap);
}

/// The source is a table or a Poisson law; the host sends no other to this kernel.
__device__ __forceinline__ SharedHistogram scan_in_shared(const cuda::Batch& batch, const Place& place) {
  const double n = place.range.n;
  const bool from_table = batch.generation == 0 && is_scanned_table(place.range.source, n);
  const Parameters<double> poisson = place.parameters(batch);
  SharedHistogram histogram(batch.histogram_words, n,
                            from_table ? place.range.source.table.values[0] : PoissonModel::lowest_row(poisson));
  if (from_table) {
    Table table = place.range.source.table;
    table.values = shared_table(batch);
    table.limits = shared_table(batch) + batch.table_entries;
    scan_table(place.stream(0), table, static_cast<int>(n), histogram);
  } else if (PoissonModel::mean(poisson) <= kHighestScannedMean) {
    PoissonModel::scan(place.stream(batch.generation), poisson, static_cast<int>(n), true, histogram);
  } else {
    histogram.give_up();
  }
  return histogram;
}

/// Each thread draws one sample into shared memory, by a scan of thresholds, and evaluates it there.
template <class Statistics>
__device__ __forceinline__ void scan_and_evaluate(const cuda::Batch& batch, const Battery& battery) {
  const unsigned slot = blockIdx.x * cuda::kThreadsPerBlock + threadIdx.x;
  const Place start = Place::of(batch, slot);
  if (batch.generation == 0) load_table(start.range, batch);
  batch.wide[slot] = 0;
  if (!start.has_work(batch)) return;
  const SharedHistogram histogram = scan_in_shared(batch, start);

  const Place place = Place::of(batch, afresh(slot));
  const double cap = batch.generation == 0 ? place.range.source.cap : PoissonModel::kCap;
  const Counts<double, SharedHistogram> counts(histogram, place.range.n);
  if (is_wide(counts, cap)) {
    batch.wide[place.slot] = 1;
    return;
  }
  if (batch.generation == 0 && place.range.refits) place.keep_null(batch, PoissonModel::fit(counts));
  StreamedSample<SharedHistogram, double> sample(counts);
  evaluate_battery<Statistics>(sample, batch, battery, place.slot);
}

/// Each thread evaluates one sample that draw.cu has drawn.
template <class Statistics>
__device__ __forceinline__ void evaluate_stored(const cuda::Batch& batch, const Battery& battery) {
  const Place place = Place::of(batch, blockIdx.x * cuda::kThreadsPerBlock + threadIdx.x);
  if (!place.has_work(batch) || batch.wide[place.slot] != 0) return;
  StreamedSample<StoredHistogram, double> sample(
      Counts<double, StoredHistogram>(StoredHistogram(batch, place.slot), place.range.n));
  evaluate_battery<Statistics>(sample, batch, battery, place.slot);
}

template <class Statistics>
__global__ void __launch_bounds__(cuda::kThreadsPerBlock, 1)
    scanned_kernel(const cuda::Batch batch, const Battery battery) {
  scan_and_evaluate<Statistics>(batch, battery);
}

template <class Statistics>
__global__ void __launch_bounds__(cuda::kThreadsPerBlock, 1)
    stored_kernel(const cuda::Batch batch, const Battery battery) {
  evaluate_stored<Statistics>(batch, battery);
}

template <class Histogram>
__device__ __forceinline__ double cost_of_evaluating(const cuda::Batch& batch,
                                                     const Counts<double, Histogram>& counts) {
  return cost_of_evaluating(batch.cost, counts.mean, counts.smallest, counts.largest, counts.rows.rows());
}

/// Keeps a thread of the sparse kernel, and the whole batch, within their time.
class SparseBudget {
 public:
  __device__ __forceinline__ explicit SparseBudget(const cuda::Batch& batch) : batch_(batch) {}

  /// Whether to go on with a sample that has cost `so_far` and would cost `more`.
  __device__ __forceinline__ bool affords(const Place& place, double so_far, double more) {
    if (so_far + more > batch_.budget.per_sample) {
      leave_to_host(place);
      return false;
    }
    spent_ += more;
    const cuda::Counter by_all = atomicAdd(&batch_.totals->sparse_instructions, static_cast<cuda::Counter>(more));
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

  __device__ __forceinline__ void give_up(const Place& place, cuda::Counter& reason) const {
    atomicAdd(&reason, cuda::Counter{1});
    // Generation 1 still needs some null to draw from.
    if (batch_.generation == 0) place.keep_null(batch_, {0, 0});
  }

 private:
  const cuda::Batch& batch_;
  double spent_ = 0;
};

/// The marked samples again, each as a sparse histogram in global memory. Wherever several kernels can
/// evaluate a sample they give the same bits, so the number of dense rows never shows in a result.
template <class Statistics>
__global__ void __launch_bounds__(cuda::kThreadsPerBlock)
    evaluate_sparse(const cuda::Batch batch, const Battery battery) {
  const unsigned threads = gridDim.x * cuda::kThreadsPerBlock;
  const unsigned thread = blockIdx.x * cuda::kThreadsPerBlock + threadIdx.x;
  SparseBudget budget(batch);
  for (unsigned slot = thread; slot < batch.slots; slot += threads) {
    if (batch.wide[slot] == 0) continue;
    const Place place = Place::of(batch, slot);
    const Source source = place.source(batch);
    const cuda::DrawingCost drawing = cost_of_drawing(source, place.range.n);
    if (!budget.affords(place, 0, drawing.instructions)) continue;
    const int most_rows = drawing.in_order ? cuda::kMostSparseRows : batch.budget.unordered_rows;
    SparseHistogram histogram(batch.sparse + thread, batch.sparse_rows < most_rows ? batch.sparse_rows : most_rows,
                              threads);
    draw(place.stream(batch.generation), source, place.range.n, histogram);
    if (histogram.overflowed()) {
      // The host runs the batch again with more room, if more is allowed.
      batch.sparse_rows < most_rows ? budget.give_up(place, batch.totals->sparse_shortages)
                                    : budget.leave_to_host(place);
      continue;
    }
    const Counts<double, SparseHistogram> counts(histogram, place.range.n);
    if (!budget.affords(place, drawing.instructions, cost_of_evaluating(batch, counts))) continue;
    if (batch.capped != nullptr && histogram.capped(source.cap) > 0) {
      atomicAdd(batch.capped + (&place.range - batch.ranges), static_cast<cuda::Counter>(histogram.capped(source.cap)));
    }
    if (batch.generation == 0 && place.range.refits) place.keep_null(batch, fit_model(counts, place.range.refit));
    StreamedSample<SparseHistogram, Scaled> sample(counts);
    evaluate_battery<Statistics>(sample, batch, battery, slot);
  }
}

using EvaluationKernel = void (*)(cuda::Batch, Battery);

inline cudaError_t launch_evaluation(EvaluationKernel dense, EvaluationKernel sparse, const cuda::Launch& launch) {
  const cuda::Batch& batch = launch.batch;
  const cudaError_t status =
      launch_kernel(dense, batch.slots / cuda::kThreadsPerBlock,
                    launch.scanned ? cuda::shared_bytes(batch.histogram_words, batch.table_entries) : 0, launch.stream,
                    batch, launch.battery);
  if (status != cudaSuccess) return status;
  return launch_kernel(sparse, static_cast<std::size_t>(batch.sparse_blocks), 0, launch.stream, batch, launch.battery);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
