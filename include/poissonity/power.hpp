// Which test would notice if the counts were not Poisson?
#pragma once

#include <filesystem>
#include <map>
#include <optional>

#include "poissonity/execution.hpp"
#include "poissonity/read.hpp"

namespace poissonity {

struct Alternative {
  std::string law{};    ///< such as "negative_binomial(3,0.75)"
  std::string label{};  ///< what tables and plots call it; the law if empty
  std::string latex{};  ///< what LaTeX tables call it, as LaTeX
};

/// Runs each law and each test that holds "{parameter}" once for each value, as in "poisson({mean})".
struct Sweep {
  std::string parameter{};
  std::vector<double> values{};
};

/// Every alternative at every n, under every test and level.
struct Block {
  std::string name{};
  std::vector<Alternative> alternatives{};
  std::vector<std::int64_t> n{};
  std::string tests = "recommended";
  Method method = Method::bootstrap;
  std::vector<double> alpha{0.05};
  std::int64_t samples = 50'000;
  /// By default 9,999 per total, 199 in a nested bootstrap, and 99,999 for `fixed`.
  std::optional<std::int64_t> replicates{};
  /// The null mean for `fixed`; by default each alternative's own.
  std::optional<double> lambda{};
  std::uint64_t seed = 1;
  std::optional<Sweep> sweep{};
  /// Gives each sample replicates of its own, as the textbook loop does. It is far slower, and agrees.
  bool nested = false;
  std::string null = "poisson";  ///< as in TestOptions
  std::int64_t start = 0;        ///< alternatives are conditioned on values from here on
  bool zero_truncated = false;   ///< the same as a start of 1
  std::string classes{};         ///< through which every sample is seen, as in "0,1,2-3,4+"
  /// Unequal means. Its rows set n, and the alternatives are then such as "gamma_frailty(0.3)".
  RowsDesign design{};
  bool keep_method = false;  ///< as in TestOptions
  bool exact = false;        ///< likewise
};

/// How a study is printed for people. All of it is text, but for the fields that are called LaTeX.
struct TableStyle {
  /// "tests-down" or "tests-across" gives one table for the whole study. Left empty, there is one for each block, n and
  /// level; unless a caption or a label asks for one table, which then has the longer side down.
  std::string table{};
  bool percent = false;
  std::optional<std::int64_t> digits{};  ///< after the point; by default 3, or 1 with `percent`
  std::string caption{};
  std::string latex_caption{};
  std::string table_label{};  ///< for \ref
  /// By test or law, as it was written. A sweep's {name} is filled in on both sides.
  std::map<std::string, std::string> labels{};
  std::map<std::string, std::string> latex_labels{};
};

struct Study {
  std::string title{};
  std::vector<Block> blocks{};
  TableStyle style{};
};

/// A study file in TOML. Both throw InputError. The first looks for a design's file from the study's own folder.
Study read_study(const std::filesystem::path& file);
Study parse_study(std::string_view contents, const std::string& name = "study");

struct PowerOptions {
  Execution execution{};
  /// Progress is saved here, and taken up again by a later run of the same study.
  std::filesystem::path checkpoint{};
  double checkpoint_every = 30;  ///< seconds
};

struct PowerRow {
  std::string alternative{};
  std::int64_t n = 0;
  std::string test{};
  Tail tail = Tail::upper;
  double alpha = 0;
  double power = 0;
  double se = 0;  ///< includes the noise of simulated critical values
  std::int64_t samples = 0;
  std::int64_t undefined = 0;  ///< samples on which the test was undefined, and so did not reject
  std::size_t block = 0;       ///< index into the study's blocks
  std::string label{};
  std::optional<double> dispersion_index{};  ///< the law's variance over its mean, if finite
  std::optional<double> lambda{};            ///< the null mean, for `fixed`
  std::optional<double> swept_value{};
  std::string curve{};  ///< the label before a sweep filled it in
  /// Whether the law belongs to the test's null, so that `power` is the test's size. In a row made by hand it may be
  /// left empty, and is then true of `poisson(...)`.
  std::optional<bool> is_size{};
  std::string name{};  ///< the test as it was typed
  /// These two are `swept_value` and `curve`, for a sweep over the test's argument.
  std::optional<double> swept_argument{};
  std::string test_curve{};
  /// For an exact power, whose `samples` counts histograms: the true one is higher by at most this.
  std::optional<double> error_bound{};
};

struct PowerResult {
  Study study{};
  /// By block, then alternative, then n, then test, then alpha.
  std::vector<PowerRow> rows{};
  RunInfo run{};
};

PowerResult power(const Study& study, const PowerOptions& options = {});
PowerResult power(const Block& block, const PowerOptions& options = {});

/// The spec of the law with P(x) = probabilities[x].
std::string pmf_law(const std::vector<double>& probabilities);

}  // namespace poissonity
