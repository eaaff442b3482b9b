// If the counts are not Poisson, what does fit?
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "poissonity/test.hpp"

namespace poissonity {

struct FitOptions {
  std::int64_t start = 0;  ///< the smallest value that can be seen
  bool zero_truncated = false;
  std::optional<std::int64_t> trials{};  ///< if given, the binomial law is fitted too
  /// By default 9,999, and fewer for a law that is spread over more than 20,000 values.
  std::optional<std::int64_t> replicates{};
  double alpha = 0.05;  ///< the level of the verdict
  std::uint64_t seed = 1;
  Execution execution{};
};

struct FitRow {
  NullFit fit{};
  std::optional<double> aic_excess{};  ///< over the least AIC of the sample's rows
  std::optional<double> p_value{};     ///< of anderson_darling, by the bootstrap
  std::optional<double> se{};
  std::int64_t replicates = 0;
};

struct SampleFits {
  Sample sample;
  std::vector<FitRow> rows{};
};

struct FitResult {
  std::vector<SampleFits> samples{};
  double alpha = 0.05;
  std::uint64_t seed = 1;
  RunInfo run{};
  /// These three are as in TestResult.
  bool grouped = false;
  std::string source{};
  std::vector<std::string> doubts{};
};

/// A null that is refused, or has no fit, gets a row whose note says why.
FitResult fit(const Sample& sample, const FitOptions& options = {});
FitResult fit(const std::vector<Sample>& samples, const FitOptions& options = {});
FitResult fit_dataset(const Dataset& data, const std::string& name, const FitOptions& options = {});

/// Which laws fit, in plain words. It may be that none does.
std::string verdict(const SampleFits& fits, double alpha);

}  // namespace poissonity
