#include "tests/unit/row_support.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "host/experiment/row_memory.hpp"
#include "host/support/atomic_file.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

CountRows count_rows_in(const nlohmann::json& entry) {
  CountRows rows{.counts = entry["y"], .intercept = !entry.contains("x")};
  (entry["design"] == "known" ? rows.known_means : rows.exposure) = entry["exposure"].get<std::vector<double>>();
  std::vector<std::string> strata;
  for (const nlohmann::json& label : entry.value("stratum", nlohmann::json::array())) strata.push_back(label.dump());
  if (!strata.empty()) rows.strata = {Covariate::factor("stratum", strata)};
  for (const nlohmann::json& row : entry.value("x", nlohmann::json::array())) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      if (j == rows.covariates.size()) rows.covariates.push_back({text("x{}", j)});
      rows.covariates[j].values.push_back(row[j]);
    }
  }
  return rows;
}

void expect_p_value(const TestRow& row, const ExpectedPValues& all, const std::string& what) {
  const std::vector<double>& expected = all.by_test.at(what);
  if (expected.empty() || !row.p_value) {
    EXPECT_EQ(row.p_value.has_value(), !expected.empty()) << what;
    return;
  }
  const double p = expected[0];
  const auto replicates = static_cast<double>(row.replicates);
  const double defined = replicates - static_cast<double>(row.undefined);
  // A simulated p-value counts the sample itself, once for each side of each test in `combined`.
  const bool is_combined = row.test == "combined";
  const double own = is_combined ? row.se.value_or(0) : std::sqrt(p * (1 - p) / defined);
  EXPECT_NEAR(*row.p_value, p, 4.5 * std::hypot(expected[1], own) + (is_combined ? 8 : 1) / (defined + 1)) << what;
  // Unless it is exact, the expected share was simulated too, and the two are pooled for their error.
  const double theirs = all.replicates.value_or(1e18);
  const double share = (expected[2] * theirs + replicates - defined) / (theirs + replicates);
  EXPECT_NEAR(1 - defined / replicates, expected[2],
              4.5 * std::sqrt(share * (1 - share) * (1 / replicates + 1 / theirs)) + 1 / replicates)
      << what;
}

}  // namespace

std::vector<ExpectedRows> read_expected_rows() {
  const auto file = nlohmann::json::parse(read_file(source_path("tests/data/unequal_means.json"), "expected values"));
  std::vector<ExpectedRows> cases;
  for (const nlohmann::json& entry : file["cases"]) {
    ExpectedRows& one =
        cases.emplace_back(ExpectedRows{entry["name"], count_rows_in(entry), entry.contains("refused")});
    if (one.is_refused) continue;
    one.positions = entry["rows"].get<std::vector<std::size_t>>();
    one.parameters = entry["parameters"];
    if (entry["means"].is_null()) continue;
    one.means = entry["means"].get<std::vector<double>>();
    one.coefficients = entry.value("coefficients", std::vector<double>());
    one.standard_errors = entry.value("standard_errors", std::vector<double>());
    one.worst = entry["largest_residual_row"].get<std::size_t>();
    for (const auto& [test, value] : entry["statistics"].items()) one.statistics[test] = number_or_nothing(value);
    for (const char* method : {"bootstrap", "conditional"}) {
      if (entry.contains(method)) one.by_method[method] = p_values_in(entry[method]);
    }
  }
  return cases;
}

void expect_statistic(std::optional<double> value, std::optional<double> expected, const std::string& what) {
  if (!value || !expected || *expected == 0) {
    EXPECT_EQ(value, expected) << what;
    return;
  }
  EXPECT_NEAR(*value, *expected, 1e-7 * std::abs(*expected) + 1e-10) << what;
}

void expect_p_values(const ExpectedRows& one, std::int64_t replicates, const Execution& execution) {
  for (const auto& [method, expected] : one.by_method) {
    SCOPED_TRACE(one.name + ", " + method);
    std::vector<std::string> singles;
    for (const auto& entry : expected.by_test) {
      if (entry.first != "combined") singles.push_back(entry.first);
    }
    const auto rows_for = [&, name = method](const std::vector<std::string>& tests) {
      const TestOptions options{.tests = join(tests, ","),
                                .method = parse_method(name),
                                .replicates = replicates,
                                .execution = execution,
                                .keep_method = true};
      return test(Sample::from_rows(one.rows), options).samples[0].rows;
    };
    const std::vector<TestRow> rows = rows_for(singles);
    for (std::size_t t = 0; t < singles.size(); ++t) expect_p_value(rows[t], expected, singles[t]);
    if (expected.by_test.contains("combined")) expect_p_value(rows_for(expected.battery).back(), expected, "combined");
  }
}

CountRows made_up_rows(int rows, double mean, int strata, int covariates) {
  CountRows made;
  if (strata > 0) made.strata = {{"stratum"}};
  for (int j = 0; j < covariates; ++j) made.covariates.push_back({text("x{}", j)});
  for (int i = 0; i < rows; ++i) {
    made.exposure.push_back(1 + 0.7 * std::sin(1.7 * i));
    double rate = mean;
    if (strata > 0) {
      // Half of the rows are in one stratum, which then spans segments.
      const int stratum = i % 2 == 0 ? 0 : i / 2 % strata;
      made.strata[0].values.push_back(stratum);
      rate *= 1 + 0.3 * (stratum % 3);
    }
    for (int j = 0; j < covariates; ++j) {
      const double x = std::sin((0.37 + j) * i * (i + j));
      made.covariates[static_cast<std::size_t>(j)].values.push_back(x);
      rate *= std::exp(x * 0.5 / (j + 1));
    }
    made.counts.push_back(rate * made.exposure.back());
  }
  return made;
}

Sample made_up_sample(int rows, double mean, int strata, int covariates, const std::string& law) {
  CountRows made = made_up_rows(rows, mean, strata, covariates);
  const TrueMeans means({.counts = made.counts, .known_means = made.counts});
  made.counts = RowMemory().counts_of(means.samples(parse_row_alternative(law), 1), 0);
  return Sample::from_rows(made);
}

BatteryPlan row_battery(std::string_view tests) {
  const RowScope scope;
  return BatteryPlan(columns_of(parse_tests(tests, {}, nullptr, &scope)));
}

}  // namespace poissonity
