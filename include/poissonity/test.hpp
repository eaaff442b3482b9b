// Are these counts Poisson?
#pragma once

#include <optional>

#include "poissonity/execution.hpp"
#include "poissonity/sample.hpp"

namespace poissonity {

struct TestOptions {
  std::string tests = "recommended";
  Method method = Method::bootstrap;  ///< bootstrap, conditional or asymptotic
  std::int64_t replicates = 99'999;
  double alpha = 0.05;  ///< the level of the verdict in words
  std::uint64_t seed = 1;
  Execution execution{};
};

/// An empty optional is an undefined value.
struct TestRow {
  std::string test{};
  Tail tail = Tail::upper;
  std::optional<double> statistic{};
  std::optional<double> p_value{};
  std::optional<double> se{};  ///< the p-value's Monte Carlo standard error
  std::int64_t replicates = 0;
  std::int64_t undefined = 0;  ///< replicates left out
  /// Adjusted across the samples of one call.
  std::optional<double> p_holm{};
  std::optional<double> p_benjamini_hochberg{};
  std::string null{};  ///< "Poisson", or the mixed Poisson family that the test assumes
};

struct SampleResult {
  Sample sample;
  /// In the order asked for, then `combined` if several tests share a null and are simulated.
  std::vector<TestRow> rows{};
};

struct TestResult {
  std::vector<SampleResult> samples{};
  Method method = Method::bootstrap;
  double alpha = 0.05;
  std::uint64_t seed = 1;
  RunInfo run{};
  /// Whether outputs name the samples and adjust across them.
  bool grouped = false;
  /// Where the data came from, for the caller to fill in. Reports show it.
  std::string source{};
};

TestResult test(const Sample& sample, const TestOptions& options = {});
/// Samples with the same size and total share one null distribution. Each gets the p-values that it would get alone.
TestResult test(const std::vector<Sample>& samples, const TestOptions& options = {});

/// The verdict in plain words, with the direction in which the data depart.
std::string verdict(const SampleResult& result, double alpha);

/// A bar of a rootogram: the values from `first` to `last`, beside the fitted Poisson law.
struct RootogramBar {
  std::int64_t first = 0;
  std::int64_t last = 0;
  bool open_above = false;  ///< whether it also holds all higher values
  std::int64_t observed = 0;
  double expected = 0;
  /// The central 95% of this bar's count in simulated samples of the fitted law.
  double envelope_low = 0;
  double envelope_high = 0;
};

struct RootogramOptions {
  int most_bars = 40;
  int replicates = 999;  ///< 0 for no envelope
  std::uint64_t seed = 1;
};

std::vector<RootogramBar> rootogram(const Sample& sample, const RootogramOptions& options = {});

}  // namespace poissonity
