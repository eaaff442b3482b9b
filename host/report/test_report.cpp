// The report on tested data, written for someone who is no specialist.
#include <algorithm>
#include <cmath>

#include "host/methods/method.hpp"
#include "host/report/advice.hpp"
#include "host/report/report_parts.hpp"
#include "host/report/row_parts.hpp"
#include "host/report/sample_parts.hpp"
#include "host/verdict/departures.hpp"
#include "host/verdict/fit_words.hpp"
#include "host/verdict/outliers.hpp"
#include "host/verdict/row_words.hpp"
#include "host/verdict/verdict.hpp"

namespace poissonity {
namespace {

/// An exact p-value deserves more digits.
std::string p_value_text(const TestRow& row) {
  return row.error_bound && row.p_value.value_or(0) >= 1e-4 ? text("{:.6f}", row.p_value.value_or(0))
                                                            : p_text(row.p_value);
}

std::string bound_text(const TestRow& row) { return row.error_bound ? text("{:.1e}", *row.error_bound) : ""; }

std::string effort_words(const TestResult& result) {
  std::int64_t least = 0;
  std::int64_t most = 0;
  for (const SampleResult& one : result.samples) {
    const std::int64_t own = std::ranges::max(one.rows, {}, &TestRow::replicates).replicates;
    most = std::max(most, own);
    if (own > 0 && (least == 0 || own < least)) least = own;
  }
  if (most == 0) return "";
  return text(", {}{}{}", result.exact ? "exact, summed over " : (result.auto_replicates ? "in stages, with " : ""),
              least < most ? grouped(least) + " to " : "", counted(most, result.exact ? "histogram" : "replicate"));
}

void add_tests(Document& document, const TestResult& result) {
  const std::vector<TestRow>& rows = result.samples[0].rows;
  const bool simulated = !result.exact && rules_of(result.method).traits().default_replicates > 0;
  const bool any_left_out =
      !result.exact && std::ranges::any_of(rows, [](const TestRow& row) { return row.undefined > 0; });
  Grid grid{{"test", "tail", "statistic", "p-value"}, {false, false, true, true, true, true}, {}, 0, 1};
  if (simulated) grid.header.emplace_back("se");
  if (result.exact) grid.header.emplace_back("error bound");
  if (any_left_out) grid.header.emplace_back("undefined replicates");
  for (const TestRow& row : rows) {
    const bool combined = row.test == "combined";
    grid.rows.push_back({{shown_name(row)},
                         {combined ? "" : std::string(name_of(row.tail))},
                         {combined ? "" : rounded_text(row.statistic ? Field(*row.statistic) : Field())},
                         {p_value_text(row)}});
    if (simulated) grid.rows.back().push_back({row.se ? (*row.se > 0 ? p_text(row.se) : "0") : ""});
    if (result.exact) grid.rows.back().push_back({bound_text(row)});
    if (any_left_out) grid.rows.back().push_back({grouped(row.undefined)});
    grid.footer_rows = combined ? 1 : 0;
  }
  document.grid(grid);
}

std::string index_text(const SampleResult& result) {
  const Sample& sample = result.sample;
  if (result.means) return result.means->dispersion ? text("{:.3f}", *result.means->dispersion) : "-";
  return !sample.is_censored() && sample.total() > 0 && sample.size() > 1
             ? text("{:.3f}", sample.variance() / sample.mean())
             : "-";
}

/// Returns the finding in words.
std::string add_samples_under(Document& document, const TestResult& result, std::size_t test) {
  const TestRow& first = result.samples[0].rows[test];
  Grid grid{{"sample", "n", "mean", "variance / mean", shown_name(first) + " p", "se", "Holm", "BH"},
            std::vector<bool>(8, true),
            {},
            0,
            1};
  grid.numeric[0] = false;
  if (result.samples[0].means) grid.header[3] = "dispersion";
  if (result.exact) grid.header[5] = "bound";
  std::int64_t holm = 0;
  std::int64_t discoveries = 0;
  std::int64_t at_floor = 0;
  for (const SampleResult& one : result.samples) {
    const Sample& sample = one.sample;
    const std::vector<TestRow>& rows = one.rows;
    const TestRow& row = rows[test];
    const auto marked = [&](const std::optional<double>& p, std::int64_t& count) {
      count += p && *p <= result.alpha ? 1 : 0;
      return Grid::Cell{p_text(p), p && *p <= result.alpha};
    };
    grid.rows.push_back({{sample.name()},
                         {grouped(one.means ? one.means->rows : sample.size())},
                         {rounded_text(mean_of(one))},
                         {index_text(one)},
                         {p_text(row.p_value)},
                         {row.se && !result.exact ? text("{:.4f}", *row.se) : bound_text(row)},
                         marked(row.p_holm, holm),
                         marked(row.p_benjamini_hochberg, discoveries)});
    at_floor += is_at_floor(row, rows) ? 1 : 0;
  }
  document.grid(grid);
  return text(
      "At the {:g}% level, {} rejects the {} for {} of {} after Holm's adjustment, and for {} after Benjamini and "
      "Hochberg's (BH).{}",
      100 * result.alpha, shown_name(first),
      result.samples[0].means ? model_words(*result.samples[0].means) : first.null + " law", grouped(holm),
      counted(std::ssize(result.samples), "sample"), grouped(discoveries),
      at_floor == 0 ? ""
                    : text(" {} {} at the floor that the {}, so the true {} may be far smaller.",
                           counted(at_floor, "p-value"), at_floor == 1 ? "is" : "are",
                           result.exact ? "error bound sets" : "replicates set", at_floor == 1 ? "one" : "ones"));
}

/// What the verdicts of single samples would say of outliers, trends and tiny means.
std::string remarks_on(const std::vector<SampleResult>& samples) {
  constexpr std::size_t kMostNamed = 5;
  std::vector<std::string> with_outliers;
  std::vector<std::string> with_trends;
  std::string tiny_mean;
  for (const SampleResult& one : samples) {
    if (const std::optional<Outliers> outliers = one.fit || one.means ? std::nullopt : find_outliers(one.sample)) {
      const std::vector<std::int64_t>& values = outliers->values;
      with_outliers.push_back(text("{} ({}{})", quoted_text(one.sample.name()), values[0],
                                   values.size() > 1 ? text(" and {}", values[1]) : ""));
    }
    if (!trend_words(one.sample).empty()) with_trends.push_back(quoted_text(one.sample.name()));
    if (tiny_mean.empty()) tiny_mean = tiny_mean_words(one);
  }
  const auto listed = [&](std::vector<std::string> names) {
    if (names.size() > kMostNamed)
      names[kMostNamed - 1] = counted(std::ssize(names) - std::int64_t{kMostNamed - 1}, "other sample");
    names.resize(std::min(names.size(), kMostNamed));
    return join_with(names, "and");
  };
  // One sample in a hundred shows a trend by chance.
  const bool has_trends = 30 * with_trends.size() > samples.size();
  return (with_outliers.empty() ? ""
                                : text(" There are outliers in {}; --format json gives each sample's own verdict.",
                                       listed(with_outliers))) +
         (has_trends
              ? text(" In {}, the counts rise or fall with their order, which the tests ignore.", listed(with_trends))
              : "") +
         tiny_mean;
}

/// What to try for the samples that the last test rejects.
std::string advice_on(const TestResult& result) {
  std::string zeros;
  std::string exposure;
  bool is_any_rejected = false;
  for (const SampleResult& one : result.samples) {
    if (one.means || one.rows.back().p_benjamini_hochberg.value_or(1) > result.alpha) continue;
    is_any_rejected = true;
    exposure = exposure_words(one.sample);
    if (const std::string words = unseen_zero_words(one.sample, expected_zeros(one.sample, one.fit));
        zeros.empty() && !words.empty())
      zeros = text(" Look at {}.{}", quoted_text(one.sample.name()), words);
  }
  return text("{}{}{}", zeros, exposure, is_any_rejected ? kPointerToFit : "");
}

void add_doubts(Document& document, const TestResult& result) {
  for (const std::string& doubt : result.doubts) document.paragraph("Note: " + as_sentence(doubt));
  if (const std::string warning = holm_warning(result); !warning.empty())
    document.paragraph("Warning: " + as_sentence(warning));
}

void add_samples(Document& document, const TestResult& result) {
  const std::size_t tests = result.samples[0].rows.size();
  const bool combined = result.samples[0].rows.back().test == "combined";
  std::vector<std::string> findings;
  for (std::size_t test = combined ? tests - 1 : 0; test < tests; ++test)
    findings.push_back(add_samples_under(document, result, test));
  if (combined)
    document.paragraph(text("The combined p-value weighs {}; --format csv gives {}.",
                            counted(static_cast<std::int64_t>(tests) - 1, "test"), tests > 2 ? "each of them" : "it"));
  add_doubts(document, result);
  document.paragraph("Verdict: " + join(findings, " ") +
                     " Not rejecting a sample is no proof that it follows the law." + remarks_on(result.samples) +
                     advice_on(result));
}

/// It is for whoever runs the command, and has no place in a paper.
void add_hint(Document& document, const TestResult& result, Format format) {
  if (const std::string advice = format == Format::table ? method_advice(result) : ""; !advice.empty())
    document.paragraph("Hint: " + advice);
}

std::string as_json(const TestResult& result) {
  Facts facts = facts_of("test", result.seed);
  facts.insert(facts.end(),
               {{"method", std::string(name_of(result.method))}, {"alpha", result.alpha}, {"source", result.source}});
  if (const std::string advice = method_advice(result); !advice.empty()) facts.emplace_back("hint", advice);
  Table samples{{"sample", "n", "mean", "variance", "verdict", "dispersion_index", "dispersion_index_low",
                 "dispersion_index_high"}};
  const std::size_t usual = samples.columns.size();
  if (std::ranges::any_of(result.samples, [](const SampleResult& one) { return one.fit.has_value(); })) {
    samples.columns.insert(samples.columns.end(), {"null", "start"});
    std::ranges::copy(estimate_columns(), std::back_inserter(samples.columns));
  }
  const bool has_unequal_means = result.samples[0].means.has_value();
  if (has_unequal_means) std::ranges::copy(mean_fit_columns(), std::back_inserter(samples.columns));
  for (const SampleResult& one : result.samples) {
    std::vector<Field>& row = samples.rows.emplace_back(std::vector<Field>{
        one.sample.name(), one.sample.size(), mean_of(one), variance_of(one.sample), verdict(one, result.alpha)});
    if (const std::optional<DispersionIndex> index = one.means ? std::nullopt : dispersion_index(one.sample))
      row.insert(row.end(), {index->estimate, index->low, index->high});
    row.resize(usual);
    if (one.means) std::ranges::copy(mean_fit_fields(*one.means), std::back_inserter(row));
    if (one.fit) {
      row.insert(row.end(), {one.fit->null, one.fit->start});
      std::ranges::copy(estimate_fields(*one.fit), std::back_inserter(row));
    }
    row.resize(samples.columns.size());
  }
  Tables more;
  if (has_unequal_means) more = mean_fit_tables(result);
  return samples_as_json(std::move(facts), samples, to_table(result), result.run, result.doubts, result.grouped, more);
}

}  // namespace

std::string report(const TestResult& result, Format format) {
  if (format == Format::csv) return to_csv(to_table(result));
  if (format == Format::json) return as_json(result);
  const SampleResult& first = result.samples.at(0);
  const std::string method =
      text("Method: {}{}. {}", name_of(result.method), effort_words(result), run_words(result.seed, result.run));
  const std::string source = result.source.empty() ? "" : text("Read {}. ", result.source);
  Document document(format);
  if (result.grouped) {
    document.paragraph(text("{}{}. {}", source, counted(std::ssize(result.samples), "sample"), method));
    add_samples(document, result);
    add_hint(document, result, format);
    return document.str();
  }
  if (!source.empty()) document.paragraph(trim(source));
  if (first.means) {
    add_mean_fit(document, *first.means);
  } else {
    document.paragraph(summary_of(first.sample) + (first.fit && first.fit->mu ? " " + fit_words(*first.fit) : ""));
    if (first.fit || first.sample.total() > 0)
      add_rootogram(document, rootogram(first, {.most_bars = 20, .replicates = 0, .outliers_apart = true}),
                    first.sample.size());
  }
  add_tests(document, result);
  document.paragraph(method);
  add_doubts(document, result);
  document.paragraph("Verdict: " + verdict(first, result.alpha));
  add_hint(document, result, format);
  return document.str();
}

}  // namespace poissonity
