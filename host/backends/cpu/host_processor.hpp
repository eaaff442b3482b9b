// What the back ends that run on the host share: they fill a matrix of values, which is then reduced.
#pragma once

#include "host/backends/cpu/value_view.hpp"
#include "host/backends/processor.hpp"
#include "host/support/aligned_buffer.hpp"
#include "kernels/simd/engine.hpp"

namespace poissonity {

/// That of the widest instruction set that this machine has.
kernels::Engine fastest_engine();

class HostProcessor : public Processor {
 public:
  explicit HostProcessor(kernels::Engine engine) : engine_(engine) {}

  [[nodiscard]] std::uint32_t least_batch(const BatteryPlan& /*battery*/, const Draw& /*draw*/) const override {
    return kernels::kMostLanes;
  }
  /// The values of 14 statistics and their replicates then stay within the second-level cache.
  [[nodiscard]] std::uint32_t full_batch() const override { return 1024; }
  void run(const BatteryPlan& battery, std::span<const Request> requests) final;

 protected:
  /// Writes column c of sample i to values[c x stride + i], and returns the number of capped draws.
  virtual std::uint64_t fill(const BatteryPlan& battery, const Draw& draw, Range range, double* values,
                             std::size_t stride) = 0;
  [[nodiscard]] const kernels::Engine& engine() const { return engine_; }

 private:
  ValueView evaluate(const BatteryPlan& battery, const Request& request);
  ValueView evaluate_null(const BatteryPlan& battery, const Request& request);
  void count(const CountRejections& counting, ValueView values, std::size_t columns, Rejections& result);
  void count_by_key(const CountRejections& counting, ValueView values, std::size_t columns, Rejections& result);
  void keep(std::span<const kernels::Window> windows, ValueView values, std::size_t columns, WindowContents& result);

  kernels::Engine engine_;
  AlignedBuffer<double> values_;
  AlignedBuffer<double> gathered_;
  std::vector<double> inside_;
  std::vector<std::vector<std::uint32_t>> members_;  ///< for each key; empty between calls
};

}  // namespace poissonity
