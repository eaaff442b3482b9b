// Order statistics in one tail of a null, by Floyd and Rivest's selection.
#pragma once

#include "host/backends/cpu/value_view.hpp"
#include "host/experiment/results.hpp"

namespace poissonity {

class NullTail {
 public:
  /// Copies enough of the highest values of sign x the column for levels up to `highest_level`.
  void gather(HeldNull null, std::size_t column, int sign, double highest_level);
  [[nodiscard]] std::uint64_t defined() const { return defined_; }
  AtLevels critical_values(double level);

 private:
  void keep_from(double cut, HeldNull null, std::size_t column, int sign);
  [[nodiscard]] std::span<double> kept() { return std::span(room_).first(size_); }

  std::vector<double> room_;
  std::size_t size_ = 0;
  std::uint64_t defined_ = 0;
};

}  // namespace poissonity
