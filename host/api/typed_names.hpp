// The tests of a result as they were typed, for tables and plots.
#pragma once

#include "poissonity/table.hpp"

namespace poissonity {

/// One for each row of its table, or for each column of statistics of a simulation.
template <class Result>
std::vector<std::string> typed_names(const Result& result) {
  std::vector<std::string> names;
  if constexpr (std::is_same_v<Result, SimulateResult>) {
    names = result.names;
  } else if constexpr (std::is_same_v<Result, TestResult>) {
    for (const SampleResult& sample : result.samples) {
      for (const TestRow& row : sample.rows) names.push_back(shown_name(row));
    }
  } else {
    for (const auto& row : result.rows) names.push_back(shown_name(row));
  }
  return names;
}

}  // namespace poissonity
