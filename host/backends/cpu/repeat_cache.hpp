// Owns a thread's table of evaluated histograms (kernels/simd/repeats.hpp), and uses it only while it saves time.
#pragma once

#include "host/catalogue/battery.hpp"
#include "host/support/aligned_buffer.hpp"
#include "kernels/simd/engine.hpp"

namespace poissonity {

class RepeatCache {
 public:
  /// The table for this range, or null if its samples should all be evaluated.
  kernels::RepeatTable* table_for(const BatteryPlan& battery, const kernels::SampleRange& range);

 private:
  void start_afresh(const BatteryPlan& battery, double n);
  [[nodiscard]] bool is_paying() const;

  AlignedBuffer<double> entries_;
  AlignedBuffer<std::uint16_t> index_;
  kernels::RepeatTable table_;
  // What the entries were made for.
  std::vector<ColumnSpec> specs_;
  double n_ = 0;
  kernels::StreamKey key_;
  double cost_ = 0;
  std::int64_t resting_ = 0;  ///< samples until the next trial
};

}  // namespace poissonity
