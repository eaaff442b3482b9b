#include "host/reference/data.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace poissonity::reference {

Real log_gamma(Real x) {
  int sign = 0;
  return ::lgammal_r(x, &sign);
}

Real log_poisson(Real x, Real mean) {
  if (x == 0) return -mean;
  if (x < 1000) return x * std::log(mean) - mean - log_gamma(x + 1);
  // Stirling's series, so that the large terms cancel on paper rather than in arithmetic.
  const Real log_ratio = 2 * mean > x ? std::log1p((mean - x) / x) : std::log(mean / x);
  return x * log_ratio + (x - mean) - std::log(2 * M_PIl * x) / 2 -
         (1 - (1 - 2 / (7 * x * x)) / (30 * x * x)) / (12 * x);
}

Real log_add(Real a, Real b) {
  if (a < b) std::swap(a, b);
  return std::isinf(b) ? a : a + std::log1p(std::exp(b - a));
}

Real expectation(Real mean, const std::function<Real(Real)>& function) {
  if (mean == 0) return function(0);
  const auto first = static_cast<long>(std::max<Real>(0, mean - 12 * std::sqrt(mean)));
  const auto last = static_cast<long>(mean + 12 * std::sqrt(mean) + 40);
  Real sum = 0;
  Real p = std::exp(log_poisson(first, mean));
  for (long x = first; x <= last; ++x, p *= mean / x) sum += p * function(x);
  return sum;
}

Real difference(Real a, Real b, Real size) {
  return std::abs(a - b) <= 64 * 0x1p-63L * std::max({std::abs(a), std::abs(b), size}) ? 0 : a - b;
}

Data::Data(std::span<const double> pairs) {
  for (std::size_t i = 0; i < pairs.size(); i += 2) observed.push_back({pairs[i], pairs[i + 1]});
  for (const auto& [x, count] : observed) {
    n += count;
    total += x * count;
    largest = x;
  }
  mean = total / n;
}

Real Data::average(const std::function<Real(Real)>& function) const {
  Real sum = 0;
  for (const auto& [x, count] : observed) sum += count * function(x);
  return sum / n;
}

Real Data::moment(int order) const {
  return average([&](Real x) {
    Real power = 1;
    for (int i = 0; i < order; ++i) power *= x - mean;
    return power;
  });
}

const std::vector<Point>& Data::points() const {
  if (!points_.empty()) return points_;
  const Real margin = 20 * std::sqrt(mean);
  const auto first = static_cast<long>(std::max<Real>(0, observed.front().x - margin));
  const auto last = static_cast<long>(largest + margin + 40);

  points_.reserve(static_cast<std::size_t>(last - first + 1));
  Real log_cdf = kLogOfZero;
  for (long x = first; x <= last; ++x) {
    const Real log_p = log_poisson(x, mean);
    log_cdf = log_add(log_cdf, log_p);
    points_.push_back({static_cast<Real>(x), 0, log_p, log_cdf, 0, 0});
  }
  for (const auto& [x, count] : observed) points_[static_cast<std::size_t>(x - first)].count = count;
  Real log_tail = log_poisson(last + 1, mean);
  Real above = 0;
  for (auto point = points_.rbegin(); point != points_.rend(); ++point) {
    point->log_tail = log_tail;
    point->gap = point->x < mean - 1 ? (n - above) / n - std::exp(point->log_cdf) : std::exp(log_tail) - above / n;
    log_tail = log_add(log_tail, point->log_p);
    above += point->count;
  }
  return points_;
}

}  // namespace poissonity::reference
