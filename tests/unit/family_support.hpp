// The cases of tests/data/null_models.json.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "host/catalogue/hypothesis.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {

struct ExpectedPValues {
  std::vector<std::string> battery;
  std::optional<double> replicates;  ///< empty if the p-values are exact
  /// The p-value, its error and the share of undefined replicates; nothing where the test is undefined.
  std::map<std::string, std::vector<double>> by_test;
};

std::optional<double> number_or_nothing(const nlohmann::json& value);
ExpectedPValues p_values_in(const nlohmann::json& section);

struct ExpectedNull {
  Sample sample;
  std::int64_t start = 0;
  std::string null{};
  bool is_refused = false;
  std::map<std::string, std::optional<double>> fit{};  ///< by the columns of `fit`; empty if there is none
  bool on_boundary = false;
  std::map<std::string, std::optional<double>> statistics{};
  std::map<std::string, ExpectedPValues> by_method{};

  [[nodiscard]] Hypothesis hypothesis() const { return seen_as(parse_null(null, start), sample); }
  /// Within the tolerances of tests/data/README.md. NaN is undefined.
  void expect_near(double value, std::optional<double> expected, const std::string& what) const;
};

std::vector<ExpectedNull> read_expected_nulls();

}  // namespace poissonity
