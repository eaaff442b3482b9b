// Draws and evaluates one batch on a GPU. Its values stay there.
#pragma once

#include "host/backends/cpu/pool.hpp"
#include "host/backends/cuda/plan.hpp"
#include "host/backends/cuda/row_runner.hpp"
#include "host/backends/cuda/stream.hpp"

namespace poissonity::gpu {

/// In device memory: column c of slot i is at c x stride + i.
struct DeviceMatrix {
  double* values = nullptr;
  std::size_t stride = 0;
};

class Evaluator {
 public:
  Evaluator(const Stream& stream, CpuPool& pool) : stream_(stream), pool_(pool) {}

  /// The most slots whose wide samples are likely to keep within a launch's time.
  [[nodiscard]] std::size_t slots_in_time() const { return slots_in_time_; }

  /// Sets each part's `capped`. Gives nothing if the batch must be planned and run again.
  std::optional<kernels::cuda::Totals> evaluate(const BatteryPlan& battery, const Planner& planner,
                                                std::vector<Part>& parts, DeviceMatrix matrix);
  /// Fills in the values of the samples that the last batch left to the host.
  void finish_on_cpu(const BatteryPlan& battery, std::vector<Part>& parts);
  /// Of the last batch, on the device.
  [[nodiscard]] const kernels::cuda::BlockWork* blocks() const { return batch_.blocks; }

  /// Frees the buffers of more than so many bytes.
  void release(std::size_t above);

 private:
  cuda::Totals evaluate_rows(const BatteryPlan& battery, const Planner& planner, const std::vector<Part>& parts,
                             DeviceMatrix matrix);
  bool adapt_to(const kernels::cuda::Totals& totals);

  const Stream& stream_;
  CpuPool& pool_;
  kernels::cuda::Batch batch_;
  std::size_t slots_in_time_ = kMostSlots;
  int sparse_rows_ = 64;
  RowRunner rows_{stream_};
  Inputs inputs_;
  Outputs outputs_;
  DeviceBuffer fits_;
  DeviceBuffer stored_;
  DeviceBuffer marks_;
  DeviceBuffer sparse_;
  PinnedBuffer fetched_marks_;
  PinnedBuffer fetched_values_;
};

}  // namespace poissonity::gpu
