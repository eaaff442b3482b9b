// The tests' limit laws, and where they are poor.
#pragma once

#include <optional>

#include "host/catalogue/battery.hpp"

namespace poissonity {

/// Refuses a test that has no limit law.
void require_limit_law(const TestSpec& test);
/// Whether the limit law has a degree of freedom. Without one the test is undefined.
bool has_freedom(const TestSpec& test, double n, double classes);
/// The column that counts the classes of a test whose degrees of freedom depend on them.
ColumnSpec class_count_column(const TestSpec& test, bool under_family);

/// Never 0. `classes` matters only to pearson and power_divergence. Empty if no degree of freedom is left.
std::optional<double> asymptotic_p_value(const TestSpec& test, double statistic, double n, double classes);
/// The value of sign x the statistic beyond which its p-value is at most `level`; infinite if there is none.
double asymptotic_critical_value(const TestSpec& test, double sign, double level, double n, double classes);
/// Why the limit law is poor for samples of this size and mean, or nothing.
std::string asymptotic_warning(const TestSpec& test, double n, double mean);
/// The same for samples from a member of a family.
std::string asymptotic_warning(const TestSpec& test, double n, const Hypothesis& null, const Member& member);

}  // namespace poissonity
