// Are these counts Poisson?
#pragma once

#include <optional>

#include "poissonity/execution.hpp"
#include "poissonity/read.hpp"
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
  std::string name{};  ///< as it was typed, for tables and plots
  bool is_conditional = false;
  /// Where the verdict names one or two outliers, the p-value of the other counts.
  std::optional<double> p_without_outliers{};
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
  /// What else the data may be. Reports show these above the verdict.
  std::vector<std::string> doubts{};
};

TestResult test(const Sample& sample, const TestOptions& options = {});
/// Samples with the same size and total share one null distribution. Each gets the p-values that it would get alone.
TestResult test(const std::vector<Sample>& samples, const TestOptions& options = {});

/// What was read from a file, whose warnings and doubts the result keeps. `name` is the file's, for reports.
TestResult test_dataset(const Dataset& data, const std::string& name, const TestOptions& options = {});

/// The verdict in plain words, with the cause and the size of a departure.
std::string verdict(const SampleResult& result, double alpha);

/// The variance over the mean, with a 95% interval that does not assume a Poisson law.
struct DispersionIndex {
  double estimate = 0;
  double low = 0;
  double high = 0;
};
/// Empty for one observation, or if all are 0.
std::optional<DispersionIndex> dispersion_index(const Sample& sample);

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
  bool is_outlier = false;
};

struct RootogramOptions {
  int most_bars = 40;
  int replicates = 999;  ///< 0 for no envelope
  std::uint64_t seed = 1;
  /// Gives each of one or two outliers a further bar of its own, and fits the law to the other counts.
  bool outliers_apart = false;
};

std::vector<RootogramBar> rootogram(const Sample& sample, const RootogramOptions& options = {});
/// As in "3", "10-14" and "8+".
std::string label_of(const RootogramBar& bar);

}  // namespace poissonity
