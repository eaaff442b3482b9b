// Power tables as journals print them: laws down, tests across.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/options/style.hpp"
#include "host/report/advice.hpp"
#include "host/report/paper_table.hpp"
#include "host/report/power_view.hpp"
#include "host/report/report_parts.hpp"

namespace poissonity {
namespace {

Grid grid_for(const BlockView& view, std::size_t n, std::size_t alpha) {
  const TableStyle& style = *view.style;
  Grid grid{{"alternative", "index", view.block->exact ? "bound" : "max se"},
            std::vector<bool>(3 + view.tests, true),
            {},
            0,
            3,
            {"", "", ""}};
  grid.numeric[0] = false;
  for (std::size_t t = 0; t < view.tests; ++t) {
    grid.header.push_back(view.test_label(t).words);
    grid.latex_header.push_back(view.test_label(t).latex);
  }
  std::vector<std::vector<double>> gaps(view.tests);
  for (std::size_t law = 0; law < view.laws; ++law) {
    const PowerRow& first = view.at(law, n, 0, alpha);
    // A size is no gap.
    std::vector<double> powers;
    double se = 0;
    for (std::size_t t = 0; t < view.tests; ++t) {
      const PowerRow& row = view.at(law, n, t, alpha);
      if (!is_size(row)) powers.push_back(row.power);
      se = std::max(se, row.error_bound.value_or(row.se));
    }
    grid.rows.push_back(
        {view.law_label(law),
         {first.dispersion_index ? text("{:.2f}", *first.dispersion_index) : "-"},
         {view.block->exact ? text("{:.1e}", style.percent ? 100 * se : se) : power_text(se, style, 1)}});
    std::ranges::move(view.powers(law, n, alpha), std::back_inserter(grid.rows.back()));
    const double best = powers.empty() ? 0 : std::ranges::max(powers);
    for (std::size_t t = 0; t < view.tests; ++t) {
      const PowerRow& row = view.at(law, n, t, alpha);
      if (!is_size(row) && powers.size() > 1) gaps[t].push_back(best - row.power);
    }
  }
  if (std::ranges::all_of(gaps, [](const std::vector<double>& own) { return own.empty(); })) return grid;
  grid.footer_rows = 2;
  grid.rows.push_back({{"mean gap to the best"}, {}, {}});
  for (const std::vector<double>& own : gaps) {
    const double sum = std::accumulate(own.begin(), own.end(), 0.0);
    grid.rows.back().push_back({own.empty() ? "-" : power_text(sum / static_cast<double>(own.size()), style)});
  }
  grid.rows.push_back({{"worst gap to the best"}, {}, {}});
  for (const std::vector<double>& own : gaps)
    grid.rows.back().push_back({own.empty() ? "-" : power_text(std::ranges::max(own), style)});
  return grid;
}

std::string hint_for(const PowerResult& result, Format format) {
  const std::string advice = format == Format::table ? method_advice(result) : "";
  if (advice.empty()) return "";
  Document document(format);
  document.paragraph("Hint: " + advice);
  return "\n" + document.str();
}

std::string as_json(const PowerResult& result) {
  const Block& first = result.study.blocks.at(0);
  Facts facts = facts_of("power", first.seed);
  facts.insert(facts.end(), {{"method", std::string(name_of(first.method))}, {"title", result.study.title}});
  if (const std::string advice = method_advice(result); !advice.empty()) facts.emplace_back("hint", advice);
  Table blocks{{"name", "method", "samples", "replicates", "seed"}};
  for (const Block& block : result.study.blocks) {
    blocks.rows.push_back({block.name, std::string(name_of(block.method)), block.exact ? Field() : block.samples,
                           block.replicates && !block.exact ? Field(*block.replicates) : Field(),
                           std::to_string(block.seed)});
  }
  return to_json(facts, &result.run, {{"blocks", blocks}, {"results", to_table(result)}});
}

}  // namespace

std::string report(const PowerResult& result, Format format) {
  if (format == Format::csv) return to_csv(to_table(result));
  if (format == Format::json) return as_json(result);
  const TableStyle& style = result.study.style;
  check_style(style);
  if (!(style.table + style.caption + style.latex_caption + style.table_label).empty())
    return paper_table(result, format) + hint_for(result, format);
  Document document(format);
  if (!result.study.title.empty()) document.heading(result.study.title);
  std::string method;
  for (const BlockView& view : views_of(result)) {
    const Block& block = *view.block;
    const std::string previous = std::exchange(method, method_words(block, result.run));
    if (method != previous) document.paragraph(method);
    for (std::size_t n = 0; n < block.n.size(); ++n) {
      for (std::size_t alpha = 0; alpha < block.alpha.size(); ++alpha) {
        document.heading(text("{} at n = {}, alpha = {}", block.name.empty() ? "Power" : block.name + ": power",
                              grouped(block.n[n]), block.alpha[alpha]));
        Grid grid = grid_for(view, n, alpha);
        // A terminal has no room to repeat more than the law.
        if (format == Format::table) grid.repeated_columns = 1;
        document.grid(grid);
      }
    }
  }
  std::vector<std::string> errors;
  if (!std::ranges::all_of(result.study.blocks, &Block::exact))
    errors.emplace_back("max se the row's largest standard error");
  if (std::ranges::any_of(result.study.blocks, &Block::exact))
    errors.emplace_back("bound the most by which an exact power in the row is too low");
  document.paragraph(
      text("{}The index is the law's variance over its mean, and {}. The best power "
           "in a row is {}. Under a law of a test's own null, such as a Poisson law, a power "
           "is the test's size, and counts towards no gap.",
           style.percent ? "Powers are percentages. " : "", join(errors, ", and "),
           format == Format::table ? "starred" : "in bold"));
  return document.str() + hint_for(result, format);
}

}  // namespace poissonity
