// The statistics of a user's own samples.
#pragma once

#include <cmath>

#include "host/methods/checks.hpp"
#include "host/methods/prepared_rows.hpp"
#include "host/scheduler/scheduler.hpp"
#include "poissonity/test.hpp"

namespace poissonity {

/// The tests of one null, on observed samples.
struct DataTest {
  const NullGroup& group;
  const TestOptions& options;
  bool combined;                            ///< if so, it has each sample's last row
  std::vector<SampleResult>& results;       ///< the samples, with rows to fill in
  std::span<const PreparedRows> unequal{};  ///< one for each sample, if their means are unequal
};

inline std::optional<double> if_defined(double value) {
  return std::isnan(value) ? std::nullopt : std::optional(value + 0.0);
}

Draw observed_draw(const Sample& sample, const SharedHypothesis& null = nullptr);

/// For each sample: the group's statistics, and then the extra columns.
std::vector<std::vector<double>> observe(Scheduler& scheduler, const DataTest& job,
                                         const std::vector<ColumnSpec>& extras, double later);

}  // namespace poissonity
