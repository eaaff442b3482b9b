#include <algorithm>
#include <cmath>
#include <limits>

#include "host/reference/data.hpp"

namespace poissonity::reference {
namespace {

Real log_weight(const Data& d, const Point& point, Weight weight, Real decay = 0) {
  switch (weight) {
    case Weight::fitted:
      return point.log_p;
    case Weight::empirical:
      return std::log(point.count / d.n);
    case Weight::laplace:
      return -decay * point.x;
    case Weight::variance:
      return point.log_p - point.log_cdf - point.log_tail;
    default:
      return 0;
  }
}

struct Class {
  Real observed;
  Real expected;
  Real surplus;  ///< observed - expected, from the gaps, which keep its digits at a tiny mean
};

/// Empty if the grouping is undefined.
std::vector<Class> classes(const Data& d, Real least) {
  const std::vector<Point>& points = d.points();
  const auto lo = std::ranges::find_if(points, [&](const Point& at) { return d.n * std::exp(at.log_cdf) >= least; });
  const auto hi = std::ranges::find_if(
      points, [&](const Point& at) { return d.n * std::exp(at.log_tail) < least || at.x == d.largest; });
  if (d.n < 2 * least || lo >= hi) return {};
  std::vector<Class> result{
      {d.n * d.average([&](Real x) { return x <= lo->x ? 1 : 0; }), d.n * std::exp(lo->log_cdf), d.n * lo->gap}};
  for (auto at = lo + 1; at != hi; ++at) result.push_back({at->count, d.n * at->p(), d.n * (at->gap - (at - 1)->gap)});
  result.push_back({d.n * d.average([&](Real x) { return x >= hi->x ? 1 : 0; }), d.n * std::exp((hi - 1)->log_tail),
                    -d.n * (hi - 1)->gap});
  return result;
}

/// ln F(k) and ln Q(k), each summed from its own side.
struct LogTails {
  Real cdf = kLogOfZero;
  Real tail = kLogOfZero;
};

LogTails log_tails(Real k, Real mean) {
  const auto centre = static_cast<long>(mean);
  const auto at = static_cast<long>(k);
  const auto margin = static_cast<long>(12 * std::sqrt(mean) + 60);
  LogTails sums;
  for (long x = std::max(0L, std::min(at, centre) - margin); x <= std::min(at, centre + margin); ++x)
    sums.cdf = log_add(sums.cdf, log_poisson(x, mean));
  for (long x = std::max(at + 1, centre - margin); x <= std::max(at, centre) + margin; ++x)
    sums.tail = log_add(sums.tail, log_poisson(x, mean));
  return sums;
}

Real log_di_noia_variance(Real k, Real mean, const LogTails& at) {
  if (k == 0) return -mean + log_tails(1, mean).tail;
  return at.cdf + at.tail + std::log1p(-mean * std::exp(2 * log_poisson(k, mean) - at.cdf - at.tail));
}

}  // namespace

Value ks(const Data& d) {
  Real widest = 0;
  for (const Point& point : d.points()) widest = std::max(widest, std::abs(point.gap));
  return std::sqrt(d.n) * widest;
}

Value squared_gaps(const Data& d, Weight weight) {
  Real sum = 0;
  for (const Point& point : d.points()) sum += point.gap * point.gap * std::exp(log_weight(d, point, weight));
  return d.n * sum;
}

Value klar_l1(const Data& d) {
  Real sum = 0;
  for (const Point& point : d.points()) sum += std::abs(point.gap);
  return std::sqrt(d.n) * sum;
}

Value integrated_df(const Data& d) {
  Real sum = 0;
  Real widest = 0;
  for (const Point& point : d.points()) {
    sum += point.gap;
    if (point.x <= d.largest) widest = std::max(widest, std::abs(sum));
  }
  return std::sqrt(d.n) * widest;
}

Value di_noia(const Data& d, Real k) {
  const LogTails at = log_tails(k, d.mean);
  const Real log_sd = log_di_noia_variance(k, d.mean, at) / 2;
  const auto over_sd = [&](Real log_value) { return std::sqrt(d.n) * std::exp(log_value - log_sd); };
  if (k + 1 <= d.mean) return over_sd(at.cdf) - over_sd(std::log(d.average([&](Real x) { return x <= k ? 1 : 0; })));
  return over_sd(std::log(d.average([&](Real x) { return x > k ? 1 : 0; }))) - over_sd(at.tail);
}

Value di_noia_auto(const Data& d) {
  if (d.total < d.n) return di_noia(d, 0);
  for (const Point& point : d.points()) {
    const Real log_sd = log_di_noia_variance(point.x, d.mean, {point.log_cdf, point.log_tail}) / 2;
    if (log_sd - 2 * point.log_cdf - std::log(d.n) / 2 <= 1) return di_noia(d, point.x);
  }
  return std::nullopt;
}

Value energy_m(const Data& d, Weight weight) {
  Real seen = 0;
  Real area = 0;
  Real estimate = 0;
  Real gap = 0;
  Real gap_area = 0;
  Real sum = 0;
  for (const Point& point : d.points()) {
    seen += point.count;
    area += seen;
    estimate = std::min<Real>(1, std::max(estimate, (d.mean * estimate + area / d.n) / (point.x + 1)));
    gap_area += point.gap;
    if (d.mean < 0.01L) {
      // M and F are then both near 1. F obeys M's recursion too, and so does their difference.
      gap = std::min(std::exp(point.log_tail), std::max(gap - point.p(), (d.mean * gap + gap_area) / (point.x + 1)));
    } else {
      gap = point.x < d.mean - 1 ? estimate - std::exp(point.log_cdf) : estimate - 1 + std::exp(point.log_tail);
    }
    sum += gap * gap * std::exp(log_weight(d, point, weight));
    if (std::exp(point.log_tail) <= 1e-10L) break;
  }
  return d.n * sum;
}

Value weighted_misfit(const Data& d, Norm norm, Weight weight, Real decay) {
  Real log_sum = kLogOfZero;
  const auto add = [&](Real log_term) {
    log_sum = norm == Norm::sup ? std::max(log_sum, log_term) : log_add(log_sum, log_term);
  };
  for (const Point& point : d.points()) {
    const Real excess = std::log(point.count / d.n) - point.log_p;
    Real log_misfit = excess > 0 ? excess + std::log(-std::expm1(-excess)) : std::log(-std::expm1(excess));
    // At a small mean the share and p agree closely at 0 and 1, and the gaps keep their difference.
    if (d.mean < 0.1L && point.x < 2)
      log_misfit = std::log(std::abs(point.gap - point.x * d.points()[0].gap)) - point.log_p;
    add((norm == Norm::l2 ? 2 : 1) * log_misfit + log_weight(d, point, weight, decay));
  }
  if (weight == Weight::laplace) {
    // The unobserved cells on either side of the points.
    const Real first = d.points().front().x;
    const Real log_run = norm == Norm::sup ? 0 : -std::log(-std::expm1(-decay));
    if (first > 0) add(norm == Norm::sup ? 0 : std::log(-std::expm1(-decay * first)) + log_run);
    add(-decay * (d.points().back().x + 1) + log_run);
  }
  return std::exp(norm == Norm::l2 ? log_sum / 2 : log_sum);
}

Value pearson(const Data& d, Real least) {
  Value sum;
  for (const auto& [observed, expected, surplus] : classes(d, least))
    sum = sum.value_or(0) + surplus * surplus / expected;
  return sum;
}

Value power_divergence(const Data& d, Real a, Real least) {
  Value sum;
  for (const auto& [observed, expected, surplus] : classes(d, least)) {
    if (a <= -1 && observed == 0) return std::nullopt;
    // O - E sums to 0; taking it from each term keeps a large n from magnifying the rounding of E.
    Real term =
        2 * (expected * (std::pow(observed / expected, a + 1) - 1) - (a + 1) * (observed - expected)) / (a * (a + 1));
    if (a == 0) term = 2 * ((observed == 0 ? 0 : observed * std::log(observed / expected)) - (observed - expected));
    if (a == -1) term = 2 * (expected * std::log(expected / observed) + (observed - expected));
    if (const Real u = surplus / expected; std::abs(u) * (1 + std::abs(a)) < 1e-3L) {
      // The binomial series of (1 + u)^(a+1), from its third term on.
      term = 0;
      Real power = expected * u * u;
      for (int k = 2; k < 10; power *= u * (a + 1 - k) / (k + 1), ++k) term += power;
    }
    sum = sum.value_or(0) + term;
  }
  return sum;
}

Value class_count(const Data& d, Real least) {
  const std::size_t count = classes(d, least).size();
  return count == 0 ? Value() : static_cast<Real>(count);
}

Value nass(const Data& d) {
  const Real m = d.largest;
  if (m < 2) return std::nullopt;
  const auto log_inverse = [&](Real x) { return -std::log(d.n) - log_poisson(x, d.mean); };
  // Everything is scaled by the largest 1 / E, which is at one end.
  const Real log_scale = std::max(log_inverse(0), log_inverse(m));
  Real variance = (2 * m - ((m + 1) * (m + 1) + 2 * m) / d.n) * std::exp(-log_scale);
  for (long x = 0; x <= m; ++x) variance += std::exp(log_inverse(x) - log_scale);
  if (variance <= 0) return std::nullopt;
  Real excess = -(d.n + m - 1) * std::exp(-log_scale / 2);
  for (const auto& [x, count] : d.observed) excess += count * count * std::exp(log_inverse(x) - log_scale / 2);
  return excess / std::sqrt((m - 1) / m * variance);
}

}  // namespace poissonity::reference
