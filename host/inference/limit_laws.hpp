// Calibration without simulation: limit laws, and Brown and Zhao's approximations to power.
#pragma once

#include <optional>

#include "host/catalogue/battery.hpp"

namespace poissonity {

/// Refuses a test that has no limit law.
void require_limit_law(const TestSpec& test);
/// Whether the limit law has a degree of freedom. Without one the test is undefined.
bool has_freedom(const TestSpec& test, double n, double classes);
/// The column that counts the classes of a test whose degrees of freedom depend on them.
ColumnSpec class_count_column(const TestSpec& test);

/// Never 0. `classes` matters only to pearson and power_divergence. Empty if no degree of freedom is left.
std::optional<double> asymptotic_p_value(const TestSpec& test, double statistic, double n, double classes);
/// The value of sign x the statistic beyond which its p-value is at most `level`; infinite if there is none.
double asymptotic_critical_value(const TestSpec& test, double sign, double level, double n, double classes);
/// Why the limit law is poor for samples of this size and mean, or nothing.
std::string asymptotic_warning(const TestSpec& test, double n, double mean);

/// Refuses a test that has no approximation.
void require_approximation(const TestSpec& test);
/// The observations take the rates in turn.
double approximate_power(const TestSpec& test, const std::vector<double>& rates, std::int64_t n, double alpha);

}  // namespace poissonity
