// A matrix of observations, for --raw and --rows: which of its columns are labels or totals.
#include <algorithm>

#include "host/reading/column.hpp"
#include "host/reading/layout.hpp"
#include "host/reading/numbers.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

/// Labels stand among so many columns at either end.
constexpr std::size_t kLabelColumns = 12;

std::string stem_of(std::string name) {
  std::erase_if(name, [](char letter) { return letter >= '0' && letter <= '9'; });
  return name;
}

/// As `dose` is beside rep1, rep2 and rep3, and `site` beside 2019 and 2020.
bool is_named_apart(const Header& header, std::size_t at) {
  const std::size_t last = header.width() - (is_total_label(header.names.back()) ? 2 : 1);
  const std::string stem = stem_of(header.names[last]);
  const bool others_are_numbered =
      at + 1 < last && stem != header.names[last] && stem_of(header.names[last - 1]) == stem;
  if (others_are_numbered) return stem_of(header.names[at]) != stem || header.names[at].empty();
  return names_rows(meaning_of(header.names[at])) && meaning_of(header.names[at]) != meaning_of(header.names[last]);
}

bool is_label_column(const Header& header, const Column& column, bool is_leading, bool by_row) {
  if (header.width() < 2 || is_no_count_mark(header.rows[0].at(column.position))) return false;
  if (column.content == Column::Content::empty)
    return is_leading && header.rows.size() > 1 && header.names[column.position].empty();
  // A lone row's first word may be a bad count.
  if (!column.is_numeric())
    return 4 * column.numbers.size() <= column.present &&
           (header.named || (is_leading ? header.rows.size() > 1 || by_row : header.rows.size() > 2));
  if (!is_leading) return false;
  if (!header.named) return by_row && column.position == 0 && column.numbers.size() >= 5 && column.counts_up();
  const bool is_odd = is_named_apart(header, column.position);
  if (by_row) return is_odd || (column.position == 0 && column.numbers.size() >= 4 && column.counts_up());
  return column.distinct == column.present &&
         (is_odd || (column.position == 0 && column.numbers.size() >= 5 && column.counts_up()));
}

}  // namespace

Layout grid_layout(Header found, const ReadOptions& options) {
  Layout layout{.kind = options.rows ? Layout::Kind::rows : Layout::Kind::grid, .header = std::move(found)};
  const Header& header = layout.header;
  layout.first_line = header.rows[0].line;
  layout.groups = group_columns(header, options);
  // R prints a vector with the position of each line's first element.
  const bool is_printed_vector = !options.rows && header.rows[0].at(0) == "[1]";
  Names passed;
  for (std::size_t at = 0; at < header.width() && !is_printed_vector; ++at) {
    const bool is_at_an_end = at < kLabelColumns || at + kLabelColumns >= header.width();
    if (std::ranges::count(layout.groups, at) > 0) continue;
    if (!layout.values.empty() && is_total_label(header.names[at])) {
      layout.row_total = at;
      continue;
    }
    const std::optional<Column> column =
        is_at_an_end ? std::optional(Column(header.rows, at, header.names[at])) : std::nullopt;
    if (!column || !is_label_column(header, *column, layout.values.empty(), options.rows)) {
      layout.values.push_back(at);
      continue;
    }
    if (column->present > 0) passed.push_back(header.words(at));
    if (column->present > 0 && !layout.label) layout.label = at;
  }
  if (options.rows) {
    if (layout.values.empty())
      refuse("--rows needs columns of counts, but each of these is a label: {}", header.listed());
    if (layout.groups.empty() && layout.label) layout.groups = {*layout.label};
    layout.description =
        options.differences ? "the differences of a running total in each row" : "a sample of observations in each row";
  } else if (layout.values.empty() || layout.values.size() == header.width()) {
    layout.kind = Layout::Kind::list;
    layout.description = options.differences ? "the differences of a list of running totals" : "a list of observations";
    return layout;
  } else {
    layout.description = options.differences ? "the differences of a grid of running totals" : "a grid of observations";
  }
  if (!passed.empty()) layout.description += ", with labels in " + join_with(passed, "and");
  return layout;
}

}  // namespace poissonity::reading
