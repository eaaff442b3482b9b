// The law of a histogram's smallest p-value, which calibrates `combined`.
#pragma once

#include "host/exact/weighted_null.hpp"

namespace poissonity::exact {

class CombinedLaw {
 public:
  /// One test's part in a sample.
  struct Evidence {
    std::size_t test = 0;
    ExactP p{};
    double value = 0;  ///< p.sign x the statistic
  };

  /// It serves samples whose smallest p-value lies from `least` to `reach`. The null must outlive it.
  CombinedLaw(const WeightedNull& null, double least, double reach);

  /// The histograms on which every test is undefined.
  [[nodiscard]] std::int64_t undefined() const { return undefined_; }
  /// From the tests that are defined on a sample.
  [[nodiscard]] Bracket p_value(std::span<const Evidence> evidence) const;

  /// For each alpha and test, with the lower side before the upper: `combined` rejects if any of them does.
  static std::vector<Thresholds> thresholds(const WeightedNull& null, std::span<const double> alphas);

 private:
  /// How many of `order_` have a smallest p-value of at most this.
  [[nodiscard]] std::size_t count_up_to(double p) const;
  /// The smallest p-value at which more than this share has been met; infinite if that is beyond its reach.
  [[nodiscard]] double first_beyond(double share) const;
  [[nodiscard]] Thresholds thresholds_of(std::size_t test, int sign, double alpha) const;

  const WeightedNull& null_;
  double slack_ = 0;  ///< the widest of the tests' bounds, and more than a tie
  double defined_ = 0;
  std::int64_t undefined_ = 0;
  /// The histograms within reach, by the upper end of their smallest p-value, and the mass before each.
  /// Those that are plainly below the least count only in that mass.
  std::vector<Band::Entry> order_;
  std::vector<Mass> before_;
};

}  // namespace poissonity::exact
