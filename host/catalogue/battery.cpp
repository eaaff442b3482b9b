#include "host/catalogue/battery.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/support/text.hpp"
#include "kernels/extension.hpp"
#include "kernels/numbers/reproducible.hpp"

namespace poissonity {
namespace {

using kernels::StatisticId;

#define POISSONITY_STATISTIC_ID(name, needs, kernel) {kernels::Needs::needs, kernels::KernelClass::kernel},
constexpr std::pair<kernels::Needs, kernels::KernelClass> kTraits[] = {
#include "kernels/statistics/list.inc"
};
#undef POISSONITY_STATISTIC_ID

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

std::vector<double> constants_for(const ColumnSpec& spec) {
  std::vector<double> constants;
  switch (spec.id) {
    case StatisticId::weight_l1_laplace:
    case StatisticId::weight_l2_laplace:
    case StatisticId::weight_sup_laplace:
      return {std::exp(-spec.argument), -1 / std::expm1(-spec.argument)};
    case StatisticId::baringhaus_henze:
    case StatisticId::rueda:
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

}  // namespace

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

std::vector<ColumnSpec> columns_of(const std::vector<TestSpec>& tests) {
  std::vector<ColumnSpec> columns(tests.size());
  std::ranges::transform(tests, columns.begin(), ColumnSpec::of);
  return columns;
}

kernels::KernelClass kernel_class(const kernels::Column& column) {
  return column.id == StatisticId::custom ? kernels::KernelClass::light : kTraits[static_cast<int>(column.id)].second;
}

bool is_mixture_fit(StatisticId id) { return id == StatisticId::mixture_lrt || id == StatisticId::mixture_hellinger; }

BatteryPlan::BatteryPlan(std::vector<ColumnSpec> specs) : specs_(std::move(specs)), constants_(specs_.size()) {
  for (std::size_t i = 0; i < specs_.size(); ++i) {
    const ColumnSpec& spec = specs_[i];
    const kernels::Extension* extension = spec.custom != nullptr ? spec.custom->compiled : nullptr;
    if (spec.custom != nullptr && extension == nullptr) continue;
    if (extension != nullptr && extension->version != kernels::Extension::kVersion) {
      refuse("the statistic {} was compiled against another version of poissonity; compile it again",
             quoted_text(spec.custom->name));
    }
    constants_[i] = constants_for(spec);
    columns_.push_back({spec.id, spec.model, static_cast<int>(i), spec.argument, spec.second_argument,
                        constants_[i].data(), extension});
  }
  needs_ = needs_of(columns_);
}

const std::vector<double>& BatteryPlan::constants(const kernels::Column& column) const {
  return constants_[static_cast<std::size_t>(column.position)];
}

kernels::Battery BatteryPlan::view() const {
  return {columns_.data(), static_cast<int>(columns_.size()), static_cast<int>(width()), needs_};
}

kernels::Needs BatteryPlan::needs_of(std::span<const kernels::Column> columns) {
  kernels::Needs needs = kernels::Needs::counts;
  for (const kernels::Column& column : columns) {
    if (column.extension == nullptr) needs = std::max(needs, kTraits[static_cast<int>(column.id)].first);
    if (column.extension != nullptr && column.extension->uses_fit) needs = kernels::Needs::misfit;
  }
  return needs;
}

SharedBattery make_battery(std::vector<ColumnSpec> specs) {
  return std::make_shared<const BatteryPlan>(std::move(specs));
}

}  // namespace poissonity
