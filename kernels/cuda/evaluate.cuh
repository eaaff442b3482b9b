// The kernels that draw samples and evaluate statistics, generic over the statistics so that a user's
// own get the same ones. `Statistics::evaluate(sample, column)` gives one value.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>

#include "kernels/cuda/shared_tally.cuh"
#include "kernels/random/histograms.hpp"
#include "kernels/random/null_fit.hpp"
#include "kernels/sample/sparse_tally.hpp"
#include "kernels/sample/streamed_sample.hpp"
#include "kernels/sample/window.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

extern __shared__ std::uint32_t block_shared_words[];

/// Stops the compiler from hoisting every statistic's constants out of the battery's loop. That would
/// hold them all in registers, and work them out for statistics that were not asked for.
template <class Sample>
__device__ __forceinline__ void keep_in_loop([[maybe_unused]] Sample& sample) {
#if defined(__CUDA_ARCH__)
  asm volatile("" : "+d"(sample.n), "+d"(sample.total), "+d"(sample.mean), "+d"(sample.smallest), "+d"(sample.largest));
#endif
}

/// Writes the battery's values for one sample, whose first column is at `values`.
template <class Statistics, class Big, class Rows>
__device__ __forceinline__ void evaluate_battery(const Counts<double, Rows>& counts, const Battery& battery,
                                                 double* values, std::size_t slots) {
  StreamedSample<Rows, Big> sample(counts);
  if (battery.needs != Needs::counts && counts.total > 0) sample.fit();
  POISSONITY_ROLLED
  for (int i = 0; i < battery.size; ++i) {
    const Column& column = battery.columns[i];
    keep_in_loop(sample);
    values[static_cast<std::size_t>(column.position) * slots] =
        counts.total > 0 ? Statistics::evaluate(sample, column) : kUndefined;
  }
}

/// The block copies the segment's sampling table to shared memory, if it is one that is swept.
__device__ __forceinline__ Table load_table(const Source& source, double n, const cuda::Batch& batch) {
  Table table = source.table;
  if (source.kind != SourceKind::table || !table_is_swept(n, table.size)) return table;
  void* after_histograms =
      block_shared_words + static_cast<std::ptrdiff_t>(batch.histogram_words) * cuda::kThreadsPerBlock;
  auto* values = static_cast<std::int32_t*>(after_histograms);
  std::int32_t* thresholds = values + batch.table_entries;
  for (int i = static_cast<int>(threadIdx.x); i < table.size; i += cuda::kThreadsPerBlock) {
    values[i] = table.values[i];
    thresholds[i] = table.thresholds[i];
  }
  __syncthreads();
  table.values = values;
  table.thresholds = thresholds;
  return table;
}

/// One sample per thread, with its histogram in shared memory. A sample that does not fit there, or whose
/// probabilities do not fit a double, is marked for evaluate_sparse.
template <class Statistics, bool kSwept, int kLeastBlocks>
__global__ void __launch_bounds__(cuda::kThreadsPerBlock, kLeastBlocks)
    evaluate_in_shared(const cuda::Batch batch, const Battery battery) {
  const cuda::BlockWork work = batch.blocks[blockIdx.x];
  const Segment& segment = batch.segments[work.segment];
  const Table table = load_table(segment.source, segment.n, batch);
  const unsigned slot = blockIdx.x * cuda::kThreadsPerBlock + threadIdx.x;
  batch.wide[slot] = 0;
  if (work.offset + threadIdx.x >= segment.count) return;

  NullFit<double> null{segment.source.a, segment.source.b};
  POISSONITY_ROLLED
  for (int stage = 0; stage < (segment.refit == Family::none ? 1 : 2); ++stage) {
    const Stream<double> stream(segment, stage == 0 ? segment.key : segment.refit_key,
                                segment.first + work.offset + threadIdx.x);
    const int base = stage == 0 ? window_start(segment.source, segment.n)
                                : (segment.refit == Family::poisson ? window_start(null.a) : 0);
    SharedTally tally(block_shared_words + threadIdx.x, batch.histogram_words, segment.n, base);
    bool drawn = true;
    if (stage == 0 && table.values != segment.source.table.values) {
      sweep_table(stream, table, static_cast<int>(segment.n), tally);
    } else if constexpr (kSwept) {
      drawn = null.a <= kHighestSweptMean;
      sweep_poisson(stream, null.a, static_cast<int>(segment.n), drawn, tally);
    } else {
      // A copy, so that the tally that the statistics read never has its address taken.
      SharedTally filled = tally;
      if (stage == 0) draw(stream, segment.source, segment.n, filled);
      if (stage == 1)
        draw_parametric(stream, segment.refit, null.a, null.b, segment.n, cap_of_null(segment.refit), filled);
      tally = filled;
    }
    const Counts<double, SharedTally> counts(tally, segment.n);
    if (!drawn || tally.overflowed() || !fits_a_double(counts) ||
        (segment.source.cap > 0 && counts.largest >= segment.source.cap)) {
      batch.wide[slot] = 1;
      return;
    }
    evaluate_battery<Statistics, double>(
        counts, battery, batch.values + static_cast<std::size_t>(stage * battery.width) * batch.slots + slot,
        batch.slots);
    if constexpr (kSwept) {
      null.a = counts.mean;
    } else if (stage == 0 && segment.refit != Family::none) {
      null = fit_null(Counts<double, SharedTally>(counts), segment.refit);
    }
  }
}

/// The marked samples again, each as a sparse histogram in global memory. Wherever both kernels can
/// evaluate a sample they give the same bits, so the size of the shared window never shows in a result.
template <class Statistics>
__global__ void __launch_bounds__(cuda::kThreadsPerBlock)
    evaluate_sparse(const cuda::Batch batch, const Battery battery) {
  const std::size_t threads = static_cast<std::size_t>(gridDim.x) * cuda::kThreadsPerBlock;
  const std::size_t thread = static_cast<std::size_t>(blockIdx.x) * cuda::kThreadsPerBlock + threadIdx.x;
  for (std::size_t slot = thread; slot < batch.slots; slot += threads) {
    if (batch.wide[slot] == 0) continue;
    const cuda::BlockWork work = batch.blocks[slot / cuda::kThreadsPerBlock];
    const Segment& segment = batch.segments[work.segment];
    Source source = segment.source;
    POISSONITY_ROLLED
    for (int stage = 0; stage < (segment.refit == Family::none ? 1 : 2); ++stage) {
      SparseTally tally(batch.sparse + thread, batch.sparse_rows, threads);
      draw(Stream<double>(segment, stage == 0 ? segment.key : segment.refit_key,
                          segment.first + work.offset + threadIdx.x),
           source, segment.n, tally);
      if (tally.overflowed()) {
        atomicAdd(&batch.totals->sparse_shortages, cuda::Counter{1});
        return;
      }
      if (batch.capped != nullptr && tally.capped(source.cap) > 0) {
        atomicAdd(batch.capped + work.segment, static_cast<cuda::Counter>(tally.capped(source.cap)));
      }
      const Counts<double, SparseTally> counts(tally, segment.n);
      evaluate_battery<Statistics, Scaled>(
          counts, battery, batch.values + static_cast<std::size_t>(stage * battery.width) * batch.slots + slot,
          batch.slots);
      if (stage == 0 && segment.refit != Family::none)
        source = source_of(segment.refit, fit_null(counts, segment.refit));
    }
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

inline cudaError_t launch_evaluation(EvaluationKernel in_shared, EvaluationKernel sparse, const cuda::Launch& launch) {
  const cuda::Batch& batch = launch.batch;
  const cudaError_t status = launch_kernel(in_shared, batch.slots / cuda::kThreadsPerBlock,
                                           cuda::shared_bytes(batch.histogram_words, batch.table_entries),
                                           launch.stream, batch, launch.battery);
  if (status != cudaSuccess) return status;
  return launch_kernel(sparse, static_cast<std::size_t>(batch.sparse_blocks), 0, launch.stream, batch, launch.battery);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
