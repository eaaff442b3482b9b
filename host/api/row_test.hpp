// poissonity::test, for samples with unequal means.
#pragma once

#include "poissonity/test.hpp"

namespace poissonity {

TestResult test_rows(const std::vector<Sample>& samples, TestOptions options);

}  // namespace poissonity
