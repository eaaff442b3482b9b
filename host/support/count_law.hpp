// A law with any mean and variance, for judging counts that may well not be Poisson.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "host/support/distributions.hpp"
#include "poissonity/sample.hpp"

namespace poissonity {

struct Moments {
  double n = 0;
  double mean = 0;
  double variance = 0;  ///< with divisor n
  double largest = 0;
};

/// Values may come in any order, and repeat.
inline Moments moments_of(std::span<const Frequency> histogram) {
  Moments moments;
  for (const auto& [value, count] : histogram) {
    if (count == 0) continue;
    const double gap = static_cast<double>(value) - moments.mean;
    moments.n += static_cast<double>(count);
    moments.mean += gap * (static_cast<double>(count) / moments.n);
    moments.variance += static_cast<double>(count) * gap * (static_cast<double>(value) - moments.mean);
    moments.largest = std::max(moments.largest, static_cast<double>(value));
  }
  moments.variance /= std::max(moments.n, 1.0);
  return moments;
}

/// The Katz family: binomial, Poisson or negative binomial, as the dispersion index is below, at or above 1.
class CountLaw {
 public:
  /// The mean is positive. A binomial law gets at least `largest` trials.
  CountLaw(double mean, double index, double largest) : mean_(mean) {
    if (index > 1 + 1e-6) size_ = mean / (index - 1);
    if (index < 1 - 1e-6) trials_ = std::max({mean / (1 - index), largest, mean * 1.001});
  }

  [[nodiscard]] double log_pmf(double x) const {
    const double arrangements = -log_gamma(x + 1);
    if (size_ > 0)
      return arrangements + log_gamma(x + size_) - log_gamma(size_) - size_ * std::log1p(mean_ / size_) -
             x * std::log1p(size_ / mean_);
    if (trials_ == 0) return arrangements + x * std::log(mean_) - mean_;
    if (x > trials_) return -1e300;
    return arrangements + log_gamma(trials_ + 1) - log_gamma(trials_ - x + 1) + x * std::log(mean_ / trials_) +
           (trials_ - x) * std::log1p(-mean_ / trials_);
  }

 private:
  double mean_;
  double size_ = 0;
  double trials_ = 0;
};

}  // namespace poissonity
