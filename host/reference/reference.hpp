// The second definition of every statistic: literal, in long double, and sharing no code with kernels/.
#pragma once

#include <optional>
#include <span>

#include "host/catalogue/battery.hpp"

namespace poissonity::reference {

/// One value per column, empty where undefined, for the sample with these (value, frequency) pairs.
/// A user's own statistics are left empty.
std::vector<std::optional<double>> evaluate(std::span<const ColumnSpec> columns, std::span<const double> pairs);

/// The same under a family, which is fitted afresh. The column `summary` is no statistic, and is left empty.
std::vector<std::optional<double>> evaluate(std::span<const ColumnSpec> columns, const Hypothesis& null,
                                            std::span<const double> pairs);

}  // namespace poissonity::reference
