#include "host/catalogue/pmf.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "host/support/distributions.hpp"
#include "kernels/numbers/reproducible.hpp"
#include "kernels/numbers/scaled.hpp"

namespace poissonity {
namespace {

using kernels::Scaled;

Pmf all_beyond() { return {{}, {}, 1}; }

void append(Pmf& pmf, std::int32_t value, double probability) {
  // Far below the resolution, so that even 10^7 dropped entries add up to nothing.
  if (!(probability > kNegligibleProbability * 0x1p-24)) return;
  pmf.values.push_back(value);
  pmf.probabilities.push_back(probability);
}

void normalise(Pmf& pmf) {
  const double sum = std::accumulate(pmf.probabilities.begin(), pmf.probabilities.end(), 0.0);
  if (sum == 0) pmf.beyond = 1;
  for (double& probability : pmf.probabilities) probability *= (1 - pmf.beyond) / sum;
}

/// Walks up a law whose tail falls steadily beyond `settled`. next(x) gives P(x) for x = first, first + 1, ...,
/// as a Scaled so that a recurrence from 0 survives a large mean.
template <class Next>
Pmf walk(std::int32_t first, double last, double mean, double settled, std::int32_t limit, Next next) {
  if (!(mean <= limit)) return all_beyond();
  Pmf pmf;
  double previous = 0;
  double sum = 0;
  for (std::int32_t x = first; x <= last; ++x) {
    const double probability = narrow(Scaled(next(x)));
    const double ratio = previous > 0 ? probability / previous : 0;
    const double tail = ratio < 1 ? probability / (1 - ratio) : 1;
    if (x > limit) {
      // Where 1 - sum is above its rounding error it is the better estimate of the two.
      pmf.beyond = 1 - sum > 1e-7 ? 1 - sum : std::min(tail, 1e-7);
      break;
    }
    append(pmf, x, probability);
    sum += probability;
    if (x > settled + 1 && tail < kNegligibleProbability && sum > 0.5) break;
    previous = probability;
  }
  normalise(pmf);
  return pmf;
}

/// The same, from P(0) = e^log_first and ratio(x) = P(x) / P(x-1).
template <class Ratio>
Pmf walk_ratios(double log_first, double last, double mean, double settled, std::int32_t limit, Ratio ratio) {
  Scaled probability = Scaled::exponential(log_first);
  return walk(0, last, mean, settled, limit,
              [&](double x) { return x == 0 ? probability : probability = probability * ratio(x); });
}

constexpr double kEndless = Parameter::kUnbounded;

Pmf poisson(double mean, std::int32_t limit) {
  if (mean == 0) return {{0}, {1}, 0};
  if (!(mean <= limit)) return all_beyond();
  const auto first = static_cast<std::int32_t>(std::max(0.0, mean - 12 * std::sqrt(mean)));
  double probability = std::exp(first == 0 ? -mean : kernels::reproducible::log_poisson_pmf<double>(first, mean));
  return walk(first, kEndless, mean, mean, limit,
              [&](double x) { return x == first ? probability : probability *= mean / x; });
}

Pmf binomial(double m, double p, std::int32_t limit) {
  if (p == 1) return m <= limit ? Pmf{{static_cast<std::int32_t>(m)}, {1}, 0} : all_beyond();
  return walk_ratios(m * std::log1p(-p), m, m * p, m * p, limit,
                     [=](double x) { return (m - x + 1) / x * p / (1 - p); });
}

Pmf weighted_poisson(double mean, double a, double b, std::int32_t limit) {
  // The weights lift the tail, so it is walked further than the Poisson law's own.
  Scaled probability = Scaled::exponential(-mean) / (a * mean * (1 + mean) + b * mean + 1);
  return walk(0, kEndless, mean, mean + 10 * std::sqrt(mean) + 20, limit, [&](double x) {
    if (x > 0) probability = probability * (mean / x);
    return probability * std::max((a * x + b) * x + 1, 0.0);
  });
}

Pmf generalized_poisson(double theta, double lambda, std::int32_t limit) {
  const double mean = theta / (1 - lambda);
  const double last = lambda < 0 ? std::ceil(-theta / lambda) : kEndless;
  // The left tail is no heavier than a normal one.
  const auto first = static_cast<std::int32_t>(std::clamp(mean - 15 * std::sqrt(mean) / (1 - lambda), 0.0, 2e9));
  return walk(first, last, mean, mean, limit, [=](double x) {
    const double rate = theta + lambda * x;
    return rate > 0 ? theta / rate * std::exp(kernels::reproducible::log_poisson_pmf(x, rate)) : 0;
  });
}

Pmf poisson_inverse_gaussian(double mean, double index, std::int32_t limit) {
  const double c = 2 * index - 1;
  double ratio = 0;
  return walk_ratios(-2 * mean / (1 + std::sqrt(c)), kEndless, mean, mean, limit, [&](double x) {
    return ratio = x == 1 ? mean / std::sqrt(c) : ((index - 1) * (2 - 3 / x) + mean / ratio * mean / (x * (x - 1))) / c;
  });
}

Pmf beta_binomial(double m, double a, double b, std::int32_t limit) {
  const double mean = m * a / (a + b);
  if (!(mean <= limit)) return all_beyond();
  // ln P(0) = ln B(a, b + m) - ln B(a, b). Log gammas of huge arguments would cancel, so a short product is taken as it
  // is.
  double log_first = 0;
  if (m <= 2.0 * limit) {
    for (std::int32_t i = 0; i < m; ++i)
      log_first += a < b + i ? std::log1p(-a / (a + b + i)) : std::log((b + i) / (a + b + i));
  } else {
    const auto log_rise = [a](double z) {
      return z < 1e4 ? log_gamma(z + a) - log_gamma(z)
                     : (z - 0.5) * std::log1p(a / z) + a * std::log(z + a) - a - a / (12 * z * (z + a));
    };
    log_first = log_rise(b) - log_rise(b + m);
  }
  // With b below 1 the pmf rises again towards m.
  return walk_ratios(log_first, m, mean, b < 1 ? m : mean, limit,
                     [=](double x) { return (m - x + 1) / x * (a + (x - 1)) / (b + (m - x)); });
}

Pmf hermite(double a, double b, double k, std::int32_t limit) {
  if (!(a + k * b <= limit)) return all_beyond();
  const Pmf singles = poisson(a, limit);
  const Pmf groups = poisson(b, limit);
  const double first = singles.values.front() + k * groups.values.front();
  const double last = std::min<double>(singles.values.back() + k * groups.values.back(), limit);
  std::vector<double> sums(static_cast<std::size_t>(last - first) + 1);
  Pmf pmf{{}, {}, singles.beyond + groups.beyond};
  for (std::size_t j = 0; j < groups.values.size(); ++j) {
    const double start = singles.values.front() + k * groups.values[j] - first;
    const auto inside =
        static_cast<std::size_t>(std::clamp(last - first - start + 1, 0.0, static_cast<double>(singles.values.size())));
    const double weight = groups.probabilities[j];
    double* target = inside > 0 ? &sums[static_cast<std::size_t>(start)] : nullptr;
    for (std::size_t i = 0; i < inside; ++i) target[i] += weight * singles.probabilities[i];
    for (std::size_t i = inside; i < singles.values.size(); ++i) pmf.beyond += weight * singles.probabilities[i];
  }
  for (std::size_t i = 0; i < sums.size(); ++i)
    append(pmf, static_cast<std::int32_t>(first) + static_cast<std::int32_t>(i), sums[i]);
  pmf.beyond = std::min(pmf.beyond, 1.0);
  normalise(pmf);
  return pmf;
}

Pmf discrete_weibull(double q, double beta, std::int32_t limit) {
  Pmf pmf;
  double survival = 1;
  double power = 0;
  for (std::int32_t x = 0; x <= limit && survival > kNegligibleProbability; ++x) {
    const double next_power = std::pow(x + 1, beta);
    append(pmf, x, -survival * std::expm1(std::log(q) * (next_power - power)));
    power = next_power;
    survival = std::exp(std::log(q) * power);
  }
  pmf.beyond = survival > kNegligibleProbability ? survival : 0;
  normalise(pmf);
  return pmf;
}

/// Its constant has no closed form, so it is walked outwards from its mode.
Pmf com_poisson(double lambda, double nu, std::int32_t limit) {
  const double peak = lambda > 1 ? std::floor(std::pow(lambda, 1 / nu)) : 0;
  if (!(peak <= limit)) return all_beyond();
  const auto ratio = [&](double x) { return lambda / std::pow(x, nu); };
  auto x = static_cast<std::int32_t>(peak);
  double weight = 1;
  while (x > 0 && weight / ratio(x) > kNegligibleProbability * 0x1p-24) weight /= ratio(x--);
  Pmf pmf;
  double sum = 0;
  for (double tail = 1; x <= peak || tail > kNegligibleProbability;) {
    if (x > limit) {
      pmf.beyond = tail < kEndless ? tail / (sum + tail) : 1;
      break;
    }
    append(pmf, x, weight);
    sum += weight;
    const double step = ratio(++x);
    weight *= step;
    // The ratios fall, so a geometric series bounds the rest.
    tail = step < 1 ? weight / (1 - step) : kEndless;
  }
  normalise(pmf);
  return pmf;
}

/// P(x) = P(Poisson(a) > x) / a.
Pmf poisson_uniform(double a, std::int32_t limit) {
  const Pmf top = poisson(a, limit);
  if (top.values.empty()) return {{}, {}, 1 - limit / a};
  std::vector<double> tails(top.values.size());
  for (std::size_t i = tails.size() - 1; i > 0; --i) tails[i - 1] = tails[i] + top.probabilities[i];
  Pmf pmf{{}, {}, top.beyond / std::sqrt(a + 1)};
  for (std::int32_t x = 0; x < top.values.back(); ++x)
    append(pmf, x, (x < top.values[0] ? 1 : tails[static_cast<std::size_t>(x - top.values[0])]) / a);
  if (pmf.values.empty()) append(pmf, 0, 1);
  normalise(pmf);
  return pmf;
}

}  // namespace

Pmf tabulate(const Law& law, std::int32_t limit) {
  if (limit < 0) return all_beyond();
  const std::vector<double>& v = law.numbers;
  switch (law.id) {
    case LawId::binomial:
      return binomial(v[0], v[1], limit);
    case LawId::negative_binomial: {
      const double mean = v[0] * (1 - v[1]) / v[1];
      return walk_ratios(v[0] * std::log(v[1]), kEndless, mean, mean, limit,
                         [&](double x) { return (v[0] + (x - 1)) / x * (1 - v[1]); });
    }
    case LawId::discrete_uniform:
      return walk(static_cast<std::int32_t>(v[0]), v[1], v[0], v[1], limit,
                  [&](double) { return 1 / (v[1] - v[0] + 1); });
    case LawId::weighted_poisson:
      return weighted_poisson(v[0], v[1], v[2], limit);
    case LawId::generalized_poisson:
      return generalized_poisson(v[0], v[1], limit);
    case LawId::poisson_inverse_gaussian:
      return poisson_inverse_gaussian(v[0], v[1], limit);
    case LawId::beta_binomial:
      return beta_binomial(v[0], v[1], v[2], limit);
    case LawId::hermite:
      return hermite(v[0], v[1], v[2], limit);
    case LawId::discrete_weibull:
      return discrete_weibull(v[0], v[1], limit);
    case LawId::logarithmic: {
      double power = -1 / std::log1p(-v[0]);
      return walk(1, kEndless, 1, 1, limit, [&](double x) { return (power *= v[0]) / x; });
    }
    case LawId::com_poisson:
      return com_poisson(v[0], v[1], limit);
    case LawId::poisson_uniform:
      return poisson_uniform(v[0], limit);
    case LawId::pmf: {
      const auto last = static_cast<double>(v.size() - 1);
      return walk(0, last, 0, last, limit, [&](std::int32_t x) { return v[static_cast<std::size_t>(x)]; });
    }
    case LawId::poisson:
      return poisson(v[0], limit);
    case LawId::discrete_stable:
      if (v[0] == 1) return poisson(v[1], limit);
      break;
    case LawId::poisson_mixture:
    case LawId::poisson_rates:
    case LawId::zero_inflated:
    case LawId::mixture:
    case LawId::shifted:
    case LawId::zero_truncated:
    case LawId::geometric:
    case LawId::negative_binomial_mean:
    case LawId::hurdle:
      break;
  }
  throw std::logic_error("a law was tabulated that PreparedLaw must take apart first");
}

void accumulate(Pmf& sum, const Pmf& part, double weight, std::int32_t shift) {
  Pmf merged{{}, {}, sum.beyond + weight * part.beyond};
  merged.values.reserve(std::max(sum.values.size(), part.values.size()));
  merged.probabilities.reserve(merged.values.capacity());
  std::size_t i = 0;
  std::size_t j = 0;
  while (i < sum.values.size() || j < part.values.size()) {
    const std::int32_t own = i < sum.values.size() ? sum.values[i] : kernels::kHighestWord;
    const std::int32_t added = j < part.values.size() ? part.values[j] + shift : kernels::kHighestWord;
    const double probability = own <= added ? sum.probabilities[i++] : 0;
    append(merged, std::min(own, added), probability + (added <= own ? weight * part.probabilities[j++] : 0));
  }
  sum = std::move(merged);
}

}  // namespace poissonity
