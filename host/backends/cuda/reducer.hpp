// Runs the reductions on values that are in a GPU's memory. Nothing reaches a result until every call has succeeded.
#pragma once

#include "host/backends/cuda/plan.hpp"
#include "host/backends/cuda/stream.hpp"
#include "kernels/cuda/reduce.hpp"

namespace poissonity::gpu {

class Reducer {
 public:
  explicit Reducer(const Stream& stream) : stream_(stream) {}

  // In batch_reductions.cpp. All parts of a batch have the same kind of reduction.
  void keep_values(const cuda::BatchValues& batch, std::span<const Part> parts);
  void find_distinct(const cuda::BatchValues& batch, std::span<const Part> parts);
  void count_rejections(const cuda::BatchValues& batch, std::span<const Part> parts);
  void keep_windows(const cuda::BatchValues& batch, std::span<const Part> parts);

  // In null_reductions.cpp. Each request is one of the nulls, and all are alike; see Planner::next_nulls().
  void select_critical_values(cuda::HeldNulls nulls, std::span<const Request> requests);
  void rank_observed(cuda::HeldNulls nulls, std::span<const Request> requests, const cuda::Budget& budget);

  /// Frees the buffers of more than so many bytes.
  void release(std::size_t above) {
    inputs_.release(above);
    outputs_.release(above);
    for (DeviceBuffer* buffer : {&ordinals_, &spare_, &list_, &scratch_}) buffer->release(above);
    fetched_.release(above);
  }

 private:
  /// Room to sort so many arrays, each as long as a null.
  cuda::Arrays arrays_for(const cuda::HeldNulls& nulls, int count) {
    const std::size_t size = static_cast<std::size_t>(count) * static_cast<std::size_t>(nulls.pitch);
    return {ordinals_.reserve<std::uint64_t>(size),
            spare_.reserve<std::uint64_t>(size),
            nullptr,
            nulls.replicates,
            nulls.pitch,
            count};
  }
  /// Refuses a list that names a part or a window which does not exist.
  std::span<const cuda::KeptValue> fetch_list(std::size_t size, std::size_t parts, std::size_t windows);

  const Stream& stream_;
  Inputs inputs_;
  Outputs outputs_;
  DeviceBuffer ordinals_;
  DeviceBuffer spare_;
  DeviceBuffer list_;
  DeviceBuffer scratch_;
  PinnedBuffer fetched_;
};

}  // namespace poissonity::gpu
