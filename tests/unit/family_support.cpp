#include "tests/unit/family_support.hpp"

#include <nlohmann/json.hpp>

#include "host/support/atomic_file.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

using nlohmann::json;

void read_null(const json& entry, ExpectedNull& one) {
  one.null = entry["family"];
  for (const char* argument : {"mean", "m"}) {
    if (entry.contains(argument)) one.null += text("({})", entry[argument].get<double>());
  }
  one.is_refused = entry.contains("refused");
  if (one.is_refused || entry["fit"].is_null()) return;
  const json& fit = entry["fit"];
  one.on_boundary = fit["boundary"];
  one.fit = {{"log_likelihood", fit["log_likelihood"].get<double>()}, {"aic", fit["aic"].get<double>()}};
  for (const auto& [name, value] : fit["estimates"].items()) one.fit[name] = number_or_nothing(value);
  for (const auto& [name, value] : fit["standard_errors"].items()) one.fit[name + "_se"] = number_or_nothing(value);
  for (const auto& [name, value] : entry["statistics"].items()) one.statistics[name] = number_or_nothing(value);
  for (const char* method : {"bootstrap", "conditional"}) {
    if (entry.contains(method)) one.by_method[method] = p_values_in(entry[method]);
  }
}

}  // namespace

std::optional<double> number_or_nothing(const json& value) {
  return value.is_null() ? std::nullopt : std::optional(value.get<double>());
}

ExpectedPValues p_values_in(const json& section) {
  ExpectedPValues found{section["battery"], number_or_nothing(section["replicates"]), {}};
  for (const auto& [test, p] : section["p"].items())
    found.by_test[test] = p.is_null() ? std::vector<double>() : p.get<std::vector<double>>();
  return found;
}

void ExpectedNull::expect_near(double value, std::optional<double> expected, const std::string& what) const {
  if (!expected) {
    EXPECT_TRUE(std::isnan(value)) << what << " is " << value;
    return;
  }
  const bool is_ill_conditioned = sample.name() == "barely_above_one" || (fit.contains("k") && fit.at("k") == 1e4);
  EXPECT_NEAR(value, *expected, (is_ill_conditioned ? 1e-4 : 1e-7) * std::abs(*expected)) << what;
}

std::vector<ExpectedNull> read_expected_nulls() {
  std::vector<ExpectedNull> cases;
  for (const json& entry : json::parse(read_file(source_path("tests/data/null_models.json"), "expected values"))) {
    std::vector<ValueClass> classes;
    for (const json& row : entry["classes"])
      classes.push_back({row[0], row[1].is_null() ? std::nullopt : std::optional(row[1].get<std::int64_t>()), row[2]});
    for (const json& null : entry["nulls"])
      read_null(null, cases.emplace_back(ExpectedNull{Sample::from_classes(classes, entry["name"]), entry["start"]}));
  }
  return cases;
}

}  // namespace poissonity
