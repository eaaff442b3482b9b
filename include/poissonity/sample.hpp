// A sample of counts, held as a histogram.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "poissonity/rows.hpp"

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

/// A run of values, both ends included, and how many observations fell in it.
struct ValueClass {
  std::int64_t first = 0;
  std::optional<std::int64_t> last{};  ///< empty for an open class, such as "5 or more"
  std::int64_t count = 0;
  friend bool operator==(const ValueClass&, const ValueClass&) = default;
};

/// As in "3", "10-14" and "8+".
std::string label_of(const ValueClass& one);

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

  /// Classes may come in any order, and repeat, but not overlap. A value in none of them is a class with no
  /// observations.
  static Sample from_classes(std::vector<ValueClass> classes, std::string name = {});
  /// The same, with classes as people write them: "3", "10-14", "<2", "5+", "5 or more" or "More".
  static Sample from_classes(const std::vector<std::string>& labels, std::span<const double> frequencies,
                             std::string name = {});

  /// Counts with unequal means. The frequencies, total, mean and variance are then those of the rows that can be used.
  static Sample from_rows(CountRows rows, std::string name = {});

  [[nodiscard]] const std::string& name() const { return name_; }
  /// The values seen, rising, each with a positive count.
  [[nodiscard]] const std::vector<Frequency>& frequencies() const { return frequencies_; }
  [[nodiscard]] std::int64_t size() const { return size_; }
  [[nodiscard]] std::int64_t total() const { return total_; }
  [[nodiscard]] double mean() const;
  /// With divisor n - 1; 0 for a single observation.
  [[nodiscard]] double variance() const;
  /// The classes of more than one value, rising, empty ones too.
  [[nodiscard]] const std::vector<ValueClass>& classes() const { return classes_; }
  /// Whether one of them is occupied. The frequencies, total, mean and variance then take each of its observations at
  /// its first value.
  [[nodiscard]] bool is_censored() const;
  /// Empty for a sample that was given as frequencies.
  [[nodiscard]] const std::optional<Order>& order() const { return order_; }

  /// Null unless it was given as rows.
  [[nodiscard]] const CountRows* rows() const { return rows_.get(); }

  /// A column of its file that the counts rise with, or nothing. The verdict names it if they are rejected.
  [[nodiscard]] const std::string& rises_with() const { return rises_with_; }
  void note_rise_with(std::string column) { rises_with_ = std::move(column); }

 private:
  friend class Counter;
  friend struct SavedSample;
  Sample() = default;

  std::string name_;
  std::vector<Frequency> frequencies_;
  std::int64_t size_ = 0;
  std::int64_t total_ = 0;
  std::optional<Order> order_;
  std::vector<ValueClass> classes_;
  std::shared_ptr<const CountRows> rows_;
  std::string rises_with_;
};

}  // namespace poissonity
