#include "host/backends/agreement.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/numbers/scalar.hpp"

namespace poissonity {

double tolerance_of(kernels::StatisticId id) { return is_mixture_fit(id) ? 1e-4 : 1e-7; }

std::vector<double> relative_errors(std::span<const double> values, std::span<const double> truths,
                                    kernels::StatisticId id) {
  std::vector<double> sizes{0};
  for (const double truth : truths) {
    if (std::isfinite(truth)) sizes.push_back(std::abs(truth));
  }
  std::ranges::sort(sizes);
  // Most null values of a fit are 0, so its scale is that of its critical values instead. Subnormal numbers have no
  // digits to compare.
  const double floor = is_mixture_fit(id) ? 1e-3 : std::max(1e-3 * sizes[sizes.size() / 2], 1e-300);
  std::vector<double> errors;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i]) && std::isfinite(truths[i])) {
      errors.push_back(std::abs(values[i] - truths[i]) / std::max(std::abs(truths[i]), floor));
    } else {
      errors.push_back(values[i] == truths[i] || (std::isnan(values[i]) && std::isnan(truths[i])) ? 0
                                                                                                  : kernels::kInfinity);
    }
  }
  return errors;
}

}  // namespace poissonity
