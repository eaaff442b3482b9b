// Power tables as journals print them: laws down, tests across.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/catalogue/placeholders.hpp"
#include "host/catalogue/tests.hpp"
#include "host/methods/method.hpp"
#include "host/report/power_view.hpp"
#include "host/report/report_parts.hpp"

namespace poissonity {
namespace {

std::string power_text(double power) { return text("{:.3f}", power); }

bool is_size(const PowerRow& row) {
  return row.is_size ? *row.is_size : parse_call(row.alternative, "the law").name == "poisson";
}

Grid grid_for(const BlockView& view, std::size_t n, std::size_t alpha) {
  Grid grid{{"alternative", "index", "max se"}, std::vector<bool>(3 + view.tests, true), {}, 0, 3};
  grid.numeric[0] = false;
  for (std::size_t t = 0; t < view.tests; ++t) grid.header.push_back(view.test_name(t));
  std::vector<std::vector<double>> gaps(view.tests);
  for (std::size_t law = 0; law < view.laws; ++law) {
    const PowerRow& first = view.at(law, n, 0, alpha);
    // A size is neither the best nor a gap.
    std::vector<double> powers;
    double se = 0;
    for (std::size_t t = 0; t < view.tests; ++t) {
      const PowerRow& row = view.at(law, n, t, alpha);
      if (!is_size(row)) powers.push_back(row.power);
      se = std::max(se, row.se);
    }
    const double best = powers.empty() ? 0 : std::ranges::max(powers);
    grid.rows.push_back({{first.label},
                         {first.dispersion_index ? text("{:.2f}", *first.dispersion_index) : "-"},
                         {text("{:.4f}", se)}});
    for (std::size_t t = 0; t < view.tests; ++t) {
      const PowerRow& row = view.at(law, n, t, alpha);
      const bool ranked = !is_size(row) && powers.size() > 1;
      grid.rows.back().push_back({power_text(row.power), ranked && power_text(row.power) == power_text(best)});
      if (ranked) gaps[t].push_back(best - row.power);
    }
  }
  if (std::ranges::all_of(gaps, [](const std::vector<double>& own) { return own.empty(); })) return grid;
  grid.footer_rows = 2;
  grid.rows.push_back({{"mean gap to the best"}, {}, {}});
  for (const std::vector<double>& own : gaps) {
    const double sum = std::accumulate(own.begin(), own.end(), 0.0);
    grid.rows.back().push_back({own.empty() ? "-" : power_text(sum / static_cast<double>(own.size()))});
  }
  grid.rows.push_back({{"worst gap to the best"}, {}, {}});
  for (const std::vector<double>& own : gaps)
    grid.rows.back().push_back({own.empty() ? "-" : power_text(std::ranges::max(own))});
  return grid;
}

std::string method_words(const Block& block, const RunInfo& run) {
  const MethodTraits& traits = rules_of(block.method).traits();
  const bool simulated = traits.draws_samples;
  const bool replicated = block.replicates && traits.default_replicates > 0;
  const SharedHypothesis null = hypothesis_of(block);
  const std::string null_words =
      !null ? ""
            : text("Null: the {} law{}{}. ", null->name(), null->start > 1 ? text(" from {} on", null->start) : "",
                   block.classes.empty() ? "" : ", in the classes " + block.classes);
  const std::string design =
      block.design.file.empty() ? "" : text("Design: {}. ", block.design.file.filename().string());
  return text("{}{}Method: {}{}{}{}. {}", design, null_words, name_of(block.method),
              simulated ? ", " + counted(block.samples, "sample") : "",
              replicated ? ", " + counted(*block.replicates, "replicate") : "",
              traits.takes_lambda && block.lambda ? text(", null mean {}", *block.lambda) : "",
              run_words(block.seed, run));
}

std::string as_json(const PowerResult& result) {
  const Block& first = result.study.blocks.at(0);
  Facts facts = facts_of("power", first.seed);
  facts.insert(facts.end(), {{"method", std::string(name_of(first.method))}, {"title", result.study.title}});
  Table blocks{{"name", "method", "samples", "replicates", "seed"}};
  for (const Block& block : result.study.blocks) {
    blocks.rows.push_back({block.name, std::string(name_of(block.method)), block.samples,
                           block.replicates ? Field(*block.replicates) : Field(), std::to_string(block.seed)});
  }
  return to_json(facts, &result.run, {{"blocks", blocks}, {"results", to_table(result)}});
}

}  // namespace

std::vector<BlockView> views_of(const PowerResult& result) {
  std::vector<BlockView> views;
  for (std::span<const PowerRow> rest = result.rows; !rest.empty();) {
    const Block& block = result.study.blocks.at(rest[0].block);
    const auto size = static_cast<std::size_t>(
        std::ranges::find_if(rest, [&](const PowerRow& row) { return row.block != rest[0].block; }) - rest.begin());
    std::size_t laws = 0;
    for (const Alternative& alternative : block.alternatives) {
      laws += block.sweep && holds(alternative.law, *block.sweep) ? block.sweep->values.size() : 1;
    }
    const std::size_t settings = laws * block.n.size() * block.alpha.size();
    if (settings == 0 || size % settings != 0)
      refuse("the result's rows do not match its study; report a result as power() returned it");
    views.push_back({&block, rest.first(size), laws, size / settings});
    rest = rest.subspan(size);
  }
  return views;
}

std::string BlockView::test_name(std::size_t test) const {
  const PowerRow& row = at(0, 0, test, 0);
  const auto info = std::ranges::find(test_catalogue(), row.test.substr(0, row.test.find('(')), &TestInfo::name);
  bool shows_tail = info != test_catalogue().end() && info->tail != row.tail;
  for (std::size_t other = 0; other < tests; ++other)
    shows_tail = shows_tail || (at(0, 0, other, 0).test == row.test && at(0, 0, other, 0).tail != row.tail);
  return shows_tail ? text("{}:{}", shown_name(row), name_of(row.tail)) : shown_name(row);
}

std::string report(const PowerResult& result, Format format) {
  if (format == Format::csv) return to_csv(to_table(result));
  if (format == Format::json) return as_json(result);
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
  document.paragraph(
      text("The index is the law's variance over its mean, and max se the row's largest standard error. The best power "
           "in a row is {}. Under a law of a test's own null, such as a Poisson law, a power "
           "is the test's size, and counts towards no gap.",
           format == Format::table ? "starred" : "in bold"));
  return document.str();
}

}  // namespace poissonity
