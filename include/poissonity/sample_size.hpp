// How many observations does a test need?
#pragma once

#include <optional>

#include "poissonity/execution.hpp"

namespace poissonity {

struct SampleSizeOptions {
  std::vector<std::string> alternatives{};
  double power = 0.8;
  std::string tests = "recommended";
  Method method = Method::bootstrap;
  std::vector<double> alpha{0.05};
  std::int64_t samples = 50'000;
  std::optional<std::int64_t> replicates{};
  std::optional<double> lambda{};
  std::int64_t max_n = 1'000'000;
  std::uint64_t seed = 1;
  Execution execution{};
  /// These four are as in Block.
  std::string null = "poisson";
  std::int64_t start = 0;
  bool zero_truncated = false;
  std::string classes{};
};

/// The power reaches the target at n and not at n - 1. Power on counts rises in a saw-tooth, so a smaller
/// n close by may reach it too.
struct SampleSizeRow {
  std::string alternative{};
  std::string test{};
  Tail tail = Tail::upper;
  double alpha = 0;
  double target = 0;
  std::optional<std::int64_t> n{};  ///< empty if no n up to max_n reaches the target
  double power = 0;                 ///< at n, or else at max_n
  double se = 0;
  /// Where the power is two standard errors short of the target, and two beyond it.
  std::optional<std::int64_t> n_low{};
  std::optional<std::int64_t> n_high{};
  /// The options' max_n, or less if the law's tail would pass the limit on counts in larger samples.
  std::int64_t max_n = 0;
  std::string name{};  ///< the test as it was typed
};

struct SampleSizeResult {
  std::vector<SampleSizeRow> rows{};
  Method method = Method::bootstrap;
  std::int64_t max_n = 0;
  std::uint64_t seed = 1;
  RunInfo run{};
};

SampleSizeResult sample_size(const SampleSizeOptions& options);

}  // namespace poissonity
