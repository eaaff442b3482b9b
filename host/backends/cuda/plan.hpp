// How requests are laid out in a GPU's batches, within its memory and its time. Nothing here calls CUDA.
#pragma once

#include <deque>

#include "host/backends/processor.hpp"
#include "kernels/cuda/launch.hpp"
#include "kernels/rows/program.hpp"

namespace poissonity::gpu {

namespace cuda = kernels::cuda;

constexpr std::size_t kBlock = cuda::kThreadsPerBlock;
constexpr std::size_t kMostSlots = std::size_t{1} << 20U;
static_assert(kMostSlots >= kMostHeldReplicates);
/// The most that the nulls of one reduction may cost, in estimated instructions. An interrupt must wait for them.
constexpr double kMostHeldInstructions = 0x1p41;

constexpr std::size_t slots_for(std::size_t count) { return (count + kBlock - 1) / kBlock * kBlock; }

/// A request's place in a batch.
struct Part {
  Request request;
  std::size_t slot = 0;
  std::size_t columns = 0;
  std::uint64_t capped = 0;  ///< draws, once it is evaluated
};

inline std::size_t slots_of(const std::vector<Part>& parts) {
  return parts.back().slot + slots_for(parts.back().request.count);
}
std::size_t sparse_doubles(const cuda::Batch& batch);
std::size_t generations_of(const std::vector<Part>& parts);

/// A GPU that drives a display resets after about two seconds in one kernel.
cuda::Budget budget_of_gpu(bool has_watchdog);

/// How a batch with unequal means is cut into launches.
struct RowShape {
  kernels::RowPlan plan;
  kernels::RowStrides strides;

  /// Of each slot.
  [[nodiscard]] std::size_t words() const {
    return static_cast<std::size_t>(plan.words) +
           static_cast<std::size_t>(strides.segments) * static_cast<std::size_t>(plan.segment_words);
  }
};

class Planner {
 public:
  Planner(const BatteryPlan& battery, const cuda::Budget& budget);

  /// Whether every sample of this stream would take one thread too long, whatever it held.
  [[nodiscard]] bool is_beyond_a_thread(const Draw& draw) const;
  /// As many samples as even a small GPU evaluates in a fraction of a second.
  [[nodiscard]] std::uint32_t least_batch(const Draw& draw) const;
  /// The first samples of `waiting` that make one batch, in at most `most_slots`. They share a kind of reduction.
  [[nodiscard]] std::vector<Part> next_batch(const std::deque<Request>& waiting, std::size_t most_slots) const;
  /// The first whole nulls of `waiting` that can be reduced together: their sizes and tests are the same. None if the
  /// first cannot be held.
  [[nodiscard]] std::vector<Request> next_nulls(const std::deque<Request>& waiting, std::size_t most_slots) const;
  /// All of a launch but its pointers.
  [[nodiscard]] cuda::Launch shape(const std::vector<Part>& parts, int sparse_rows) const;
  /// As many segments at once as memory and time allow, which is what lets few samples of many rows fill a GPU.
  [[nodiscard]] RowShape shape_of_rows(const std::vector<Part>& parts) const;

 private:
  [[nodiscard]] double dense_cost(const Draw& draw) const;
  [[nodiscard]] bool is_scanned(const Draw& draw) const;

  [[nodiscard]] std::size_t most_slots_of_rows(const Draw& draw) const;

  kernels::Battery battery_;
  std::size_t width_;
  cuda::Budget budget_;
  cuda::EvaluationCost cost_;
  cuda::EvaluationCost light_cost_;
};

}  // namespace poissonity::gpu
