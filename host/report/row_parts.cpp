#include "host/report/row_parts.hpp"

#include <algorithm>
#include <cmath>

#include "host/report/sample_parts.hpp"
#include "host/support/distributions.hpp"
#include "host/support/text.hpp"
#include "host/verdict/row_words.hpp"

namespace poissonity {
namespace {

/// Garwood's exact interval, from the events that the standard error of a log rate stands for.
std::string rate_words(const Coefficient& log_rate) {
  const double rate = std::exp(log_rate.estimate.value_or(0));
  const double se = log_rate.se.value_or(1);
  const double events = std::round(1 / (se * se));
  return text(
      " The rate is {:.5g} for each unit of exposure, with a standard error of {:.2g} and a 95% interval from "
      "{:.4g} to {:.4g}.",
      rate, rate * se, rate * chi_square_lower_point(0.025, 2 * events) / (2 * events),
      rate * chi_square_upper_point(0.025, 2 * events + 2) / (2 * events));
}

void add_coefficients(Document& document, const MeanFit& fit) {
  constexpr std::size_t kMostShownStrata = 20;
  const bool are_rates = fit.model == MeanModel::strata;
  const std::size_t shown = are_rates ? std::min(fit.coefficients.size(), kMostShownStrata) : fit.coefficients.size();
  Grid grid{{"coefficient", "estimate", "se", "exp(estimate)"}, {false, true, true, true}, {}, 0, 1};
  if (are_rates) grid.header = {"stratum", "rate", "se", "events"};
  for (const Coefficient& one : std::span(fit.coefficients).first(shown)) {
    const double ratio = std::exp(one.estimate.value_or(0));
    const double se = one.se.value_or(1);
    if (!one.estimate) {
      grid.rows.push_back({{one.name}, {are_rates ? "0" : "left out"}, {}, {are_rates ? "0" : ""}});
    } else if (are_rates) {
      grid.rows.push_back(
          {{one.name}, {text("{:.5g}", ratio)}, {text("{:.3g}", ratio * se)}, {grouped(std::llround(1 / (se * se)))}});
    } else {
      grid.rows.push_back({{one.name}, {text("{:.5g}", *one.estimate)}, {text("{:.3g}", se)}, {text("{:.4g}", ratio)}});
    }
  }
  document.grid(grid);
  if (shown < fit.coefficients.size())
    document.paragraph(
        text("The first {} of {} strata; --format json gives them all.", shown, grouped(std::ssize(fit.coefficients))));
}

void add_pit(Document& document, const MeanFit& fit) {
  const bool drawn = document.format() == Format::table;
  double tallest = 0;
  for (const PitBar& bar : fit.pit) tallest = std::max({tallest, bar.density, 1.0});
  const auto length = [&](double density) { return static_cast<std::size_t>(std::lround(30 * density / tallest)); };
  Grid grid{{"PIT", "density", "95% envelope"}, {true, true, true, false}};
  if (drawn) grid.header.emplace_back("histogram (# observed, | expected)");
  const auto bins = static_cast<double>(fit.pit.size());
  for (const PitBar& bar : fit.pit) {
    const auto bin = static_cast<double>(grid.rows.size());
    const bool is_outside = bar.density < bar.envelope_low - 1e-9 || bar.density > bar.envelope_high + 1e-9;
    grid.rows.push_back({{text("{:.1f}-{:.1f}", bin / bins, (bin + 1) / bins)},
                         {text("{:.2f}", bar.density), fit.has_envelopes && is_outside},
                         {fit.has_envelopes ? text("{:.2f}-{:.2f}", bar.envelope_low, bar.envelope_high) : ""}});
    if (drawn) grid.rows.back().push_back({bar_picture(length(bar.density), length(1))});
  }
  document.grid(grid);
  document.paragraph(
      text("The PIT is where each count falls within its own Poisson law. Its histogram is flat if the "
           "model is right, a U if the counts vary more, and a hump if they vary less. What lies outside "
           "its envelope is {}, as one bar in twenty is by chance.",
           drawn ? "starred" : "in bold"));
}

}  // namespace

void add_mean_fit(Document& document, const MeanFit& fit) {
  const bool has_a_rate = fit.model == MeanModel::exposure && fit.dispersion;
  document.paragraph(text("The {}: {}, {}.{}", model_words(fit), counted(fit.rows, "row"),
                          counted(fit.parameters, "parameter"), has_a_rate ? rate_words(fit.coefficients[0]) : ""));
  if (!fit.dispersion || !fit.worst) return;
  if (!has_a_rate && !fit.coefficients.empty()) add_coefficients(document, fit);
  const auto freedom = static_cast<double>(fit.rows - fit.parameters);
  document.paragraph(
      text("The dispersion is {:.3g}: Pearson's statistic, {:.6g}, over {} of freedom. The worst fit is at "
           "{}: a count of {} where {:.4g} are expected, with a deviance residual of {:.2f}.",
           *fit.dispersion, *fit.dispersion * freedom, counted(fit.rows - fit.parameters, "degree"), fit.worst->name,
           grouped(fit.worst->count), fit.worst->mean, fit.worst->residual));
  add_rootogram(document, fit.rootogram, fit.rows, fit.has_envelopes);
  add_pit(document, fit);
}

std::vector<std::string> mean_fit_columns() {
  return {"model", "rows", "parameters", "dispersion", "worst_row", "worst_count", "worst_mean", "worst_residual"};
}

std::vector<Field> mean_fit_fields(const MeanFit& fit) {
  std::vector<Field> fields{std::string(name_of(fit.model)), fit.rows, fit.parameters, field(fit.dispersion)};
  if (fit.worst) fields.insert(fields.end(), {fit.worst->name, fit.worst->count, fit.worst->mean, fit.worst->residual});
  fields.resize(mean_fit_columns().size());
  return fields;
}

Tables mean_fit_tables(const TestResult& result) {
  Tables tables{{"coefficients", coefficient_table(result)}};
  const std::optional<MeanFit>& fit = result.samples[0].means;
  if (result.grouped || !fit) return tables;
  Table bars{{"value", "observed", "expected", "envelope_low", "envelope_high"}};
  for (const RootogramBar& bar : fit->rootogram)
    bars.rows.push_back({label_of(bar), bar.observed, bar.expected, bar.envelope_low, bar.envelope_high});
  Table pit{{"density", "envelope_low", "envelope_high"}};
  for (const PitBar& bar : fit->pit) pit.rows.push_back({bar.density, bar.envelope_low, bar.envelope_high});
  tables.insert(tables.end(), {{"rootogram", bars}, {"pit", pit}});
  return tables;
}

std::vector<double> fitted_means(const SampleResult& result) {
  if (!result.means) return {};
  std::vector<double> means(result.sample.rows()->counts.size(), NAN);
  for (std::size_t i = 0; i < result.means->means.size(); ++i)
    means[result.means->positions[i]] = result.means->means[i];
  return means;
}

Table coefficient_table(const TestResult& result) {
  Table table{{"name", "estimate", "se"}};
  if (result.grouped) table.columns.insert(table.columns.begin(), "sample");
  for (const SampleResult& one : result.samples) {
    if (!one.means) continue;
    for (const Coefficient& coefficient : one.means->coefficients) {
      std::vector<Field>& row = table.rows.emplace_back(
          std::vector<Field>{coefficient.name, field(coefficient.estimate), field(coefficient.se)});
      if (result.grouped) row.insert(row.begin(), one.sample.name());
    }
  }
  return table;
}

}  // namespace poissonity
