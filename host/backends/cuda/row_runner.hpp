// Takes one batch with unequal means through the phases of kernels/rows/program.hpp, with a launch for each task.
#pragma once

#include "host/backends/cuda/plan.hpp"
#include "host/backends/cuda/stream.hpp"

namespace poissonity::gpu {

class RowRunner {
 public:
  explicit RowRunner(const Stream& stream) : stream_(stream) {}

  /// Sends the design, unless it is there already. The stream must be idle.
  void hold(const RowModel& model);

  /// The held design with `plan`'s own.
  [[nodiscard]] kernels::RowPlan on_device(kernels::RowPlan plan) const;

  /// `work` needs its plan and its zeroed wants.
  void run(const cuda::Launch& launch, const RowShape& shape, const Draw& draw, cuda::RowWork work);

  void release(std::size_t above);

 private:
  const Stream& stream_;
  std::optional<std::uint64_t> held_digest_;
  kernels::RowDesign held_;
  Inputs design_;
  DeviceBuffer words_;
  PinnedBuffer fetched_wants_;
};

}  // namespace poissonity::gpu
