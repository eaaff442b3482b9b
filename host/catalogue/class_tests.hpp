// Which tests apply under another null than the plain Poisson one.
#pragma once

#include <string>

#include "host/catalogue/tests.hpp"

namespace poissonity {

/// The members of `recommended`, or with `every` all that apply.
std::string tests_under(const Hypothesis& null, bool every);

/// Gives the test its form for classes. Refuses one that has none, naming its nearest kin.
void adapt_to(const Hypothesis& null, TestSpec& test);

}  // namespace poissonity
