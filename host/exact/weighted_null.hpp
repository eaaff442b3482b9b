// The law of a battery's values under one null, known but for the mass that its list leaves out.
#pragma once

#include <functional>

#include "host/exact/enumeration.hpp"
#include "host/experiment/results.hpp"

namespace poissonity::exact {

/// P-values this close are equal, to each other or to alpha.
constexpr double kSameP = 1e-12;

/// The true figure lies between the two.
struct Bracket {
  double low = kUndefined;
  double high = kUndefined;
};

/// An observed value's p-value, and the sign of the tail that gave it.
struct ExactP {
  Bracket p;
  int sign = 1;
};

/// A stretch of one tail, from the most extreme value on. The values are sign x the statistic.
struct Band {
  struct Entry {
    double value;
    std::uint32_t histogram;
  };
  double ceiling = kInfinity;  ///< the values above it come before the band
  std::vector<Entry> entries{};
  std::vector<Mass> beyond{};  ///< the mass before each entry, and then that with them all

  /// The value with which the tail first fails a condition on its mass and its last value. A value beyond that, and
  /// not tied with it, passes. The condition must hold before the band, unless that is the tail's start, and not after.
  [[nodiscard]] double critical_value(const std::function<bool(Mass, double)>& passes) const;
};

/// Beyond the first a test surely rejects, and up to the second it surely does not. Both are sign x the statistic.
struct Thresholds {
  double sure = kInfinity;
  double possible = kInfinity;
};

class WeightedNull {
 public:
  WeightedNull(std::vector<Tail> tails, std::vector<Mass> masses, std::vector<std::vector<double>> columns,
               double left_out);

  [[nodiscard]] std::span<const Tail> tails() const { return tails_; }
  [[nodiscard]] std::span<const Mass> masses() const { return masses_; }
  [[nodiscard]] std::span<const double> column(std::size_t test) const { return columns_[test]; }
  [[nodiscard]] double left_out() const { return left_out_; }
  /// The histograms on which the test is undefined.
  [[nodiscard]] std::int64_t undefined(std::size_t test) const { return undefined_[test]; }

  /// Of a value with this listed mass at or beyond it, in the test's smaller tail.
  [[nodiscard]] Bracket p_value(std::size_t test, Mass beyond) const;
  /// The most by which the left-out mass moves one of the test's p-values.
  [[nodiscard]] double bound(std::size_t test) const { return p_value(test, 0).high; }
  /// Undefined where the value is.
  [[nodiscard]] std::vector<ExactP> p_values(std::size_t test, std::span<const double> observed) const;

  /// It holds at least the values whose p-values reach from `low` to beyond `high`.
  [[nodiscard]] Band band(std::size_t test, int sign, double low, double high) const;
  [[nodiscard]] Thresholds thresholds(std::size_t test, int sign, double alpha) const;

 private:
  std::vector<Tail> tails_;
  std::vector<Mass> masses_;
  std::vector<std::vector<double>> columns_;
  double left_out_;
  std::vector<double> defined_;  ///< with the left-out mass
  std::vector<std::int64_t> undefined_;
};

}  // namespace poissonity::exact
