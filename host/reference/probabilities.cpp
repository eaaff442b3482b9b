#include "host/reference/probabilities.hpp"

#include <numeric>

#include "host/reference/data.hpp"
#include "host/support/distributions.hpp"

namespace poissonity::reference {
namespace {

Real log_choose(Real n, Real k) { return log_gamma(n + 1) - log_gamma(k + 1) - log_gamma(n - k + 1); }
double from_log(Real value) { return static_cast<double>(std::exp(value)); }

}  // namespace

ExactPmf poisson_pmf(double mean) {
  return [=](double x) { return x < 0 ? 0 : from_log(log_poisson(x, mean)); };
}

ExactPmf binomial_pmf(double m, double p) {
  return [=](Real x) {
    return x > m ? 0 : from_log(log_choose(m, x) + x * std::log(Real{p}) + (m - x) * std::log1p(Real{-p}));
  };
}

ExactPmf negative_binomial_pmf(double r, double p) {
  return [=](Real x) { return from_log(log_choose(r + x - 1, x) + r * std::log(Real{p}) + x * std::log1p(Real{-p})); };
}

ExactPmf uniform_rate_pmf(double a) {
  return [=](double x) { return poisson_tails(x, a).upper / a; };
}

ExactPmf weibull_pmf(double q, double beta) {
  return [=](double x) { return std::pow(q, std::pow(x, beta)) - std::pow(q, std::pow(x + 1, beta)); };
}

// From P' = alpha b (1 - t)^(alpha - 1) P, power by power of t.
ExactPmf stable_pmf(double alpha, double b) {
  std::vector<double> f{std::exp(-b)};
  std::vector<double> w{1};
  for (int k = 1; k <= kLastStableValue; ++k) {
    f.push_back(alpha * b * std::inner_product(w.begin(), w.end(), f.rbegin(), 0.0) / k);
    w.push_back(w.back() * (1 - alpha / k));
  }
  return [f](double x) { return x >= 0 && x <= kLastStableValue ? f[static_cast<std::size_t>(x)] : 0; };
}

}  // namespace poissonity::reference
