// The samples of a power study themselves, or their statistics.
#pragma once

#include <optional>

#include "poissonity/execution.hpp"
#include "poissonity/read.hpp"
#include "poissonity/sample.hpp"

namespace poissonity {

struct SimulateOptions {
  std::string alternative{};
  std::int64_t n = 0;
  std::int64_t samples = 50'000;
  /// How many samples to pass over, so that a long run can be taken in parts.
  std::int64_t skip = 0;
  std::string tests = "recommended";
  bool histograms = false;  ///< gives histograms instead of statistics
  std::uint64_t seed = 1;
  Execution execution{};
  RowsDesign design{};  ///< as in Block
};

struct SimulatedSample {
  std::int64_t number = 0;  ///< from 1
  double mean = 0;
  std::vector<std::optional<double>> statistics{};
  std::vector<Frequency> frequencies{};
};

struct SimulateResult {
  std::string alternative{};
  std::int64_t n = 0;
  bool histograms = false;
  std::vector<std::string> tests{};
  std::vector<SimulatedSample> samples{};
  std::uint64_t seed = 1;
  RunInfo run{};
  std::vector<std::string> names{};  ///< the tests as they were typed
};

SimulateResult simulate(const SimulateOptions& options);

}  // namespace poissonity
