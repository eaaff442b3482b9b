// Counts whose means differ from row to row: with exposures, strata or covariates. docs/unequal-means.md explains them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace poissonity {

constexpr std::int64_t kMaxRows = 10'000'000;
constexpr std::int64_t kMaxCoefficients = 200;
constexpr std::int64_t kMaxStrata = 100'000;

/// A column of numbers, or a factor.
struct Covariate {
  std::string name{};
  std::vector<double> values{};       ///< NaN where missing. A factor's are positions in `levels`, from 0
  std::vector<std::string> levels{};  ///< the first that occurs is the baseline

  /// A factor with its levels sorted. An empty label is missing.
  static Covariate factor(std::string name, const std::vector<std::string>& labels);
};

/// Each vector is empty, or has an entry for each count. A row with a NaN anywhere is left out, with a warning.
struct CountRows {
  std::vector<double> counts{};
  std::vector<double> exposure{};     ///< each mean is in proportion to it
  std::vector<double> offset{};       ///< the logarithm of an exposure
  std::vector<double> known_means{};  ///< nothing is then fitted
  std::vector<Covariate> strata{};    ///< each combination of their values has a rate of its own
  std::vector<Covariate> covariates{};
  bool intercept = true;
  std::vector<std::string> names{};   ///< for reports
  std::vector<std::int64_t> lines{};  ///< of their file, for messages
  std::string line_word = "line";     ///< what messages call those numbers
};

/// On the scale of the log mean. Both numbers are empty where the data cannot give them.
struct Coefficient {
  std::string name{};
  std::optional<double> estimate{};
  std::optional<double> se{};
};

}  // namespace poissonity
