// The columns of each result. They are a contract: new ones go at the end.
#include <algorithm>
#include "host/catalogue/hypothesis.hpp"
#include "host/report/sample_parts.hpp"
#include "host/support/text.hpp"
#include "poissonity/table.hpp"

namespace poissonity {
namespace {

Field field(Tail tail) { return std::string(name_of(tail)); }

template <class Row>
void add_bounds(const std::vector<Row>& rows, Table& table) {
  if (std::ranges::none_of(rows, [](const Row& row) { return row.error_bound.has_value(); })) return;
  table.columns.emplace_back("error_bound");
  for (std::size_t i = 0; i < rows.size(); ++i) table.rows[i].push_back(poissonity::field(rows[i].error_bound));
}

}  // namespace

Table to_table(const TestResult& result) {
  Table table{{"test", "tail", "statistic", "p_value", "se", "replicates", "undefined"}};
  if (result.grouped) {
    table.columns.insert(table.columns.begin(), "sample");
    table.columns.insert(table.columns.end(), {"p_holm", "p_bh", "n", "mean", "variance"});
  }
  if (result.exact) table.columns.emplace_back("error_bound");
  for (const SampleResult& one : result.samples) {
    const Sample& sample = one.sample;
    for (const TestRow& row : one.rows) {
      std::vector<Field>& fields = table.rows.emplace_back();
      if (result.grouped) fields.emplace_back(sample.name());
      fields.insert(fields.end(), {row.test, field(row.tail), field(row.statistic), field(row.p_value), field(row.se),
                                   row.replicates, row.undefined});
      if (result.grouped)
        fields.insert(fields.end(), {field(row.p_holm), field(row.p_benjamini_hochberg), sample.size(), mean_of(one),
                                     variance_of(sample)});
      if (result.exact) fields.push_back(field(row.error_bound));
    }
  }
  return table;
}

Table to_table(const FitResult& result) {
  Table table{estimate_columns()};
  table.columns.insert(table.columns.begin(), "null");
  table.columns.insert(table.columns.end(), {"aic_excess", "p_value", "se", "law", "note"});
  if (result.grouped) table.columns.insert(table.columns.begin(), "sample");
  for (const auto& [sample, rows] : result.samples) {
    for (const FitRow& row : rows) {
      std::vector<Field>& fields = table.rows.emplace_back(estimate_fields(row.fit));
      fields.insert(fields.begin(), row.fit.null);
      fields.insert(fields.end(),
                    {field(row.aic_excess), field(row.p_value), field(row.se), row.fit.law, row.fit.note});
      if (result.grouped) fields.insert(fields.begin(), sample.name());
    }
  }
  return table;
}

Table to_table(const PowerResult& result) {
  Table table{{"alternative", "n", "test", "tail", "alpha", "power", "se", "samples", "undefined", "method", "lambda",
               "dispersion_index", "label", "block"}};
  const bool shows_nulls =
      std::ranges::any_of(result.study.blocks, [](const Block& block) { return hypothesis_of(block) != nullptr; });
  if (shows_nulls) table.columns.insert(table.columns.end(), {"null", "start", "classes"});
  for (const PowerRow& row : result.rows) {
    const Block& block = result.study.blocks.at(row.block);
    table.rows.push_back({row.alternative, row.n, row.test, field(row.tail), row.alpha, row.power, row.se, row.samples,
                          row.undefined, std::string(name_of(block.method)), field(row.lambda),
                          field(row.dispersion_index), row.label == row.alternative ? "" : row.label, block.name});
    if (shows_nulls)
      table.rows.back().insert(table.rows.back().end(),
                               {block.null, start_of(block.start, block.zero_truncated), block.classes});
  }
  add_bounds(result.rows, table);
  return table;
}

Table to_table(const CriticalResult& result) {
  Table table{
      {"lambda", "n", "test", "tail", "alpha", "lower", "upper", "lower_se", "upper_se", "replicates", "undefined"}};
  for (const CriticalRow& row : result.rows) {
    table.rows.push_back({row.lambda, row.n, row.test, field(row.tail), row.alpha, field(row.lower), field(row.upper),
                          field(row.lower_se), field(row.upper_se), row.replicates, row.undefined});
  }
  add_bounds(result.rows, table);
  return table;
}

Table to_table(const SampleSizeResult& result) {
  Table table{{"alternative", "test", "tail", "alpha", "target", "n", "power", "se", "n_low", "n_high"}};
  for (const SampleSizeRow& row : result.rows) {
    table.rows.push_back({row.alternative, row.test, field(row.tail), row.alpha, row.target, field(row.n), row.power,
                          row.se, field(row.n_low), field(row.n_high)});
  }
  return table;
}

Table to_table(const SimulateResult& result) {
  Table table{result.histograms ? std::vector<std::string>{"sample", "value", "frequency"}
                                : std::vector<std::string>{"sample", "mean"}};
  table.columns.insert(table.columns.end(), result.tests.begin(), result.tests.end());
  for (const SimulatedSample& sample : result.samples) {
    for (const auto& [value, count] : sample.frequencies) table.rows.push_back({sample.number, value, count});
    if (result.histograms) continue;
    std::vector<Field>& fields = table.rows.emplace_back(std::vector<Field>{sample.number, sample.mean});
    for (const std::optional<double>& statistic : sample.statistics) fields.push_back(field(statistic));
  }
  return table;
}

Table to_table(const VerifyResult& result) {
  Table table{{"test", "compared", "mismatches", "worst_error", "tolerance", "worst_case"}};
  for (const VerifyRow& row : result.rows)
    table.rows.push_back({row.test, row.compared, row.mismatches, row.worst_error, row.tolerance, row.worst_case});
  return table;
}

}  // namespace poissonity
