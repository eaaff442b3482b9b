#include <cmath>
#include <utility>

#include "host/reference/data.hpp"

namespace poissonity::reference {
namespace {

Real unbiased_variance(const Data& d) { return d.n * d.moment(2) / (d.n - 1); }
Real transformed(Real x) { return std::sqrt(x + 0.375L); }

struct Standardisers {
  Real xi;
  Real rho_squared;
};

Standardisers standardisers(Real mean) {
  const Real nu = expectation(mean, transformed);
  const auto u = [&](Real x) { return 4 * (transformed(x) - nu) * (transformed(x) - nu); };
  const Real xi = expectation(mean, u);
  return {xi, expectation(mean, [&](Real x) { return (u(x) - xi) * (u(x) - xi); }) / 2};
}

struct Polynomial {
  Real value;
  Real size;  ///< of the terms that made it
};

/// The orthonormal Charlier polynomial. Its explicit sum cancels at large means, and its recurrence is unstable at
/// small ones.
Polynomial charlier(int degree, Real x, Real mean) {
  Polynomial h{0, 0};
  if (mean < 4) {
    Real term = std::pow(-std::sqrt(mean), degree) / std::exp(log_gamma(degree + 1) / 2);
    for (int j = 0; j <= degree; ++j) {
      h = {h.value + term, h.size + std::abs(term)};
      term *= -(degree - j) * (x - j) / ((j + 1) * mean);
    }
    return h;
  }
  Real previous = 0;
  h.value = 1;
  for (int i = 1; i <= degree; ++i) {
    const Real lead = (x - i + 1 - mean) * h.value / std::sqrt(i * mean);
    const Real lag = std::sqrt((i - 1.0L) / i) * std::exchange(previous, h.value);
    h = {lead - lag, 4 * (std::abs(lead) + std::abs(lag))};
  }
  return h;
}

Value standardised_anscombe(const Data& d, const Standardisers& by) {
  if (d.n < 2) return std::nullopt;
  return std::sqrt((d.n - 1) / 2) * (anscombe(d).value() / (d.n - 1) - by.xi) / std::sqrt(by.rho_squared);
}

}  // namespace

Value dispersion(const Data& d) { return d.n < 2 ? Value() : d.n * d.moment(2) / d.mean; }

Value bohning(const Data& d) {
  return d.n < 2 ? Value() : std::sqrt((d.n - 1) / 2) * difference(unbiased_variance(d) / d.mean, 1);
}

Value zelterman(const Data& d) {
  return d.n < 2 ? Value() : difference(d.n * d.moment(2) / d.mean, d.n) / std::sqrt(2 * d.n);
}

Value rayner_mcintyre(const Data& d) {
  return d.n < 2 ? Value() : d.n / 2 * std::pow(difference(unbiased_variance(d) / d.mean, 1), 2);
}

Value cumulant(const Data& d, int order) {
  const Real n = d.n;
  const Real t = d.total;
  if (t < 2 || n < order) return std::nullopt;
  const Real v = t * (t - 1) / (n * n * (n - 1));
  const Real m2 = d.moment(2);
  if (order == 2) return difference(unbiased_variance(d), d.mean) / std::sqrt(2 * v);
  if (order == 3) {
    const Real k3 = n * n * d.moment(3) / ((n - 1) * (n - 2));
    return difference(k3, d.mean, 4 * m2 * std::sqrt(d.moment(4) / (m2 + 1e-30L))) /
           std::sqrt(6 * v * (3 + (t - 2) / (n - 2)));
  }
  const Real scale = n * n / ((n - 1) * (n - 2) * (n - 3));
  const Real k4 = scale * ((n + 1) * d.moment(4) - 3 * (n - 1) * m2 * m2);
  const Real b4 = 49 + 108 * (t - 2) / (n - 2) + 12 * (n + 1) * (t - 2) * (t - 3) / (n * (n - 2) * (n - 3));
  return difference(k4, d.mean, scale * (n + 1) * d.moment(4)) / std::sqrt(2 * v * b4);
}

Value gupta(const Data& d) {
  if (d.n < 2) return std::nullopt;
  const Real m2 = d.moment(2);
  const Real m3 = d.moment(3);
  const Real l = d.mean;
  return std::sqrt(d.n / (2 + 24 * l + 6 * l * l)) * difference(m2 * d.moment(4), 3 * m2 * m2 * m2 + m3 * m3) /
         (2 * l * l);
}

Value rescaled_dispersion(const Data& d) {
  const auto e = [&](Real x) { return (d.n * x - d.total) * (d.n * x - d.total) - d.n * d.n * x; };
  const Real squares = d.average([&](Real x) { return e(x) * e(x); });
  if (d.n < 2 || squares == 0) return std::nullopt;
  return d.n * std::pow(d.average(e), 2) / squares;
}

Value deviance(const Data& d) {
  return 2 * d.n *
         d.average([&](Real x) { return x == 0 ? d.mean : d.mean - x + x * std::log1p((x - d.mean) / d.mean); });
}

Value smooth(const Data& d, int order) {
  Real sum = 0;
  for (int degree = 2; degree <= order; ++degree) {
    const Real component = d.average([&](Real x) { return charlier(degree, x, d.mean).value; });
    const Real size = d.average([&](Real x) { return charlier(degree, x, d.mean).size; });
    sum += d.n * std::pow(difference(component, 0, size), 2);
  }
  return sum;
}

Value anscombe(const Data& d) {
  if (d.observed.size() == 1) return 0;
  const Real centre = d.average(transformed);
  return 4 * d.n * d.average([&](Real x) { return std::pow(transformed(x) - centre, 2); });
}

Value anscombe_corrected(const Data& d) { return standardised_anscombe(d, standardisers(d.mean)); }

Value anscombe_pointwise(const Data& d) {
  Standardisers mean{0, 0};
  for (const auto& [x, count] : d.observed) {
    const Standardisers own = standardisers(x);
    mean.xi += own.xi * count / d.n;
    mean.rho_squared += own.rho_squared * count / d.n;
  }
  return standardised_anscombe(d, mean);
}

}  // namespace poissonity::reference
