// The models of kernels/models/, as the catalogue sees them.
#pragma once

#include <optional>

#include "host/catalogue/laws.hpp"
#include "kernels/work.hpp"

namespace poissonity {

std::string_view model_name(kernels::Model model);
/// Whether its tests take counts beyond the usual limit.
bool has_power_law_tail(kernels::Model model);
/// The fit to any sample with this mean. Empty if the fit depends on more than the mean.
std::optional<kernels::Parameters<double>> fit_to_mean(kernels::Model model, double mean);
Law law_of(kernels::Model model, const kernels::Parameters<double>& parameters);

}  // namespace poissonity
