// The families side by side.
#include <algorithm>

#include "host/report/report_parts.hpp"
#include "host/report/sample_parts.hpp"
#include "host/verdict/class_rootogram.hpp"

namespace poissonity {
namespace {

std::string with_error(const std::optional<double>& value, const std::optional<double>& se) {
  return !value ? "" : text("{:.4g}{}", *value, se ? text(" ({:.2g})", *se) : "");
}

void add_estimates(Document& document, const std::vector<FitRow>& rows) {
  Grid estimates{{"null", "mu (se)", "k (se)", "1/k", "pi (se)"}, {false, true, true, true, true}, {}, 0, 1};
  Grid merits{
      {"null", "log likelihood", "AIC", "excess", "p-value", "se"}, {false, true, true, true, true, true}, {}, 0, 1};
  for (const FitRow& row : rows) {
    const NullFit& fit = row.fit;
    if (!fit.mu) continue;
    const std::optional<double> k = fit.k.value_or(0) >= 0 ? fit.k : std::nullopt;
    estimates.rows.push_back({{fit.null},
                              {with_error(fit.mu, fit.mu_se)},
                              {with_error(k, fit.k_se)},
                              {k.value_or(0) > 0 ? text("{:.4g}", 1 / k.value_or(1)) : ""},
                              {with_error(fit.pi, fit.pi_se)}});
    merits.rows.push_back({{fit.null},
                           {text("{:.2f}", fit.log_likelihood.value_or(0))},
                           {text("{:.2f}", fit.aic.value_or(0))},
                           {text("{:.2f}", row.aic_excess.value_or(0))},
                           {p_text(row.p_value)},
                           {row.se ? text("{:.4f}", *row.se) : ""}});
  }
  if (!estimates.rows.empty()) document.grid(estimates);
  if (!merits.rows.empty()) document.grid(merits);
  for (const FitRow& row : rows) {
    if (!row.fit.note.empty()) document.paragraph(text("{}: {}.", row.fit.null, row.fit.note));
  }
}

/// The observed counts beside what each law expects, in the bars of the law with the least AIC.
void add_expected(Document& document, const SampleFits& fits) {
  const auto best = std::ranges::find(fits.rows, std::optional(0.0), &FitRow::aic_excess);
  if (best == fits.rows.end()) return;
  std::vector<RootogramBar> bars = rootogram(fits.sample, best->fit, {.most_bars = 20, .replicates = 0});
  Grid grid{{"value", "observed"}, {true, true}, {}, 0, 2};
  for (const RootogramBar& bar : bars) grid.rows.push_back({{label_of(bar)}, {grouped(bar.observed)}});
  for (const FitRow& row : fits.rows) {
    if (!row.fit.mu) continue;
    grid.header.push_back(row.fit.null);
    grid.numeric.push_back(true);
    set_expected(fits.sample, row.fit, bars);
    for (std::size_t i = 0; i < bars.size(); ++i) grid.rows[i].push_back({text("{:.1f}", bars[i].expected)});
  }
  document.grid(grid);
  if (document.format() != Format::table) return;
  document.paragraph(text("The least AIC is that of {}{}:", best->fit.law,
                          best->fit.start > 0 ? text(" from {} on", best->fit.start) : ""));
  set_expected(fits.sample, best->fit, bars);
  add_rootogram(document, bars, fits.sample.size());
}

std::string replicate_words(const FitResult& result) {
  std::int64_t fewest = kMaxSimulations;
  std::int64_t most = 0;
  for (const SampleFits& fits : result.samples) {
    for (const FitRow& row : fits.rows) {
      if (row.replicates > 0) fewest = std::min(fewest, row.replicates);
      most = std::max(most, row.replicates);
    }
  }
  if (most == 0) return "its replicates";
  return counted(most, "replicate") + (fewest < most ? text(" (down to {} for very wide laws)", grouped(fewest)) : "");
}

std::string fits_as_json(const FitResult& result) {
  Facts facts = facts_of("fit", result.seed);
  facts.insert(
      facts.end(),
      {{"alpha", result.alpha}, {"source", result.source}, {"start", result.samples.at(0).rows.at(0).fit.start}});
  Table samples{{"sample", "n", "verdict"}};
  for (const SampleFits& fits : result.samples)
    samples.rows.push_back({fits.sample.name(), fits.sample.size(), verdict(fits, result.alpha)});
  return samples_as_json(std::move(facts), samples, to_table(result), result.run, result.doubts, result.grouped);
}

}  // namespace

std::string report(const FitResult& result, Format format) {
  if (format == Format::csv) return to_csv(to_table(result));
  if (format == Format::json) return fits_as_json(result);
  Document document(format);
  if (!result.source.empty()) document.paragraph(text("Read {}.", result.source));
  const auto add_method = [&] {
    document.paragraph(
        text("The variance is mu + k mu^2, and pi is the share of extra zeros.{} The p-value is that of "
             "anderson_darling, with "
             "the law refitted in each of {}. {}",
             result.samples.at(0).rows.at(0).fit.start > 0 ? " mu is the mean before truncation." : "",
             replicate_words(result), run_words(result.seed, result.run)));
    for (const std::string& doubt : result.doubts) document.paragraph("Note: " + as_sentence(doubt));
  };
  if (result.grouped) add_method();
  for (const SampleFits& fits : result.samples) {
    if (result.grouped) document.heading(fits.sample.name());
    document.paragraph(summary_of(fits.sample));
    add_estimates(document, fits.rows);
    if (!result.grouped) add_expected(document, fits);
    if (!result.grouped) add_method();
    document.paragraph("Verdict: " + verdict(fits, result.alpha));
  }
  return document.str();
}

}  // namespace poissonity
