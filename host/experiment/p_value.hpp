// Simulated p-values, from the ranks of an observed sample.
#pragma once

#include "host/experiment/results.hpp"

namespace poissonity {

/// All three are NaN where the test is undefined.
struct PValue {
  double statistic = kUndefined;
  double value = kUndefined;
  double standard_error = kUndefined;
};

PValue p_value_of(double statistic, const Exceedances& counts, Tail tail);

/// `combined` for one of the samples that were ranked. Its statistic is the sample's smallest p-value.
PValue combined_p_value(const Ranks& ranks, std::size_t sample, std::span<const double> statistics,
                        std::span<const Tail> tails);

}  // namespace poissonity
