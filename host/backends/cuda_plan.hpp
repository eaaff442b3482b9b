// How requests are laid out in a GPU's batches, within its memory and its time. Nothing here calls CUDA.
#pragma once

#include <deque>

#include "host/backends/processor.hpp"
#include "kernels/cuda/launch.hpp"

namespace poissonity::gpu {

constexpr std::size_t kBlock = kernels::cuda::kThreadsPerBlock;
constexpr std::size_t kMostSlots = std::size_t{1} << 20U;

constexpr std::size_t slots_for(std::size_t count) { return (count + kBlock - 1) / kBlock * kBlock; }

/// A request's place in a batch.
struct Part {
  Request request;
  std::size_t slot = 0;
  std::size_t columns = 0;
  std::size_t counters = 0;  ///< where its defined, above and rejection counts start
};

/// A GPU that drives a display resets after about two seconds in one kernel.
kernels::cuda::Budget budget_of_gpu(bool has_watchdog);

class Planner {
 public:
  Planner(const BatteryPlan& battery, const kernels::cuda::Budget& budget);

  /// Whether every sample of this stream would take one thread too long, whatever it held.
  [[nodiscard]] bool is_beyond_a_thread(const Draw& draw) const;
  /// The first samples of `waiting` that make one batch, in at most `most_slots`.
  [[nodiscard]] std::vector<Part> next_batch(const std::deque<Request>& waiting, std::size_t most_slots) const;
  /// All of a launch but its pointers.
  [[nodiscard]] kernels::cuda::Launch shape(const std::vector<Part>& parts, int sparse_rows) const;

 private:
  [[nodiscard]] double dense_cost(const Draw& draw) const;
  [[nodiscard]] bool is_swept(const Draw& draw) const;

  std::size_t width_;
  kernels::cuda::Budget budget_;
  kernels::cuda::EvaluationCost cost_;
  kernels::cuda::EvaluationCost light_cost_;
};

}  // namespace poissonity::gpu
