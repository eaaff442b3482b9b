// Whether two back ends gave the same values, to the documented accuracy.
#pragma once

#include "host/backends/processor.hpp"

namespace poissonity {

/// 1e-7, or 1e-4 for the mixture fits.
double tolerance_of(kernels::StatisticId id);

/// The relative error of each value. One that is near 0 by chance is measured against a thousandth of
/// the column's median size. A value that is undefined or infinite on one side only has an infinite error.
std::vector<double> relative_errors(std::span<const double> values, std::span<const double> truths,
                                    kernels::StatisticId id);

}  // namespace poissonity
