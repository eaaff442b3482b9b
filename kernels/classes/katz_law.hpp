// The Poisson, negative binomial and binomial laws as one: p(x+1) / p(x) = mean (1 + shape x) / (index (x + 1)).
//
// Fits decide what is drawn, so all of classes/ and families/ gives the same bits on every back end.
#pragma once

#include "kernels/numbers/reciprocal.hpp"
#include "kernels/numbers/reproducible.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

template <class Real>
struct KatzLaw {
  Real mean;
  Real shape;
  Real index;  ///< variance / mean
  Real slope;  ///< the limit of p(x+1) / p(x)
  Real intercept;
  double last;  ///< a binomial law's trials, or infinity

  POISSONITY_FN KatzLaw(const Real& centre, const Real& spread, double last_value)
      : mean(centre),
        shape(spread),
        index(last_value < kInfinity ? Real((last_value - centre) / last_value) : Real(1.0 + spread * centre)),
        slope(spread * centre / index),
        intercept(last_value < kInfinity ? Real(0.0) : Real(centre / index)),
        last(last_value) {}

  [[nodiscard]] POISSONITY_FN bool is_binomial() const { return last < kInfinity; }
  /// (x + 1) p(x+1) / p(x). It is exactly 0 at a binomial law's last value.
  template <class Value>
  [[nodiscard]] POISSONITY_FN Real growth(const Value& x) const {
    return intercept + slope * (x - (is_binomial() ? last : 0.0));
  }
  [[nodiscard]] POISSONITY_FN Real ratio(double x) const { return growth(x) * reciprocal(static_cast<int>(x) + 1); }
  [[nodiscard]] POISSONITY_FN Real mode() const { return floor(clamp(Real(mean * (1.0 - shape)), 0, last)); }
  /// c(x+1) - c(x), for the shape's sufficient statistic c(x) = sum over i < x of i / (1 + shape i).
  template <class Value>
  [[nodiscard]] POISSONITY_FN Real shape_step(const Value& x) const {
    return x / (1.0 + shape * x);
  }
};

/// Up to here probabilities and c(x) are built term by term, and beyond by asymptotic series.
constexpr int kTermwiseValues = 16;

template <class Real>
POISSONITY_OUTLINED Real log_of_zero(const KatzLaw<Real>& law) {
  if (law.is_binomial())
    return law.last * reproducible::log_ratio(Real(law.last - law.mean), Real(law.last), Real(-law.mean));
  if (!any(law.shape > 0.0)) return -law.mean;
  return select(law.shape > 0.0, -reproducible::log1p(Real(law.shape * law.mean)) / law.shape, Real(-law.mean));
}

template <class Real>
POISSONITY_FN Real log_binomial_pmf(const KatzLaw<Real>& law, const Real& x) {
  using reproducible::log_ratio, reproducible::stirling_remainder;
  const double m = law.last;
  const Real p = law.mean / m;
  const Real failures = m - x;
  Real sum = x * log_ratio(Real(law.mean + p), Real(x + 1.0), Real(law.mean - x - law.index));
  sum = sum + failures * log_ratio(Real(law.index * (m + 1)), Real(failures + 1.0), Real(x - law.mean - p));
  sum = sum + 1.0 + 0.5 * log_ratio(Real(m + 1), Real(2 * kPi * (x + 1.0) * (failures + 1.0)));
  return sum + (stirling_remainder(Real(m)) - stirling_remainder(x) - stirling_remainder(failures));
}

/// ln p(x) less that of the Poisson law with the same mean, for a positive shape and x from kTermwiseValues on.
template <class Real>
POISSONITY_FN Real log_excess_over_poisson(const KatzLaw<Real>& law, const Real& x) {
  using reproducible::stirling_error;
  const Real& k = law.shape;
  Real product = 1.0;
  POISSONITY_ROLLED
  for (int i = 1; i < kTermwiseValues; ++i) product = product * (1.0 + k * static_cast<double>(i));
  const Real shifted = k * static_cast<double>(kTermwiseValues);
  const Real error_at_size = stirling_error(Real(k / (1.0 + shifted))) - static_cast<double>(kTermwiseValues) +
                             (1.0 / k + (kTermwiseValues - 0.5)) * reproducible::log1p(shifted) -
                             reproducible::log(product);
  const Real grown = 1.0 + k * x;
  const Real gap = x - law.mean;
  return (grown * reproducible::log_ratio(grown, law.index, Real(k * gap)) / k - gap) -
         0.5 * reproducible::log1p(Real(k * x)) + (stirling_error(Real(k / grown)) - error_at_size);
}

template <class Real>
POISSONITY_OUTLINED Real log_pmf(const KatzLaw<Real>& law, Real x) {
  if (law.is_binomial()) return log_binomial_pmf(law, x);
  // Below this mean the product could underflow. Only a Poisson law gets there.
  const auto termwise = x <= static_cast<double>(kTermwiseValues) && law.mean > 1e-17;
  Real result = 0.0;
  if (any(termwise)) {
    Real product = 1.0;
    POISSONITY_ROLLED
    for (double i = 0; any(termwise && x > i); ++i) product = select(x > i, product * law.ratio(i), product);
    result = log_of_zero(law) + reproducible::log(product);
  }
  if (all(termwise)) return result;
  Real far = reproducible::log_poisson_pmf(x, law.mean);
  if (any(law.shape > 0.0)) far = select(law.shape > 0.0, far + log_excess_over_poisson(law, x), far);
  return select(termwise, result, far);
}

/// E c(X).
template <class Real>
POISSONITY_FN Real expected_shape_statistic(const KatzLaw<Real>& law) {
  return square(law.mean) * reproducible::log1p_curvature(Real(law.shape * law.mean));
}

/// c(x), by the Euler-Maclaurin formula beyond its first terms.
template <class Real>
POISSONITY_OUTLINED Real shape_statistic(const KatzLaw<Real>& law, Real x) {
  Real sum = 0.0;
  POISSONITY_ROLLED
  for (double i = 1; i < kTermwiseValues && any(x > i); ++i) sum = select(x > i, sum + law.shape_step(i), sum);
  const auto far = x > static_cast<double>(kTermwiseValues);
  if (!any(far)) return sum;
  const auto primitive = [&](const Real& at) {
    const Real inverse = 1.0 / (1.0 + law.shape * at);
    return square(at) * reproducible::log1p_curvature(Real(law.shape * at)) - 0.5 * at * inverse +
           square(inverse) * reproducible::polynomial(square(Real(law.shape * inverse)), 1.0 / 12, -1.0 / 120,
                                                      1.0 / 252, -1.0 / 240, 1.0 / 132);
  };
  return select(far, sum + (primitive(x) - primitive(Real(kTermwiseValues))), sum);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
