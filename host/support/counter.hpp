// Builds a histogram from a stream of observations, in memory that depends only on the values seen.
#pragma once

#include <unordered_map>

#include "poissonity/sample.hpp"

namespace poissonity {

class Counter {
 public:
  void add(std::int64_t value, std::int64_t count) {
    size_ += count;
    if (value >= kDenseValues) {
      large_[value] += count;
      return;
    }
    const auto index = static_cast<std::size_t>(value);
    if (index >= small_.size()) small_.resize(index + 1);
    small_[index] += count;
  }

  /// The next observations of a series, whose order is noted.
  void append(std::int64_t value, std::int64_t repeats = 1) {
    if (repeats == 0) return;
    if (appended_ == 0) order_.first = order_.last = value;
    order_.rises += value > order_.last ? 1 : 0;
    order_.falls += value < order_.last ? 1 : 0;
    order_.last = value;
    position_sum_ +=
        static_cast<double>((value - order_.first) * repeats) * static_cast<double>(2 * appended_ + repeats - 1) / 2;
    appended_ += repeats;
    add(value, repeats);
  }

  [[nodiscard]] std::int64_t size() const { return size_; }
  /// Those that were seen, rising.
  [[nodiscard]] std::vector<Frequency> frequencies() const;
  [[nodiscard]] Sample sample(std::string name) const;

 private:
  static constexpr std::int64_t kDenseValues = 256;
  std::vector<std::int64_t> small_;
  std::unordered_map<std::int64_t, std::int64_t> large_;
  std::int64_t size_ = 0;
  std::int64_t appended_ = 0;
  Order order_;
  double position_sum_ = 0;  ///< of position x (value - first value); the shift limits cancellation
};

}  // namespace poissonity
