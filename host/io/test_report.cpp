// The report on tested data, written for someone who is no specialist.
#include <algorithm>
#include <cmath>

#include "host/io/report_parts.hpp"

namespace poissonity {
namespace {

std::string p_text(const std::optional<double>& p) {
  return !p ? "undefined" : (*p >= 1e-4 ? text("{:.4f}", *p) : text("{:.1e}", *p));
}

std::string summary_of(const Sample& sample) {
  return text("n = {}, mean = {}, variance = {}{}.", grouped(sample.size()), rounded_text(sample.mean()),
              rounded_text(sample.variance()),
              sample.total() > 0 ? text(" (variance / mean = {:.3g})", sample.variance() / sample.mean()) : "");
}

void add_rootogram(Document& document, const Sample& sample) {
  constexpr double kBarWidth = 36;
  const std::vector<RootogramBar> bars = rootogram(sample, {.most_bars = 20, .replicates = 0});
  double tallest = 0;
  for (const RootogramBar& bar : bars) tallest = std::max({tallest, bar.expected, static_cast<double>(bar.observed)});
  const auto length = [&](double count) {
    return static_cast<std::size_t>(std::lround(kBarWidth * std::sqrt(count / tallest)));
  };
  const bool drawn = document.format() == Format::table;
  Grid grid{{"value", "observed", "expected"}, {true, true, true, false}};
  if (drawn) grid.header.emplace_back("rootogram (# observed, | expected)");
  for (const RootogramBar& bar : bars) {
    const std::string label =
        bar.open_above ? text("{}+", bar.first)
                       : (bar.first == bar.last ? text("{}", bar.first) : text("{}-{}", bar.first, bar.last));
    grid.rows.push_back({{label}, {grouped(bar.observed)}, {text("{:.1f}", bar.expected)}});
    std::string picture(std::max<std::size_t>(length(static_cast<double>(bar.observed)), bar.observed > 0 ? 2 : 0),
                        '#');
    const std::size_t mark = std::max<std::size_t>(length(bar.expected), 1);
    picture.resize(std::max(picture.size(), mark), ' ');
    picture[mark - 1] = '|';
    if (drawn) grid.rows.back().push_back({picture});
  }
  document.grid(grid);
}

void add_tests(Document& document, const std::vector<TestRow>& rows, Method method) {
  const bool simulated = method != Method::asymptotic;
  const bool any_left_out = std::ranges::any_of(rows, [](const TestRow& row) { return row.undefined > 0; });
  Grid grid{{"test", "tail", "statistic", "p-value"}, {false, false, true, true, true, true}};
  if (simulated) grid.header.emplace_back("se");
  if (any_left_out) grid.header.emplace_back("undefined replicates");
  for (const TestRow& row : rows) {
    const bool combined = row.test == "combined";
    grid.rows.push_back({{row.test},
                         {combined ? "" : std::string(name_of(row.tail))},
                         {combined ? "" : rounded_text(row.statistic ? Field(*row.statistic) : Field())},
                         {p_text(row.p_value)}});
    if (simulated) grid.rows.back().push_back({row.se ? (*row.se > 0 ? p_text(row.se) : "0") : ""});
    if (any_left_out) grid.rows.back().push_back({grouped(row.undefined)});
    grid.footer_rows = combined ? 1 : 0;
  }
  document.grid(grid);
}

void add_samples(Document& document, const TestResult& result) {
  const std::vector<TestRow>& tests = result.samples[0].rows;
  const bool combined = tests.back().test == "combined";
  std::vector<std::string> findings;
  for (std::size_t t = combined ? tests.size() - 1 : 0; t < tests.size(); ++t) {
    Grid grid{{"sample", "n", "mean", "variance", tests[t].test + " p", "se", "Holm", "Benjamini-Hochberg"},
              {false, true, true, true, true, true, true, true}};
    std::size_t holm = 0;
    std::size_t discoveries = 0;
    for (const auto& [sample, rows] : result.samples) {
      const TestRow& row = rows[t];
      const auto marked = [&](const std::optional<double>& p) {
        return Grid::Cell{p_text(p), p && *p <= result.alpha};
      };
      grid.rows.push_back({{sample.name()},
                           {grouped(sample.size())},
                           {rounded_text(sample.mean())},
                           {rounded_text(sample.variance())},
                           {p_text(row.p_value)},
                           {row.se ? text("{:.4f}", *row.se) : ""},
                           marked(row.p_holm),
                           marked(row.p_benjamini_hochberg)});
      holm += grid.rows.back()[6].bold ? 1U : 0U;
      discoveries += grid.rows.back()[7].bold ? 1U : 0U;
    }
    document.grid(grid);
    findings.push_back(
        text("At the {:g}% level, {} rejects the {} law for {} of {} samples after Holm's adjustment, and for {} after "
             "Benjamini and Hochberg's.",
             100 * result.alpha, tests[t].test, tests[t].null, holm, result.samples.size(), discoveries));
  }
  if (combined)
    document.paragraph(
        text("The combined p-value weighs {} tests; --format csv gives each of them.", tests.size() - 1));
  const double smallest = 1 / static_cast<double>(tests.back().replicates + 1);
  if (tests.back().replicates > 0 &&
      smallest * static_cast<double>(result.samples.size() * tests.size()) > result.alpha) {
    findings.emplace_back("With so many samples, more replicates are needed before Holm's adjustment can reject.");
  }
  document.paragraph("Verdict: " + join(findings, " ") +
                     " Not rejecting a sample is no proof that it follows the law.");
}

std::string as_json(const TestResult& result) {
  Facts facts = facts_of("test", result.seed);
  facts.insert(facts.end(),
               {{"method", std::string(name_of(result.method))}, {"alpha", result.alpha}, {"source", result.source}});
  Table samples{{"sample", "n", "mean", "variance", "verdict"}};
  for (const SampleResult& one : result.samples)
    samples.rows.push_back(
        {one.sample.name(), one.sample.size(), one.sample.mean(), one.sample.variance(), verdict(one, result.alpha)});
  if (result.grouped) return to_json(facts, &result.run, {{"samples", samples}, {"results", to_table(result)}});
  for (std::size_t column = 1; column < samples.columns.size(); ++column)
    facts.emplace_back(samples.columns[column], samples.rows.at(0)[column]);
  return to_json(facts, &result.run, {{"results", to_table(result)}});
}

}  // namespace

std::string report(const TestResult& result, Format format) {
  if (format == Format::csv) return to_csv(to_table(result));
  if (format == Format::json) return as_json(result);
  const SampleResult& first = result.samples.at(0);
  const std::int64_t replicates = std::ranges::max(first.rows, {}, &TestRow::replicates).replicates;
  const std::string method =
      text("Method: {}{}. {}", name_of(result.method),
           replicates > 0 ? text(", {} replicates", grouped(replicates)) : "", run_words(result.seed, result.run));
  const std::string source = result.source.empty() ? "" : text("Read {}. ", result.source);
  Document document(format);
  if (result.grouped) {
    document.paragraph(
        text("{}{} samples. {}", source, grouped(static_cast<std::int64_t>(result.samples.size())), method));
    add_samples(document, result);
    return document.str();
  }
  document.paragraph(source + summary_of(first.sample));
  if (first.sample.total() > 0) add_rootogram(document, first.sample);
  add_tests(document, first.rows, result.method);
  document.paragraph(method);
  document.paragraph("Verdict: " + verdict(first, result.alpha));
  return document.str();
}

}  // namespace poissonity
