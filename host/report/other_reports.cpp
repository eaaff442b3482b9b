// The reports that are a table and a sentence or two.
#include <algorithm>

#include "host/report/advice.hpp"
#include "host/report/report_parts.hpp"

namespace poissonity {
namespace {

struct Appearance {
  /// Replaces "undefined" where an empty field means "does not apply".
  const char* blank = nullptr;
  /// The columns that say what a row is about, which each panel of a wide table repeats.
  std::size_t key_columns = 0;
  /// The tests as they were typed: one for each row if there is a column `test`, or else for the last columns.
  std::vector<std::string> names{};
};

std::string simple_report(const Table& table, Format format, const Facts& facts, const RunInfo* run,
                          const std::vector<std::string>& paragraphs, const Appearance& appearance = {}) {
  if (format == Format::csv) return to_csv(table);
  if (format == Format::json) return to_json(facts, run, {{"results", table}});
  const auto& [blank, key_columns, names] = appearance;
  Grid grid = grid_of(table);
  grid.repeated_columns = key_columns;
  const auto test = static_cast<std::size_t>(std::ranges::find(table.columns, "test") - table.columns.begin());
  for (std::size_t i = 0; i < names.size(); ++i)
    (test < key_columns ? grid.rows.at(i)[test].words : grid.header.at(grid.header.size() - names.size() + i)) =
        names[i];
  for (std::size_t row = 0; row < grid.rows.size() && blank != nullptr; ++row) {
    for (std::size_t column = 0; column < table.columns.size(); ++column) {
      if (std::holds_alternative<std::monostate>(table.rows[row][column])) grid.rows[row][column].words = blank;
    }
  }
  Document document(format);
  document.grid(grid);
  for (const std::string& words : paragraphs) document.paragraph(words);
  return document.str();
}

}  // namespace

std::string report(const Table& table, Format format) { return simple_report(table, format, {}, nullptr, {}); }

std::string report(const CriticalResult& result, Format format) {
  Facts facts = facts_of("critical", result.seed);
  facts.emplace_back("method", "fixed");
  const bool is_exact = !result.rows.empty() && result.rows[0].error_bound;
  std::vector paragraphs{text("A test rejects beyond a critical value, and not when tied with it. Method: fixed{}. {}",
                              is_exact ? ", exact; replicates counts histograms" : "",
                              run_words(result.seed, result.run))};
  if (const std::string advice = method_advice(result); !advice.empty()) {
    facts.emplace_back("hint", advice);
    if (format == Format::table) paragraphs.push_back("Hint: " + advice);
  }
  return simple_report(to_table(result), format, facts, &result.run, paragraphs, {"-", 5, typed_names(result)});
}

std::string report(const SampleSizeResult& result, Format format) {
  Facts facts = facts_of("sample-size", result.seed);
  facts.insert(facts.end(), {{"method", std::string(name_of(result.method))}, {"max_n", result.max_n}});
  std::vector<std::string> paragraphs{
      text("Simulation error alone could put n anywhere from n_low to n_high. Method: {}. {}", name_of(result.method),
           run_words(result.seed, result.run))};
  for (const SampleSizeRow& row : result.rows) {
    const bool has_own_limit = row.max_n > 0 && row.max_n < result.max_n;
    const std::string words = text(
        "Where n is none{}, no sample size up to the limit of {} reaches the target, and the power shown is at that "
        "limit.",
        has_own_limit ? " for " + row.alternative : "", grouped(has_own_limit ? row.max_n : result.max_n));
    if (!row.n && std::ranges::count(paragraphs, words) == 0) paragraphs.push_back(words);
  }
  return simple_report(to_table(result), format, facts, &result.run, paragraphs, {"none", 4, typed_names(result)});
}

std::string report(const SimulateResult& result, Format format) {
  Facts facts = facts_of("simulate", result.seed);
  facts.insert(facts.end(), {{"alternative", result.alternative}, {"n", result.n}});
  return simple_report(to_table(result), format, facts, &result.run,
                       {text("Samples of n = {} from {}. {}", grouped(result.n), result.alternative,
                             run_words(result.seed, result.run))},
                       {nullptr, 1, result.names});
}

std::string report(const VerifyResult& result, Format format) {
  Facts facts = facts_of("verify", result.seed);
  facts.emplace_back("outcome", result.passed ? "passed" : "failed");
  const std::string outcome = result.passed
                                  ? "Passed: every value agrees with the reference, and every sampler with its law."
                                  : "FAILED: some values differ from the reference. Do not trust this back end.";
  return simple_report(to_table(result), format, facts, &result.run, {run_words(result.seed, result.run), outcome},
                       {nullptr, 1});
}

}  // namespace poissonity
