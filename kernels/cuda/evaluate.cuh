// The kernels that draw samples and evaluate statistics, generic over the statistics so that a user's
// own get the same ones. `Statistics::evaluate(sample, column)` gives one value.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>

#include "kernels/cuda/shared_tally.cuh"
#include "kernels/cuda/stored_tally.cuh"
#include "kernels/random/histograms.hpp"
#include "kernels/random/null_fit.hpp"
#include "kernels/sample/sparse_tally.hpp"
#include "kernels/sample/streamed_sample.hpp"
#include "kernels/sample/window.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Hides a value from the compiler, which would otherwise work out all that follows from it once and hold
/// it in registers: the constants of every statistic, asked for or not.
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
  // Between statistics these rest as words, in half the registers. Only the sparse kernel meets larger counts.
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
    const int column = batch.stage * battery.width + battery.columns[afresh(i)].position;
    batch.values[static_cast<std::size_t>(column) * batch.slots + afresh(slot)] = value;
  }
}

__device__ __forceinline__ bool is_swept_table(const Source& source, double n) {
  return source.kind == SourceKind::table && table_is_swept(n, source.table.size);
}

/// The table's values and then its limits follow the histograms in shared memory.
__device__ __forceinline__ std::int32_t* shared_table(const cuda::Batch& batch) {
  void* start = block_shared_words + static_cast<std::ptrdiff_t>(batch.histogram_words) * cuda::kThreadsPerBlock;
  return static_cast<std::int32_t*>(start);
}

/// The block's threads copy the segment's sampling table together, if it is one that is swept.
__device__ __forceinline__ void load_table(const Segment& segment, const cuda::Batch& batch) {
  if (!is_swept_table(segment.source, segment.n)) return;
  const Table& table = segment.source.table;
  for (int i = static_cast<int>(threadIdx.x); i < table.size; i += cuda::kThreadsPerBlock) {
    shared_table(batch)[i] = table.values[i];
    if (i < table.limit_count) shared_table(batch)[batch.table_entries + i] = table.limits[i];
  }
  __syncthreads();
}

/// Where an output slot's work is.
struct Place {
  const Segment& segment;
  std::uint32_t offset;  ///< of the slot's item in the segment
  std::uint32_t slot;

  __device__ __forceinline__ static Place of(const cuda::Batch& batch, unsigned slot) {
    const cuda::BlockWork work = batch.blocks[slot / cuda::kThreadsPerBlock];
    return {batch.segments[work.segment], work.offset + slot % cuda::kThreadsPerBlock, slot};
  }
  [[nodiscard]] __device__ __forceinline__ bool has_work(const cuda::Batch& batch) const {
    return offset < segment.count && (batch.stage == 0 || segment.refit != Family::none);
  }
  [[nodiscard]] __device__ __forceinline__ Stream<double> stream(int stage) const {
    return {segment, stage == 0 ? segment.key : segment.refit_key, segment.first + offset};
  }
  /// The segment's own in stage 0, and in stage 1 the null that stage 0 fitted.
  [[nodiscard]] __device__ __forceinline__ Source source(const cuda::Batch& batch) const {
    return batch.stage == 0 ? segment.source
                            : source_of(segment.refit, {batch.nulls[slot], batch.nulls[batch.slots + slot]});
  }
  __device__ __forceinline__ void keep_null(const cuda::Batch& batch, const NullFit<double>& null) const {
    batch.nulls[slot] = null.a;
    batch.nulls[batch.slots + slot] = null.b;
  }
};

/// Whether a sample is left to evaluate_sparse: it missed its window or met the cap, or its probabilities do not fit a
/// double.
template <class Tally>
__device__ __forceinline__ bool is_wide(const Counts<double, Tally>& counts, double cap) {
  return counts.rows.overflowed() || !fits_a_double(counts) || (cap > 0 && counts.largest >= cap);
}

__device__ __forceinline__ SharedTally sweep_in_shared(const cuda::Batch& batch, const Place& place) {
  const double n = place.segment.n;
  SharedTally tally(batch.histogram_words, n, window_start(place.source(batch), n));
  if (batch.stage == 0 && is_swept_table(place.segment.source, n)) {
    Table table = place.segment.source.table;
    table.values = shared_table(batch);
    table.limits = shared_table(batch) + batch.table_entries;
    sweep_table(place.stream(0), table, static_cast<int>(n), tally);
  } else {
    const double mean = place.source(batch).a;
    mean <= kHighestSweptMean ? sweep_poisson(place.stream(batch.stage), mean, static_cast<int>(n), true, tally)
                              : tally.give_up();
  }
  return tally;
}

/// Each thread draws one sample into shared memory, by a sweep of thresholds, and evaluates it there.
template <class Statistics>
__device__ __forceinline__ void sweep_and_evaluate(const cuda::Batch& batch, const Battery& battery) {
  const unsigned slot = blockIdx.x * cuda::kThreadsPerBlock + threadIdx.x;
  const Place start = Place::of(batch, slot);
  if (batch.stage == 0) load_table(start.segment, batch);
  batch.wide[slot] = 0;
  if (!start.has_work(batch)) return;
  const SharedTally tally = sweep_in_shared(batch, start);

  const Place place = Place::of(batch, afresh(slot));
  const double cap = place.source(batch).cap;
  const Counts<double, SharedTally> counts(tally, place.segment.n);
  if (is_wide(counts, cap)) {
    batch.wide[place.slot] = 1;
    return;
  }
  if (batch.stage == 0 && place.segment.refit != Family::none) place.keep_null(batch, {counts.mean, 0});
  StreamedSample<SharedTally, double> sample(counts);
  evaluate_battery<Statistics>(sample, batch, battery, place.slot);
}

/// Each thread evaluates one sample that draw.cu has drawn.
template <class Statistics>
__device__ __forceinline__ void evaluate_stored(const cuda::Batch& batch, const Battery& battery) {
  const Place place = Place::of(batch, blockIdx.x * cuda::kThreadsPerBlock + threadIdx.x);
  if (!place.has_work(batch) || batch.wide[place.slot] != 0) return;
  StreamedSample<StoredTally, double> sample(
      Counts<double, StoredTally>(StoredTally(batch, place.slot), place.segment.n));
  evaluate_battery<Statistics>(sample, batch, battery, place.slot);
}

template <class Statistics>
__global__ void __launch_bounds__(cuda::kThreadsPerBlock, 1)
    swept_kernel(const cuda::Batch batch, const Battery battery) {
  sweep_and_evaluate<Statistics>(batch, battery);
}

template <class Statistics>
__global__ void __launch_bounds__(cuda::kThreadsPerBlock, 1)
    stored_kernel(const cuda::Batch batch, const Battery battery) {
  evaluate_stored<Statistics>(batch, battery);
}

template <class Tally>
__device__ __forceinline__ double cost_of_evaluating(const cuda::Batch& batch, const Counts<double, Tally>& counts) {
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
    std::uint8_t& stage = batch_.host_stages[place.slot];
    if (stage == 0) stage = static_cast<std::uint8_t>(1 + batch_.stage);
    give_up(place, batch_.totals->left_to_host);
  }

  __device__ __forceinline__ void give_up(const Place& place, cuda::Counter& reason) const {
    atomicAdd(&reason, cuda::Counter{1});
    // Stage 1 still needs some null to draw from.
    if (batch_.stage == 0) place.keep_null(batch_, {0, 0});
  }

 private:
  const cuda::Batch& batch_;
  double spent_ = 0;
};

/// The marked samples again, each as a sparse histogram in global memory. Wherever several kernels can
/// evaluate a sample they give the same bits, so the size of a window never shows in a result.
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
    const cuda::DrawingCost drawing = cost_of_drawing(source, place.segment.n);
    if (!budget.affords(place, 0, drawing.instructions)) continue;
    const int most_rows = drawing.in_order ? cuda::kMostSparseRows : batch.budget.unordered_rows;
    SparseTally tally(batch.sparse + thread, batch.sparse_rows < most_rows ? batch.sparse_rows : most_rows, threads);
    draw(place.stream(batch.stage), source, place.segment.n, tally);
    if (tally.overflowed()) {
      // The host runs the batch again with more room, if more is allowed.
      batch.sparse_rows < most_rows ? budget.give_up(place, batch.totals->sparse_shortages)
                                    : budget.leave_to_host(place);
      continue;
    }
    const Counts<double, SparseTally> counts(tally, place.segment.n);
    if (!budget.affords(place, drawing.instructions, cost_of_evaluating(batch, counts))) continue;
    if (batch.capped != nullptr && tally.capped(source.cap) > 0) {
      atomicAdd(batch.capped + (&place.segment - batch.segments), static_cast<cuda::Counter>(tally.capped(source.cap)));
    }
    if (batch.stage == 0 && place.segment.refit != Family::none)
      place.keep_null(batch, fit_null(counts, place.segment.refit));
    StreamedSample<SparseTally, Scaled> sample(counts);
    evaluate_battery<Statistics>(sample, batch, battery, slot);
  }
}

template <class... Arguments>
cudaError_t launch_kernel(void (*kernel)(Arguments...), std::size_t blocks, std::size_t shared_bytes,
                          cudaStream_t stream, Arguments... arguments) {
  cudaLaunchConfig_t config{};
  config.gridDim = dim3(static_cast<unsigned>(blocks));
  config.blockDim = dim3(cuda::kThreadsPerBlock);
  config.dynamicSmemBytes = shared_bytes;
  config.stream = stream;
  return cudaLaunchKernelEx(&config, kernel, arguments...);
}

using EvaluationKernel = void (*)(cuda::Batch, Battery);

inline cudaError_t launch_evaluation(EvaluationKernel dense, EvaluationKernel sparse, const cuda::Launch& launch) {
  const cuda::Batch& batch = launch.batch;
  const cudaError_t status =
      launch_kernel(dense, batch.slots / cuda::kThreadsPerBlock,
                    launch.swept ? cuda::shared_bytes(batch.histogram_words, batch.table_entries) : 0, launch.stream,
                    batch, launch.battery);
  if (status != cudaSuccess) return status;
  return launch_kernel(sparse, static_cast<std::size_t>(batch.sparse_blocks), 0, launch.stream, batch, launch.battery);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
