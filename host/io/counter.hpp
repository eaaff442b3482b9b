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

  [[nodiscard]] std::int64_t size() const { return size_; }

  /// In no order.
  [[nodiscard]] std::vector<Frequency> frequencies() const {
    std::vector<Frequency> table;
    for (std::size_t value = 0; value < small_.size(); ++value)
      table.push_back({static_cast<std::int64_t>(value), small_[value]});
    for (const auto& [value, count] : large_) table.push_back({value, count});
    return table;
  }

 private:
  static constexpr std::int64_t kDenseValues = 256;
  std::vector<std::int64_t> small_;
  std::unordered_map<std::int64_t, std::int64_t> large_;
  std::int64_t size_ = 0;
};

}  // namespace poissonity
