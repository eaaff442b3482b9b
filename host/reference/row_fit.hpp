// Counts with unequal means and their fit, literally and in long double. None of it is shared with the kernels.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "host/catalogue/battery.hpp"
#include "host/catalogue/row_model.hpp"

namespace poissonity::reference {

/// Nothing if there are no events to fit.
std::optional<std::vector<long double>> fitted_means(const RowModel& model, std::span<const double> counts);

/// K(w) = b' I^-1 b, with b the sum of mu w x, and I that of mu x x'.
long double explained_variance(const RowModel& model, std::span<const long double> means,
                               std::span<const long double> w);

/// NaN where undefined, and for a parameter, whose bits belong to the sampler.
std::vector<double> evaluate(const std::vector<ColumnSpec>& columns, const RowModel& model,
                             std::span<const double> counts);

}  // namespace poissonity::reference
