#include "host/report/paper_table.hpp"

#include <algorithm>
#include <set>

#include "host/report/cross_table.hpp"
#include "host/report/power_view.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

/// The cases, which are laws at an n and a level, by the tests of all blocks.
struct StudyTable {
  Margin cases{{{"block"}, {"alternative"}, {"n", false, "$n$"}, {"alpha", false, "$\\alpha$"}, {"method"}}, {}, 1};
  Margin tests{{{"test"}}, {}, 0};
  std::vector<std::vector<Grid::Cell>> by_case{};
};

/// Where each of the block's tests goes. Those that no earlier block had are added.
std::vector<std::size_t> places_of_tests(const BlockView& view, std::vector<std::string>& known, Margin& tests) {
  std::vector<std::size_t> places;
  for (std::size_t t = 0; t < view.tests; ++t) {
    const PowerRow& row = view.at(0, 0, t, 0);
    const std::string test = text("{}:{}", row.test, name_of(row.tail));
    places.push_back(static_cast<std::size_t>(std::ranges::find(known, test) - known.begin()));
    if (places.back() < known.size()) continue;
    known.push_back(test);
    tests.entries.push_back({view.test_label(t)});
  }
  return places;
}

StudyTable gather(const PowerResult& result) {
  StudyTable table;
  std::vector<std::string> known;
  for (const BlockView& view : views_of(result)) {
    const Block& block = *view.block;
    const std::vector<std::size_t> places = places_of_tests(view, known, table.tests);
    for (std::size_t i = 0; i < view.laws * block.n.size() * block.alpha.size(); ++i) {
      const std::size_t alpha = i % block.alpha.size();
      const std::size_t n = i / block.alpha.size() % block.n.size();
      const std::size_t law = i / block.alpha.size() / block.n.size();
      table.cases.entries.push_back({{block.name},
                                     view.law_label(law),
                                     {grouped(block.n[n])},
                                     {text("{}", block.alpha[alpha])},
                                     {std::string(name_of(block.method))}});
      std::vector<Grid::Cell>& cells = table.by_case.emplace_back(known.size(), Grid::Cell{"-"});
      const std::vector<Grid::Cell> powers = view.powers(law, n, alpha);
      for (std::size_t t = 0; t < places.size(); ++t) cells[places[t]] = powers[t];
    }
  }
  for (std::vector<Grid::Cell>& cells : table.by_case) cells.resize(known.size(), {"-"});
  return table;
}

/// Takes out what all cases share, but for their law. Gives the n and the level among that, as in " at n = 50".
std::string take_shared(Margin& cases) {
  std::vector<std::string> shared;
  for (std::size_t facet = cases.facets.size(); facet-- > 0;) {
    if (facet == cases.named_facet || cases.entries.empty()) continue;
    const std::string first = cases.entries[0][facet].words;
    if (std::ranges::any_of(cases.entries, [&](const auto& entry) { return entry[facet].words != first; })) continue;
    const std::string& name = cases.facets[facet].words;
    if (name == "n" || name == "alpha") shared.insert(shared.begin(), name == "n" ? "n = " + first : "level " + first);
    const auto offset = static_cast<std::ptrdiff_t>(facet);
    for (std::vector<Grid::Cell>& entry : cases.entries) entry.erase(entry.begin() + offset);
    cases.facets.erase(cases.facets.begin() + offset);
    if (facet < cases.named_facet) --cases.named_facet;
  }
  return shared.empty() ? "" : " at " + join_with(shared, "and");
}

std::string note_for(const PowerResult& result, const std::string& shared, Format format) {
  const TableStyle& style = result.study.style;
  double se = 0;
  double bound = 0;
  for (const PowerRow& row : result.rows) {
    se = std::max(se, row.se);
    bound = std::max(bound, row.error_bound.value_or(0));
  }
  const double scale = style.percent ? 100 : 1;
  std::string note = text("Power{}{}.", style.percent ? " in percent" : "", shared);
  if (!std::ranges::all_of(result.study.blocks, &Block::exact))
    note += text(" The largest standard error is {:.2g}.", scale * se);
  if (bound > 0) note += text(" The largest error bound is {:.2g}.", scale * bound);
  if (!std::ranges::all_of(result.rows, is_size))
    note += text(" The best against each law is {}.", format == Format::table ? "starred" : "in bold");
  if (std::ranges::any_of(result.rows, is_size)) note += " Under a law of its own null, a test's entry is its size.";
  std::set<std::string> methods;
  for (const Block& block : result.study.blocks) methods.insert(method_words(block, result.run));
  std::set<std::string> told;
  for (const Block& block : result.study.blocks) {
    const std::string words =
        (methods.size() > 1 && !block.name.empty() ? block.name + ". " : "") + method_words(block, result.run);
    if (told.insert(words).second) note += " " + words;
  }
  return note;
}

}  // namespace

std::string paper_table(const PowerResult& result, Format format) {
  const TableStyle& style = result.study.style;
  StudyTable study = gather(result);
  const std::string shared = take_shared(study.cases);
  CrossTable table{
      study.cases,       study.tests,
      study.by_case,     {style.caption.empty() ? result.study.title : style.caption, false, style.latex_caption},
      style.table_label, note_for(result, shared, format)};
  // A label refers to the caption's number.
  if (table.caption.words.empty() && !table.label.empty()) table.caption.words = "Power" + shared;
  const bool is_longer_down = style.table.empty() && study.tests.entries.size() > study.cases.entries.size();
  if (style.table == "tests-down" || is_longer_down) table.transpose();
  return format == Format::latex ? latex_float(table) : plain_table(table, format);
}

}  // namespace poissonity
