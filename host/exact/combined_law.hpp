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

  /// It serves samples whose smallest p-value, with its bound, lies from `least` to `reach`. The null must outlive it.
  CombinedLaw(const WeightedNull& null, double least, double reach);

  /// The histograms on which every test is undefined.
  [[nodiscard]] std::int64_t undefined() const { return undefined_; }
  /// From the tests that are defined on a sample.
  [[nodiscard]] Bracket p_value(std::span<const Evidence> evidence) const;

  /// For each alpha and test, with the lower side before the upper: `combined` rejects if any of them does.
  static std::vector<Thresholds> thresholds(const WeightedNull& null, std::span<const double> alphas);

 private:
  /// The histograms within reach, by one end of their smallest p-value.
  struct Order {
    std::vector<Band::Entry> entries;
    std::vector<Mass> before;  ///< each entry, with those that are plainly below the least; and then the whole

    Order() = default;
    Order(std::vector<double> smallest, std::span<const Mass> masses, double reach);
    [[nodiscard]] std::size_t count_up_to(double p) const;
    /// The p-value at which more than this mass has been met; infinite if that is beyond its reach.
    [[nodiscard]] double first_beyond(double mass) const;
  };

  [[nodiscard]] Thresholds thresholds_of(std::size_t test, int sign, double alpha) const;

  const WeightedNull& null_;
  double defined_ = 0;  ///< with the left-out mass
  std::int64_t undefined_ = 0;
  // Both ends are kept, since a test that is seldom defined has a wide bound, but on few histograms.
  Order by_low_;
  Order by_high_;
};

}  // namespace poissonity::exact
