#include "host/catalogue/constants.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/extension.hpp"
#include "kernels/numbers/reproducible.hpp"

namespace poissonity {
namespace {

using kernels::StatisticId;

/// Appends (t, ln t, weight) for Gauss's rule on (0, 1) with weight t^gamma. The nodes are the eigenvalues
/// of the Jacobi matrix in s = 1 - t, which keeps their digits when a large gamma crowds them towards 1.
void append_gauss_rule(int size, double gamma, std::vector<double>& constants) {
  // The matrix factorises with positive entries: diagonal(k) = odd(k) + even(k), coupling(k)^2 = odd(k-1) even(k).
  const auto odd = [&](double k) { return (k + 1) * (k + gamma + 1) / ((2 * k + gamma + 1) * (2 * k + gamma + 2)); };
  const auto even = [&](double k) { return k == 0 ? 0 : k * (k + gamma) / ((2 * k + gamma) * (2 * k + gamma + 1)); };
  std::vector<double> diagonal;
  std::vector<double> coupling;
  for (int k = 0; k <= size; ++k) {
    diagonal.push_back(odd(k) + even(k));
    coupling.push_back(k == 0 ? 0 : std::sqrt(odd(k - 1) * even(k)));
  }
  const auto order = static_cast<std::size_t>(size);
  // All nodes are bisected together, so that their divisions overlap.
  std::vector<double> lows(order, 0);
  std::vector<double> highs(order, 1);
  for (bool is_open = true; std::exchange(is_open, false);) {
    std::vector<double> pivots(order, 1);
    std::vector<std::size_t> eigenvalues_below(order);
    for (std::size_t k = 0; k < order; ++k) {
      for (std::size_t node = 0; node < order; ++node) {
        double& pivot = pivots[node];
        pivot =
            diagonal[k] - (lows[node] + highs[node]) / 2 - coupling[k] * coupling[k] / (pivot == 0 ? 1e-300 : pivot);
        eigenvalues_below[node] += static_cast<std::size_t>(pivot < 0);
      }
    }
    for (std::size_t node = 0; node < order; ++node) {
      if (highs[node] - lows[node] <= 0x1p-52 * highs[node]) continue;
      (eigenvalues_below[node] > node ? highs : lows)[node] = (lows[node] + highs[node]) / 2;
      is_open = true;
    }
  }
  for (const double high : highs) {
    double previous = 0;
    double polynomial = 1;
    double squares = 0;
    for (std::size_t k = 0; k < order; ++k) {
      squares += polynomial * polynomial;
      previous =
          std::exchange(polynomial, ((high - diagonal[k]) * polynomial - coupling[k] * previous) / coupling[k + 1]);
    }
    constants.insert(constants.end(), {1 - high, std::log(1 - high), 1 / ((gamma + 1) * squares)});
  }
}

/// The integral over (0, 1) of t^x times the orthonormal Legendre polynomial of degree k is
/// sqrt(2k+1) x! x! / ((x-k)! (x+k+1)!).
std::vector<double> legendre_moments() {
  using kernels::kDegreesAtOnce, kernels::kLegendreCounts;
  std::vector<double> moments(std::size_t{kernels::kLegendreDegrees} * kLegendreCounts);
  for (int x = 0; x < kLegendreCounts; ++x) {
    long double ratio = 1.0L / (x + 1);
    for (int k = 0; k < kernels::kLegendreDegrees && k <= x; ++k) {
      const int place = (k / kDegreesAtOnce * kLegendreCounts + x) * kDegreesAtOnce + k % kDegreesAtOnce;
      moments[static_cast<std::size_t>(place)] = static_cast<double>(std::sqrt(2.0L * k + 1) * ratio);
      ratio = ratio * (x - k) / (x + k + 2);
    }
  }
  return moments;
}

/// For u less its value at 0, the square of that, and v.
std::vector<double> meintanis_nikitin_series(long double a) {
  std::vector<double> terms;
  long double weight = 1;
  for (int x = 0; x < kernels::kSeriesTerms; ++x, weight = weight * kernels::kSeriesScale / x) {
    const long double u = -x / ((a + 1) * (x + a + 1));
    const long double root_of_v = 1 / ((x + a + 1) * (x + a + 2));
    for (const long double h : {u, u * u, root_of_v * root_of_v}) terms.push_back(static_cast<double>(h * weight));
  }
  return terms;
}

/// As kernels/extension.hpp lays them out.
std::vector<double> own_constants(const std::vector<double>& arguments) {
  std::vector<double> constants = arguments;
  constants.resize(kernels::kMostOwnArguments);
  for (std::size_t i = 0; i <= kernels::kMostOwnArguments; ++i) {
    const double power = i == 0 ? 0 : constants[i - 1];
    const bool needs_rules = i == 0 || (power != 0 && power > -1 && power <= 1e6);
    constants.push_back(needs_rules ? power : kernels::kUndefined);
    for (const int nodes : {kernels::kSmallRuleNodes, kernels::kLargeRuleNodes}) {
      if (needs_rules) append_gauss_rule(nodes, power, constants);
      if (!needs_rules) constants.insert(constants.end(), 3 * static_cast<std::size_t>(nodes), 0);
    }
  }
  return constants;
}

}  // namespace

std::vector<double> constants_for(const ColumnSpec& spec, kernels::Needs needs) {
  // A run of misfits always has a Laplace weight, even if none of its columns reads it.
  if (needs == kernels::Needs::misfit_sums)
    return {std::exp(-spec.argument), spec.argument > 0 ? -1 / std::expm1(-spec.argument) : 0};
  std::vector<double> constants;
  switch (spec.id) {
    case StatisticId::custom:
      return own_constants(spec.own_arguments);
    case StatisticId::baringhaus_henze:
      return legendre_moments();
    case StatisticId::meintanis_nikitin:
      return meintanis_nikitin_series(spec.argument);
    case StatisticId::deviance:
      for (int x = 0; x < kernels::kTabulatedCounts; ++x) constants.push_back(x == 0 ? 0 : x * std::log(x));
      break;
    case StatisticId::rueda:
    case StatisticId::weighted_baringhaus_henze:
    case StatisticId::puig_weiss_1:
    case StatisticId::puig_weiss_2:
    case StatisticId::mixed_gamma:
    case StatisticId::mixed_uniform:
      append_gauss_rule(kernels::kSmallRuleNodes, spec.argument, constants);
      append_gauss_rule(kernels::kLargeRuleNodes, spec.argument, constants);
      break;
    case StatisticId::anscombe_pointwise:
      for (int x = 0; x < kernels::kTabulatedCounts; ++x) {
        const AnscombeMoments moments = anscombe_moments(x);
        constants.insert(constants.end(), {moments.xi, moments.rho_squared});
      }
      break;
    case StatisticId::mixture_hellinger:
      for (int x = 0; x < kernels::kTabulatedCounts; ++x)
        constants.push_back(x == 0 ? 0 : constants.back() + std::log(x));
      break;
    default:
      break;
  }
  return constants;
}

AnscombeMoments anscombe_moments(double mean) {
  if (mean == 0) return {std::sqrt(0.375), 0, 0};
  const int first = static_cast<int>(std::max(0.0, mean - 10 * std::sqrt(mean)));
  const int last = static_cast<int>(mean + 10 * std::sqrt(mean) + 30);
  const auto expect = [&](auto function) {
    double pmf = std::exp(kernels::reproducible::log_poisson_pmf<double>(first, mean));
    double sum = 0;
    double mass = 0;
    for (int x = first; x <= last; ++x, pmf *= mean / x) {
      sum += pmf * function(std::sqrt(x + 0.375));
      mass += pmf;
    }
    return sum / mass;
  };
  const double nu = expect([](double y) { return y; });
  const double xi = expect([&](double y) { return 4 * (y - nu) * (y - nu); });
  return {nu, xi, expect([&](double y) { return kernels::square(4 * (y - nu) * (y - nu) - xi); }) / 2};
}

}  // namespace poissonity
