// The kernels that draw samples and evaluate statistics, generic over the statistics so that a user's
// own get the same ones. `Statistics::evaluate(sample, run, put)` calls put(column, value) for each column of a run.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>

#include "kernels/cuda/launch_kernel.cuh"
#include "kernels/cuda/shared_histogram.cuh"
#include "kernels/cuda/stored_histogram.cuh"
#include "kernels/data/fitted_sample.hpp"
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

/// Threads that share a sample each take one part of its runs.
template <class Statistics, class Sample>
__device__ __forceinline__ void evaluate_battery(Sample& sample, const cuda::Batch& batch, const Battery& battery,
                                                 unsigned slot, int part = 0, int parts = 1) {
  double* const values = batch.values + static_cast<std::size_t>(batch.generation * battery.width) * batch.value_stride;
  const auto put = [&](const Column& column, double value) {
    values[static_cast<std::size_t>(column.position) * batch.value_stride + slot] = value;
  };
  if (sample.total == 0) {
    POISSONITY_ROLLED
    for (int i = part; i < battery.size; i += parts) put(battery.columns[i], kUndefined);
    return;
  }
  if (battery.needs_the_fit) sample.fit();
  // Kept as int32 between statistics, to save registers. Only the sparse kernel meets larger counts.
  constexpr bool kInWords = sizeof(typename Sample::Big) == sizeof(double);
  const int n = static_cast<int>(sample.n);
  const int smallest = kInWords ? static_cast<int>(sample.smallest) : 0;
  const int largest = kInWords ? static_cast<int>(sample.largest) : 0;
  POISSONITY_ROLLED
  for (int i = 0, run = 0; i < battery.size; i += battery.columns[afresh(i)].run_length) {
    if (run++ % parts != part) continue;
    if constexpr (kInWords) {
      sample.n = sample.smallest = sample.largest = 0;
      sample = afresh(sample);
      sample.n = afresh(n);
      sample.smallest = afresh(smallest);
      sample.largest = afresh(largest);
    }
    Statistics::evaluate(sample, battery.columns + i, put);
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

__device__ __forceinline__ bool scans_a_table(const cuda::Batch& batch, const Place& place) {
  return batch.generation == 0 && is_scanned_table(place.range.source, place.range.n);
}

/// The source is that table or a Poisson law; the host sends no other to a kernel that only scans.
template <class Histogram>
__device__ __forceinline__ void scan_into(Histogram& histogram, const cuda::Batch& batch, const Place& place,
                                          const Table& table) {
  const auto n = static_cast<int>(place.range.n);
  if (scans_a_table(batch, place)) {
    scan_table(place.stream(0), table, n, histogram);
  } else if (const Parameters<double> poisson = place.parameters(batch);
             PoissonModel::mean(poisson) <= kHighestScannedMean) {
    PoissonModel::scan(place.stream(batch.generation), poisson, n, true, histogram);
  } else {
    histogram.give_up();
  }
}

__device__ __forceinline__ SharedHistogram scan_in_shared(const cuda::Batch& batch, const Place& place) {
  Table table = place.range.source.table;
  SharedHistogram histogram(
      batch.histogram_words, place.range.n,
      scans_a_table(batch, place) ? table.values[0] : PoissonModel::lowest_row(place.parameters(batch)));
  table.values = shared_table(batch);
  table.limits = shared_table(batch) + batch.table_entries;
  scan_into(histogram, batch, place, table);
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
  FittedSample<double, SharedHistogram> sample(counts);
  evaluate_battery<Statistics>(sample, batch, battery, place.slot);
}

/// Each thread evaluates one sample that draw.cu has drawn.
template <class Statistics>
__device__ __forceinline__ void evaluate_stored(const cuda::Batch& batch, const Battery& battery) {
  const Place place = Place::of(batch, blockIdx.x * cuda::kThreadsPerBlock + threadIdx.x);
  if (!place.has_work(batch) || batch.wide[place.slot] != 0) return;
  FittedSample<double, StoredHistogram> sample(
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

}  // namespace poissonity::kernels::inline POISSONITY_ISA
