// The reductions that take each sample alone: count, window and values.
#include <thrust/copy.h>
#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/iterator/transform_iterator.h>
#include <thrust/system_error.h>

#include "kernels/cuda/reduce.cuh"

namespace poissonity::kernels::inline POISSONITY_ISA {

__global__ void __launch_bounds__(cuda::kThreadsPerBlock)
    count_exceedances(const cuda::BatchValues batch, const cuda::RangeCounting* ranges, cuda::Counter* kept) {
  const cuda::BlockWork work = batch.blocks[blockIdx.x];
  const cuda::RangeCounting& range = ranges[work.range];
  const bool live = work.offset + threadIdx.x < range.samples;
  const double* values = batch.values + thread_in_grid();
  const auto value_in = [&](int column) {
    return live ? values[static_cast<std::size_t>(column) * batch.slots] : kUndefined;
  };

  for (int column = 0; column < range.columns; ++column)
    count_in_warp(is_defined(value_in(column)), range.defined + column);
  for (int i = 0; i < range.window_count; ++i) {
    const Window& window = range.windows[i];
    const double value = window.sign * value_in(window.column);
    count_in_warp(value > window.high, range.above + i);
    count_in_warp(value >= window.low && value <= window.high, kept);
  }
  const Rules& rules = range.rules;
  const int group = live && rules.rule_count > 0 ? group_of(rules, values, batch.slots) : -1;
  for (int rule = 0; rule < rules.rule_count; ++rule) {
    const bool rejected = group >= 0 && rejects(rules, group, rule, values, batch.slots);
    if (rules.keys == nullptr) {
      count_in_warp(rejected, range.rejections + rule);
    } else if (rejected) {
      atomicAdd(range.rejections + offset_of(group, rules.rule_count) + rule, cuda::Count{1});
    }
  }
}

/// Candidate i is slot i mod slots under window i / slots.
struct Candidate {
  cuda::BatchValues batch;
  const cuda::RangeCounting* ranges;

  __host__ __device__ cuda::KeptValue operator()(std::size_t index) const {
    const std::size_t slot = index % batch.slots;
    const auto number = static_cast<std::int32_t>(index / batch.slots);
    const cuda::BlockWork work = batch.blocks[slot / cuda::kThreadsPerBlock];
    const cuda::RangeCounting& range = ranges[work.range];
    if (number >= range.window_count || work.offset + slot % cuda::kThreadsPerBlock >= range.samples) return {};
    const Window& window = range.windows[number];
    const double value = window.sign * batch.values[static_cast<std::size_t>(window.column) * batch.slots + slot];
    return {value, work.range, value >= window.low && value <= window.high ? number : -1};
  }
};

struct IsKept {
  __host__ __device__ bool operator()(const cuda::KeptValue& candidate) const { return candidate.window >= 0; }
};

/// A range fills whole blocks, so without this one observed sample would send 128 values back for each test.
__global__ void __launch_bounds__(cuda::kThreadsPerBlock)
    pack_values(const cuda::BatchValues batch, const cuda::RangePacking* ranges) {
  const cuda::BlockWork work = batch.blocks[blockIdx.x];
  const cuda::RangePacking range = ranges[work.range];
  const std::uint32_t sample = work.offset + threadIdx.x;
  const double* values = batch.values + thread_in_grid();
  for (std::size_t column = 0; sample < range.samples && column < static_cast<std::size_t>(range.columns); ++column)
    range.packed[column * range.samples + sample] = values[column * batch.slots];
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA

namespace poissonity::kernels::cuda {

int launch_counting(const BatchValues& batch, const RangeCounting* ranges, Counter* kept, CUstream_st* stream) {
  return launch_kernel(count_exceedances, batch.slots / kThreadsPerBlock, 0, stream, batch, ranges, kept);
}

int gather_kept(const BatchValues& batch, const RangeCounting* ranges, int most_windows, KeptValue* kept,
                ScratchAllocator& scratch, CUstream_st* stream) {
  const auto first =
      thrust::make_transform_iterator(thrust::counting_iterator<std::size_t>(0), Candidate{batch, ranges});
  try {
    thrust::copy_if(thrust::cuda::par(scratch).on(stream), first,
                    first + static_cast<std::ptrdiff_t>(batch.slots) * most_windows, kept, IsKept{});
  } catch (const thrust::system_error& error) {
    return error.code().value();
  }
  return cudaSuccess;
}

int launch_packing(const BatchValues& batch, const RangePacking* ranges, CUstream_st* stream) {
  return launch_kernel(pack_values, batch.slots / kThreadsPerBlock, 0, stream, batch, ranges);
}

}  // namespace poissonity::kernels::cuda
