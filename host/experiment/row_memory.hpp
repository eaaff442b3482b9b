// The memory in which a CPU's engine works on unequal means, and what the host itself needs of that engine.
#pragma once

#include <optional>

#include "host/experiment/experiment.hpp"
#include "host/support/aligned_buffer.hpp"
#include "kernels/simd/engine.hpp"

namespace poissonity {

/// With cells for nearly every sample of the draw.
kernels::RowPlan plan_for(const FromRows& from, const kernels::Battery& battery, bool keeps_counts = false);

class RowMemory {
 public:
  /// As Engine::evaluate.
  void evaluate(const kernels::Engine& engine, const Draw& draw, const BatteryPlan& battery, Range samples,
                double* values, std::size_t stride);

  /// The counts of one sample, or of its warp-speed replicate, as every back end draws them.
  std::vector<double> counts_of(Draw draw, std::uint64_t sample, bool of_replicate = false);

  /// The parameters that every back end would fit; nothing if so many steps do not find them.
  std::optional<std::vector<double>> fit(const Draw& observed, int most_steps);

 private:
  void run(const kernels::Engine& engine, const kernels::SampleRange& range, const kernels::Battery& battery,
           kernels::RowPlan& plan, double* values, std::size_t stride);

  AlignedBuffer<double> words_;
};

}  // namespace poissonity
