// Which tests apply to counts with unequal means.
#pragma once

#include "host/catalogue/tests.hpp"

namespace poissonity {

/// The tests on the histogram keep a cell for each value, up to this.
constexpr double kHighestInHistogram = 100'000;

/// The members of `recommended`, or of `every`.
std::string tests_for(const RowScope& scope, bool every);

/// Gives the test its form for unequal means, or refuses it.
void adapt_to(const RowScope& scope, TestSpec& test);

/// Refuses a test that has no form for equal means.
void check_for_equal_means(const TestSpec& test);

}  // namespace poissonity
