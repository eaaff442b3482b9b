// Critical values under a Poisson law of known mean.
#pragma once

#include <optional>

#include "poissonity/execution.hpp"

namespace poissonity {

struct CriticalOptions {
  std::vector<double> lambda{};
  std::vector<std::int64_t> n{};
  std::string tests = "recommended";
  std::vector<double> alpha{0.05};
  std::int64_t replicates = 99'999;
  std::uint64_t seed = 1;
  Execution execution{};
  /// These four are as in Block.
  std::string null = "poisson";
  std::int64_t start = 0;
  bool zero_truncated = false;
  std::string classes{};
  bool exact = false;  ///< as in TestOptions
};

/// A test rejects beyond a critical value, and not when tied with it. A side that the test does not use is
/// empty; one that can never reject, for want of replicates, is infinite.
struct CriticalRow {
  double lambda = 0;
  std::int64_t n = 0;
  std::string test{};
  Tail tail = Tail::upper;
  double alpha = 0;
  std::optional<double> lower{};
  std::optional<double> upper{};
  std::optional<double> lower_se{};
  std::optional<double> upper_se{};
  std::int64_t replicates = 0;
  std::int64_t undefined = 0;
  std::string name{};  ///< the test as it was typed
  /// For exact values, whose `replicates` counts histograms: the mass of each tail is known to within this.
  std::optional<double> error_bound{};
};

struct CriticalResult {
  std::vector<CriticalRow> rows{};
  std::uint64_t seed = 1;
  RunInfo run{};
  bool could_be_exact = false;  ///< whether `exact` would have been quick
};

CriticalResult critical(const CriticalOptions& options);

}  // namespace poissonity
