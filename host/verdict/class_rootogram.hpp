// A sample beside the fit of any family, in bars that keep its classes whole.
#pragma once

#include <vector>

#include "poissonity/test.hpp"

namespace poissonity {

/// Gives bars that were chosen for one fit the expected counts of another, which must exist.
void set_expected(const Sample& sample, const NullFit& fit, std::vector<RootogramBar>& bars);

void check_rootogram(const RootogramOptions& options);

/// The smallest value up to which this share of the observations lie.
std::int64_t observed_quantile(const Sample& sample, double share);

}  // namespace poissonity
