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
  /// Or "poisson(MEAN)", "geometric", "binomial(M)", "negative_binomial" or "zero_inflated_poisson".
  std::string null = "poisson";
  std::optional<double> lambda{};  ///< short for the null "poisson(lambda)"
  std::int64_t start = 0;          ///< the smallest value that can be seen
  bool zero_truncated = false;     ///< the same as a start of 1
  /// With only an exposure or strata, `conditional` takes the place of `bootstrap` unless this is set. Naming the
  /// method in set_options() sets it.
  bool keep_method = false;
  /// Sums the likely histograms instead of drawing replicates. Only for small counts under the plain Poisson null.
  bool exact = false;
  /// In place of `replicates`: 999, and ten times as many while a p-value is small, as far as Holm's adjustment needs.
  bool auto_replicates = false;
};

/// A null's maximum likelihood fit. Before truncation and inflation its mean is mu, and its variance mu + k mu^2.
/// All numbers are empty if there is no fit. A parameter that is given, or on its boundary, has no standard error.
struct NullFit {
  std::string null{};  ///< as in "binomial(12)"
  std::string name{};  ///< as in "zero-truncated Poisson"
  std::int64_t start = 0;
  std::optional<double> mu{};
  std::optional<double> mu_se{};
  std::optional<double> k{};  ///< R calls 1 / k size or theta
  std::optional<double> k_se{};
  std::optional<double> pi{};  ///< the share of extra zeros
  std::optional<double> pi_se{};
  std::optional<double> log_likelihood{};
  std::optional<double> aic{};
  bool on_boundary = false;
  std::string law{};   ///< before truncation, as power() reads it
  std::string note{};  ///< why there is no fit, or which boundary it is on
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
  std::string null{};  ///< the law that the test assumes, in words
  std::string name{};  ///< as it was typed, for tables and plots
  bool is_conditional = false;
  /// Where the verdict names one or two outliers, the p-value of the other counts.
  std::optional<double> p_without_outliers{};
  /// For an exact p-value, whose `replicates` counts histograms: the true one is lower by at most this.
  std::optional<double> error_bound{};
};

/// A bar of a rootogram: the values from `first` to `last`, beside the fitted law.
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

/// A tenth of the histogram of each count's place in its own fitted law, its probability integral transform.
struct PitBar {
  double density = 0;  ///< 1 is expected
  double envelope_low = 0;
  double envelope_high = 0;
};

/// The row with the largest deviance residual.
struct WorstRow {
  std::size_t position = 0;  ///< among the rows that were given, from 0
  std::string name{};        ///< as in "line 7 (Bristol)"
  std::int64_t count = 0;
  double mean = 0;
  double residual = 0;
};

enum class MeanModel : std::uint8_t { known, exposure, strata, regression };
std::string_view name_of(MeanModel model);

/// The maximum likelihood fit of unequal means. With no events to fit, all from `means` on is empty.
struct MeanFit {
  MeanModel model = MeanModel::known;
  std::int64_t rows = 0;  ///< that were tested
  std::int64_t parameters = 0;
  std::vector<std::size_t> positions{};     ///< of those rows among the given ones, from 0
  std::vector<Coefficient> coefficients{};  ///< for an exposure or strata, the log rates
  std::vector<double> means{};
  std::optional<double> dispersion{};  ///< Pearson's statistic over rows - parameters
  std::optional<WorstRow> worst{};
  std::int64_t zeros = 0;
  double expected_zeros = 0;
  std::vector<RootogramBar> rootogram{};
  std::vector<PitBar> pit{};
  bool has_envelopes = false;  ///< as the first 12 samples of a call do
  std::string note{};          ///< why one of several samples could not be fitted
};

struct SampleResult {
  Sample sample;
  /// In the order asked for, then `combined` if several tests share a null and are simulated.
  std::vector<TestRow> rows{};
  /// Empty for exact, untruncated counts under the null "poisson", whose fit is their mean.
  std::optional<NullFit> fit{};
  std::optional<MeanFit> means{};  ///< for a sample that was given as rows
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
  bool exact = false;
  bool auto_replicates = false;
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
/// Empty for one observation, if all are 0, or if classes hide some.
std::optional<DispersionIndex> dispersion_index(const Sample& sample);

struct RootogramOptions {
  int most_bars = 40;
  int replicates = 999;  ///< 0 for no envelope
  std::uint64_t seed = 1;
  /// Gives each of one or two outliers a further bar of its own, and fits the law to the other counts.
  bool outliers_apart = false;
};

std::vector<RootogramBar> rootogram(const Sample& sample, const RootogramOptions& options = {});
/// Beside any fit; empty if there is none. Its envelope is exact, and outliers stay in their bars.
std::vector<RootogramBar> rootogram(const Sample& sample, const NullFit& fit, const RootogramOptions& options);
/// Beside the null that was tested. With unequal means it is that of their fit, whatever the options.
std::vector<RootogramBar> rootogram(const SampleResult& result, const RootogramOptions& options = {});
/// As in "3", "10-14" and "8+".
std::string label_of(const RootogramBar& bar);

}  // namespace poissonity
