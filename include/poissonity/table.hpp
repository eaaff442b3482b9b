// Results as rows and columns: what CSV, JSON and the data frames of Python and R are made from.
#pragma once

#include <variant>

#include "poissonity/critical.hpp"
#include "poissonity/fit.hpp"
#include "poissonity/power.hpp"
#include "poissonity/sample_size.hpp"
#include "poissonity/simulate.hpp"
#include "poissonity/test.hpp"
#include "poissonity/verify.hpp"

namespace poissonity {

/// std::monostate is an undefined value.
using Field = std::variant<std::monostate, std::int64_t, double, std::string>;

struct Table {
  std::vector<std::string> columns{};
  std::vector<std::vector<Field>> rows{};
};

Table to_table(const TestResult& result);
Table to_table(const FitResult& result);
Table to_table(const PowerResult& result);
Table to_table(const CriticalResult& result);
Table to_table(const SampleSizeResult& result);
Table to_table(const SimulateResult& result);
Table to_table(const VerifyResult& result);

/// The coefficients of samples with unequal means.
Table coefficient_table(const TestResult& result);

/// The fitted mean of each row that the sample was given; NaN where it was left out.
std::vector<double> fitted_means(const SampleResult& result);

/// The catalogue: "tests", "batteries", "laws", "departures", "nulls" or "backends". Throws InputError for another
/// topic.
Table list(std::string_view topic);
/// The same, with these statistics among the tests.
Table list_with(std::string_view topic, const std::vector<Statistic>& statistics);

/// What tables and plots call a row's test: the name that was typed. CSV and JSON give `test`, which spells it out.
template <class Row>
const std::string& shown_name(const Row& row) {
  return row.name.empty() ? row.test : row.name;
}

/// Those names: one for each row of the result's table, or for each column of statistics of a simulation.
template <class Result>
std::vector<std::string> typed_names(const Result& result) {
  std::vector<std::string> names;
  if constexpr (std::is_same_v<Result, SimulateResult>) {
    names = result.names;
  } else if constexpr (std::is_same_v<Result, TestResult>) {
    for (const SampleResult& sample : result.samples) {
      for (const TestRow& row : sample.rows) names.push_back(shown_name(row));
    }
  } else if constexpr (!std::is_same_v<Result, FitResult> && !std::is_same_v<Result, VerifyResult>) {
    for (const auto& row : result.rows) names.push_back(shown_name(row));
  }
  return names;
}

}  // namespace poissonity
