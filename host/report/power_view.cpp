#include "host/report/power_view.hpp"

#include <algorithm>

#include "host/catalogue/placeholders.hpp"
#include "host/catalogue/tests.hpp"
#include "host/methods/method.hpp"
#include "host/report/report_parts.hpp"

namespace poissonity {
namespace {

std::string without_spaces(std::string_view name) {
  std::string squeezed = lowercase(name);
  std::erase(squeezed, ' ');
  return squeezed;
}

/// The value that a sweep gave a test or a law, and what a label shows in its place.
struct Filling {
  const Sweep* sweep = nullptr;
  std::string value{};
  std::string shown{};

  Filling(const Block& block, std::optional<double> swept, bool is_curve) {
    if (!block.sweep || !swept) return;
    sweep = &*block.sweep;
    value = text("{}", *swept);
    shown = is_curve ? sweep->parameter : value;
  }
  [[nodiscard]] std::string into(const std::string& pattern, const std::string& words) const {
    return sweep != nullptr ? filled(pattern, *sweep, words) : pattern;
  }
};

/// That of the first of these names to have one.
std::string label_for(const std::map<std::string, std::string>& labels, const std::vector<std::string>& names,
                      const Filling& filling, const std::string& fallback) {
  for (const std::string& name : names) {
    for (const auto& [key, label] : labels) {
      if (without_spaces(filling.into(key, filling.value)) == without_spaces(name))
        return filling.into(label, filling.shown);
    }
  }
  return fallback;
}

std::size_t laws_from(const Alternative& alternative, const Block& block) {
  return block.sweep && holds(alternative.law, *block.sweep) ? block.sweep->values.size() : 1;
}

}  // namespace

bool is_size(const PowerRow& row) {
  return row.is_size ? *row.is_size : parse_call(row.alternative, "the law").name == "poisson";
}

std::string power_text(double power, const TableStyle& style, int more_digits) {
  return text("{:.{}f}", style.percent ? 100 * power : power,
              style.digits.value_or(style.percent ? 1 : 3) + more_digits);
}

std::string method_words(const Block& block, const RunInfo& run) {
  const MethodTraits& traits = rules_of(block.method).traits();
  const bool simulated = traits.draws_samples && !block.exact;
  const bool replicated = !block.exact && block.replicates && traits.default_replicates > 0;
  const SharedHypothesis null = hypothesis_of(block);
  const std::string null_words =
      !null ? ""
            : text("Null: the {} law{}{}. ", null->name(), null->start > 1 ? text(" from {} on", null->start) : "",
                   block.classes.empty() ? "" : ", in the classes " + block.classes);
  const std::string design =
      block.design.file.empty() ? "" : text("Design: {}. ", block.design.file.filename().string());
  return text("{}{}Method: {}{}{}{}. {}", design, null_words, name_of(block.method),
              simulated ? ", " + counted(block.samples, "sample") : (block.exact ? ", exact" : ""),
              replicated ? ", " + counted(*block.replicates, "replicate") : "",
              traits.takes_lambda && block.lambda ? text(", null mean {}", *block.lambda) : "",
              run_words(block.seed, run));
}

std::vector<BlockView> views_of(const PowerResult& result) {
  std::vector<BlockView> views;
  for (std::span<const PowerRow> rest = result.rows; !rest.empty();) {
    const Block& block = result.study.blocks.at(rest[0].block);
    const auto size = static_cast<std::size_t>(
        std::ranges::find_if(rest, [&](const PowerRow& row) { return row.block != rest[0].block; }) - rest.begin());
    std::size_t laws = 0;
    for (const Alternative& alternative : block.alternatives) laws += laws_from(alternative, block);
    const std::size_t settings = laws * block.n.size() * block.alpha.size();
    if (settings == 0 || size % settings != 0)
      refuse("the result's rows do not match its study; report a result as power() returned it");
    views.push_back({&block, &result.study.style, rest.first(size), laws, size / settings});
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

Grid::Cell BlockView::test_label(std::size_t test, bool is_curve) const {
  const PowerRow& row = at(0, 0, test, 0);
  const Filling filling(*block, row.swept_argument, is_curve);
  const std::string tail = text(":{}", name_of(row.tail));
  const std::vector<std::string> names{shown_name(row) + tail, row.test + tail, shown_name(row), row.test};
  return {label_for(style->labels, names, filling, is_curve && row.swept_argument ? row.test_curve : test_name(test)),
          false, label_for(style->latex_labels, names, filling, "")};
}

Grid::Cell BlockView::law_label(std::size_t law, bool is_curve) const {
  const PowerRow& row = at(law, 0, 0, 0);
  const Filling filling(*block, row.swept_value, is_curve);
  auto source = block->alternatives.begin();
  for (; law >= laws_from(*source, *block); ++source) law -= laws_from(*source, *block);
  const std::vector<std::string> names{row.label, row.alternative};
  return {label_for(style->labels, names, filling, is_curve ? row.curve : row.label), false,
          label_for(style->latex_labels, names, filling, filling.into(source->latex, filling.shown))};
}

std::vector<Grid::Cell> BlockView::powers(std::size_t law, std::size_t n, std::size_t alpha) const {
  std::vector<double> ranked;
  for (std::size_t t = 0; t < tests; ++t) {
    if (const PowerRow& row = at(law, n, t, alpha); !is_size(row)) ranked.push_back(row.power);
  }
  const std::string best = ranked.size() > 1 ? power_text(std::ranges::max(ranked), *style) : "";
  std::vector<Grid::Cell> cells;
  for (std::size_t t = 0; t < tests; ++t) {
    const PowerRow& row = at(law, n, t, alpha);
    const std::string written = power_text(row.power, *style);
    cells.push_back({written, !is_size(row) && written == best});
  }
  return cells;
}

}  // namespace poissonity
