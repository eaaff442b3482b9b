// Order statistics in one tail of a null, by Floyd and Rivest's selection.
#pragma once

#include <functional>

#include "host/backends/cpu/value_view.hpp"
#include "host/experiment/results.hpp"
#include "kernels/simd/engine.hpp"

namespace poissonity {

class NullTail {
 public:
  explicit NullTail(const kernels::Engine& engine) : engine_(engine) {}

  /// Copies the highest values of sign x the column: at least needed(d) of them, if d are defined.
  void gather(HeldNull null, std::size_t column, int sign, const std::function<std::uint64_t(std::uint64_t)>& needed);
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::uint64_t defined() const { return defined_; }
  /// From the top, counting from 1.
  double at_rank(std::size_t rank);
  AtLevels critical_values(double level);

 private:
  void keep_from(double cut, HeldNull null, std::size_t column, int sign);

  const kernels::Engine& engine_;
  std::vector<double> room_;
  std::vector<double> scratch_;
  std::size_t size_ = 0;
  std::uint64_t defined_ = 0;
};

}  // namespace poissonity
