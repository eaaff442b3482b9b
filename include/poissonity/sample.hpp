// A sample of counts, held as a histogram.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace poissonity {

constexpr std::int64_t kMaxCount = 10'000'000;
constexpr std::int64_t kMaxSampleSize = 1'000'000'000;
/// The limit on simulated samples and on replicates.
constexpr std::int64_t kMaxSimulations = 1'000'000'000'000;

struct Frequency {
  std::int64_t value = 0;
  std::int64_t count = 0;
  friend bool operator==(const Frequency&, const Frequency&) = default;
};

/// What is kept of the order in which counts came. The tests ignore it; the verdict notes a trend.
struct Order {
  std::int64_t rises = 0;  ///< counts above the one before
  std::int64_t falls = 0;
  double correlation = 0;  ///< of the counts with their positions
  std::int64_t first = 0;
  std::int64_t last = 0;
};

class Sample {
 public:
  /// One number per observation. Throws InputError for an empty sample, or a value that is not a whole
  /// number from 0 to kMaxCount.
  static Sample from_counts(std::span<const double> counts, std::string name = {});
  static Sample from_counts(const std::vector<std::int64_t>& counts, std::string name = {});
  /// How often each value was seen. Values may come in any order, and repeat.
  static Sample from_frequencies(std::span<const double> values, std::span<const double> frequencies,
                                 std::string name = {});
  static Sample from_frequencies(std::vector<Frequency> frequencies, std::string name = {});

  [[nodiscard]] const std::string& name() const { return name_; }
  /// The values seen, rising, each with a positive count.
  [[nodiscard]] const std::vector<Frequency>& frequencies() const { return frequencies_; }
  [[nodiscard]] std::int64_t size() const { return size_; }
  [[nodiscard]] std::int64_t total() const { return total_; }
  [[nodiscard]] double mean() const;
  /// With divisor n - 1; 0 for a single observation.
  [[nodiscard]] double variance() const;
  /// Empty for a sample that was given as frequencies.
  [[nodiscard]] const std::optional<Order>& order() const { return order_; }

 private:
  friend class Counter;
  Sample() = default;

  std::string name_;
  std::vector<Frequency> frequencies_;
  std::int64_t size_ = 0;
  std::int64_t total_ = 0;
  std::optional<Order> order_;
};

}  // namespace poissonity
