#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <map>

#include "host/reference/data.hpp"

namespace poissonity::reference {
namespace {

/// e^x - 1 - x, for |x| <= 0.1.
Real beyond_linear(Real x) {
  Real sum = 0;
  for (int k = 16; k >= 2; --k) sum = (1 + sum) * x / k;
  return sum * x;
}

/// The empirical generating function at t = 1 - rest.
struct Pgf {
  Real rest;
  Real value = 0;
  Real slope = 0;
  Real fall = 0;  ///< value - 1

  Pgf(const Data& d, Real log_t) : rest(-std::expm1(log_t)) {
    for (const auto& [x, count] : d.observed) {
      const Real drop = std::expm1(x * log_t);
      const Real power = drop > -0.5L ? 1 + drop : std::exp(x * log_t);
      value += count * power / d.n;
      slope += count * x * power / d.n;
      fall += count * drop / d.n;
    }
    slope *= std::exp(-log_t);
  }
};

/// The integral of f(ln t) t^gamma over t from 0 to e^-from, by Gauss-Legendre panels in ln(-ln t).
Real signed_integral(Real gamma, Real from, const std::function<Real(Real)>& f) {
  const auto integrand = [&](Real v) {
    const Real u = std::exp(v);
    return f(-u) * std::exp(-(gamma + 1) * u) * u;
  };
  constexpr Real kPanel = 1.5L;
  Real sum = 0;
  for (int panel = 0; std::log(from) + panel * kPanel < std::log(60 / (gamma + 1)); ++panel) {
    const Real start = std::log(from) + panel * kPanel;
    sum += boost::math::quadrature::gauss<Real, 15>::integrate(integrand, start, start + kPanel);
  }
  return sum;
}

/// The same of contrast^2.
Real integral(const Data& d, Real gamma, Real from, const std::function<Real(const Pgf&)>& contrast) {
  return signed_integral(gamma, from, [&](Real log_t) {
    const Real value = contrast(Pgf(d, log_t));
    return value * value;
  });
}

/// g(t) - g((1+t)/2)^2.
Real halving_gap(const Data& d, Real log_t) {
  const Pgf whole(d, log_t);
  const Pgf half(d, std::log1p(-whole.rest / 2));
  return half.value > 0.5L ? whole.fall - half.fall * (2 + half.fall) : whole.value - half.value * half.value;
}

/// For a contrast that vanishes at t = 1.
Real smooth_integral(const Data& d, Real gamma, const std::function<Real(const Pgf&)>& contrast) {
  return d.n * integral(d, gamma, 1e-6L / (d.largest + 1 + gamma), contrast);
}

}  // namespace

Value kocherlakota(const Data& d, Real t) {
  if (t == 1) return std::nullopt;
  const Real u = d.mean * (1 - t) * (1 - t);
  const auto log_size = [&](Real x) { return (x == 0 ? 0 : x * std::log(std::abs(t))) + d.mean * (1 - t * t) / 2; };
  const Real top = std::max({log_size(d.observed.front().x), log_size(d.largest), -u / 2});
  const Real scaled = d.average([&](Real x) {
    return (t < 0 && std::fmod(x, 2) == 1 ? -1 : 1) * std::exp(log_size(x) - top);
  }) - std::exp(-u / 2 - top);
  const Real variance = u < 1e-4L ? u * u * (0.5L - u * (1 / 3.0L - u / 8)) : -std::expm1(-u) - u * std::exp(-u);
  if (const Real y = d.mean * (t - 1); std::abs(y) < 1e-3L && d.largest < 1000) {
    // Both generating functions are 1 + y to first order, which is taken from each.
    const Real gap = d.average([&](Real x) { return x < 2 ? 0 : std::pow(t, x) - 1 - x * (t - 1); }) - beyond_linear(y);
    return std::sqrt(d.n / variance) * gap * std::exp(-y - u / 2);
  }
  return scaled == 0 ? 0 : std::sqrt(d.n / variance) * scaled * std::exp(top);
}

Value baringhaus_henze(const Data& d, Real a) {
  return smooth_integral(d, a, [&](const Pgf& g) { return d.mean * g.value - g.slope; });
}

Value rueda(const Data& d, Real a) {
  return smooth_integral(d, a, [&](const Pgf& g) { return g.fall - std::expm1(-d.mean * g.rest); });
}

Value puig_weiss_1(const Data& d, Real a) {
  return signed_integral(a, 1e-6L / (d.largest + 1 + a), [&](Real log_t) { return halving_gap(d, log_t); });
}

Value puig_weiss_2(const Data& d, Real a) {
  return signed_integral(a, 1e-6L / (d.largest + 1 + a), [&](Real log_t) {
    const Real gap = halving_gap(d, log_t);
    return gap * gap;
  });
}

Value puig_weiss_sup(const Data& d) {
  // Brent's search about each peak of a grid in ln(-ln t). The grid ends where t is 0 to all digits.
  const auto depth = [&](Real v) { return -std::abs(halving_gap(d, -std::exp(v))); };
  constexpr Real kStep = 0.125L;
  const Real first = std::log(0.01L / d.largest);
  std::vector<Real> depths(static_cast<std::size_t>((std::log(60.0L) - first) / kStep));
  for (std::size_t i = 0; i < depths.size(); ++i) depths[i] = depth(first + static_cast<Real>(i) * kStep);
  Real deepest = std::ranges::min(depths);
  for (std::size_t i = 1; i + 1 < depths.size(); ++i) {
    if (depths[i] >= depths[i - 1] || depths[i] > depths[i + 1] || depths[i] > deepest / 2) continue;
    const Real v = first + static_cast<Real>(i) * kStep;
    deepest = std::min(deepest, boost::math::tools::brent_find_minima(depth, v - kStep, v + kStep, 24).second);
  }
  return -deepest;
}

Value stein_chen(const Data& d, Real a) {
  const auto weight = [&](Real x) { return std::exp(-a * (x - d.observed.front().x)); };
  return d.average([&](Real x) { return x * std::exp(a) * weight(x); }) / (d.mean * d.average(weight));
}

Value nakamura(const Data& d) {
  std::map<Real, Real> coefficients;
  for (const auto& [x, at_x] : d.observed) {
    for (const auto& [y, at_y] : d.observed) coefficients[x + y] += at_x * at_y * x * (x - y - 1);
  }
  Real sum = 0;
  for (const auto& entry : coefficients) sum += entry.second * entry.second;
  return sum / (d.n * d.n * d.n * std::pow(d.mean, 1.45L));
}

Value meintanis_nikitin(const Data& d, Real a) {
  const Real l = d.mean;
  const Real area =
      difference(d.average([&](Real x) { return x / (x + a); }), d.average([&](Real x) { return l / (x + a + 1); }));
  const Real centre = expectation(l, [&](Real x) { return 1 / (x + a + 1); });
  const Real variance = l * expectation(l, [&](Real x) { return std::pow(1 / (x + a + 1) - centre, 2); }) +
                        l * l * expectation(l, [&](Real x) { return std::pow((x + a + 1) * (x + a + 2), -2); });
  return std::sqrt(d.n) * area / std::sqrt(variance);
}

Real theta_of(const Data& d) { return std::max<Real>(0, difference(d.moment(2) / d.mean, 1)); }

Value mixed_gamma(const Data& d, Real gamma) {
  const Real theta = theta_of(d);
  return smooth_integral(d, gamma, [&](const Pgf& g) { return (1 + theta * g.rest) * g.slope - d.mean * g.value; });
}

Value mixed_gamma_limit(const Data& d) {
  const Real theta = theta_of(d);
  const Real squares = d.average([](Real x) { return x * x; });
  const Real cubes = d.average([](Real x) { return x * (x - 1) * (x - 1); });
  const Real m = difference(cubes + theta * d.mean, (d.mean + 2 * theta) * squares) / 2;
  return 24 * d.n * m * m;
}

Value mixed_uniform(const Data& d, Real gamma) {
  return smooth_integral(d, gamma, [&](const Pgf& g) {
    const Real y = 2 * d.mean * g.rest;
    return y < 0.1L ? y * g.fall + beyond_linear(-y) : y * g.value + std::expm1(-y);
  });
}

StableFit stable_fit(const Data& d) {
  // t0 by bisection in ln(-ln t).
  Real low = -60;
  Real high = std::log(std::log(2.0L));
  if (Pgf(d, -std::exp(high)).value < std::exp(-1.0L)) {
    for (int i = 0; i < 72; ++i)
      (Pgf(d, -std::exp((low + high) / 2)).value < std::exp(-1.0L) ? high : low) = (low + high) / 2;
  }
  const Pgf at(d, -std::exp(high));
  const Real alpha = std::min<Real>(1, at.rest * at.slope / (-at.value * std::log1p(at.fall)));
  return {alpha, -std::log1p(at.fall) / std::pow(at.rest, alpha)};
}

Value mixed_stable(const Data& d, Real gamma, bool damped) {
  const StableFit fit = stable_fit(d);
  const Real alpha = fit.alpha;
  const Real pull = alpha * fit.scale;
  if (!damped && alpha <= 0.5L) return std::nullopt;
  const Real from = 1e-14L / (d.largest + 1 + gamma);
  const Real inner = integral(d, gamma, from, [&](const Pgf& g) {
    return (damped ? g.rest : 1) * (g.slope - pull * std::pow(g.rest, alpha - 1) * g.value);
  });
  if (damped) return d.n * inner;
  // Next to t = 1 the contrast is L - alpha b (1-t)^(alpha-1), whose square has a closed integral.
  const Real edge = d.mean * d.mean * from - 2 * d.mean * pull * std::pow(from, alpha) / alpha +
                    pull * pull * std::pow(from, 2 * alpha - 1) / (2 * alpha - 1);
  return d.n * (inner + edge);
}

}  // namespace poissonity::reference
