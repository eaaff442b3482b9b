// What the back ends that run on the host share: they fill a block of values, which is then sieved.
#pragma once

#include "host/backends/processor.hpp"
#include "host/support/aligned_buffer.hpp"
#include "kernels/simd/engine.hpp"

namespace poissonity {

class HostProcessor : public Processor {
 public:
  explicit HostProcessor(kernels::Engine engine) : engine_(engine) {}

  [[nodiscard]] std::uint32_t least_batch() const override { return kernels::kMostLanes; }
  /// A block of 14 statistics and their replicates then stays within the second-level cache.
  [[nodiscard]] std::uint32_t full_batch() const override { return 1024; }
  void run(const BatteryPlan& battery, std::span<const Request> requests) final;

 protected:
  /// Writes column c of sample i to values[c x stride + i], and returns the number of capped draws.
  virtual std::uint64_t fill(const BatteryPlan& battery, const Request& request, double* values,
                             std::size_t stride) = 0;
  [[nodiscard]] const kernels::Engine& engine() const { return engine_; }

 private:
  void sieve(const Request& request, double* values, std::size_t columns, std::size_t stride);
  void decide_by_key(const Request& request, const double* values, std::size_t columns, std::size_t stride);

  kernels::Engine engine_;
  AlignedBuffer<double> values_;
  AlignedBuffer<double> gathered_;
  std::vector<double> kept_;
  std::vector<std::vector<std::uint32_t>> members_;  ///< for each key; empty between calls
};

}  // namespace poissonity
