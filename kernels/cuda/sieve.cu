// Reduces a batch's values on the device: counts against thresholds, and the few values near a critical one.
#include <thrust/copy.h>
#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/iterator/transform_iterator.h>
#include <thrust/system_error.h>

#include <cstddef>

#include "kernels/cuda/evaluate.cuh"
#include "kernels/decide.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

constexpr unsigned kWholeWarp = 0xffffffffU;

/// One integer atomic per warp. Every thread of the warp must call it.
__device__ __forceinline__ void count_in_warp(bool condition, cuda::Counter* counter) {
  const int count = __popc(__ballot_sync(kWholeWarp, condition ? 1 : 0));
  if (threadIdx.x % cuda::kWarpSize == 0 && count > 0) atomicAdd(counter, static_cast<cuda::Counter>(count));
}

__global__ void __launch_bounds__(cuda::kThreadsPerBlock) count_exceedances(const cuda::Batch batch) {
  const cuda::BlockWork work = batch.blocks[blockIdx.x];
  const cuda::SegmentSieve& sieve = batch.sieves[work.segment];
  const bool live = work.offset + threadIdx.x < batch.segments[work.segment].count;
  const double* values = batch.values + static_cast<std::size_t>(blockIdx.x) * cuda::kThreadsPerBlock + threadIdx.x;
  const auto value_of = [&](int column) {
    return live ? values[static_cast<std::size_t>(column) * batch.slots] : kUndefined;
  };

  for (int column = 0; column < sieve.columns; ++column)
    count_in_warp(value_of(column) <= kInfinity, sieve.defined + column);
  for (int i = 0; i < sieve.probe_count; ++i) {
    const Probe& probe = sieve.probes[i];
    const double value = probe.sign * value_of(probe.column);
    count_in_warp(value > probe.high, sieve.above + i);
    count_in_warp(value >= probe.low && value <= probe.high, &batch.totals->kept);
  }
  const Decisions& decisions = sieve.decisions;
  const int group = live && decisions.rule_count > 0 ? group_of(decisions, values, batch.slots) : -1;
  for (int rule = 0; rule < decisions.rule_count; ++rule) {
    const bool rejected = group >= 0 && rejects(decisions, group, rule, values, batch.slots);
    if (decisions.keys == nullptr) {
      count_in_warp(rejected, sieve.rejections + rule);
    } else if (rejected) {
      atomicAdd(sieve.rejections + static_cast<std::ptrdiff_t>(group) * decisions.rule_count + rule, cuda::Counter{1});
    }
  }
}

/// Candidate i is slot i mod slots under probe i / slots.
struct Candidate {
  cuda::Batch batch;
  __host__ __device__ cuda::KeptValue operator()(std::size_t index) const {
    const std::size_t slot = index % batch.slots;
    const auto number = static_cast<std::int32_t>(index / batch.slots);
    const cuda::BlockWork work = batch.blocks[slot / cuda::kThreadsPerBlock];
    const cuda::SegmentSieve& sieve = batch.sieves[work.segment];
    if (number >= sieve.probe_count ||
        work.offset + slot % cuda::kThreadsPerBlock >= batch.segments[work.segment].count)
      return {};
    const Probe& probe = sieve.probes[number];
    const double value = probe.sign * batch.values[static_cast<std::size_t>(probe.column) * batch.slots + slot];
    return {value, work.segment, value >= probe.low && value <= probe.high ? number : -1};
  }
};

struct IsKept {
  __host__ __device__ bool operator()(const cuda::KeptValue& candidate) const { return candidate.probe >= 0; }
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA

namespace poissonity::kernels::cuda {

int launch_counting(const Batch& batch, CUstream_st* stream) {
  return launch_kernel(count_exceedances, batch.slots / kThreadsPerBlock, 0, stream, batch);
}

int select_kept(const Batch& batch, int most_probes, KeptValue* kept, ScratchAllocator& scratch, CUstream_st* stream) {
  const auto first = thrust::make_transform_iterator(thrust::counting_iterator<std::size_t>(0), Candidate{batch});
  try {
    thrust::copy_if(thrust::cuda::par(scratch).on(stream), first,
                    first + static_cast<std::ptrdiff_t>(batch.slots) * most_probes, kept, IsKept{});
  } catch (const thrust::system_error& error) {
    return error.code().value();
  }
  return cudaSuccess;
}

}  // namespace poissonity::kernels::cuda
