// One or two counts that lie far from all the others.
#pragma once

#include <optional>
#include <utility>

#include "poissonity/sample.hpp"

namespace poissonity {

struct Outliers {
  std::vector<std::int64_t> values;  ///< rising
  Sample rest;
};

/// A count is an outlier if the law of the others, with their own overdispersion, all but rules it out.
std::optional<Outliers> find_outliers(const Sample& sample);

/// The ends of the central 95% of simulated values, which it sorts.
std::pair<double, double> central_range(std::vector<double>& values);

}  // namespace poissonity
