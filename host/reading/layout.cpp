// Which columns hold the data.
#include "host/reading/layout.hpp"

#include <algorithm>

#include "host/reading/column.hpp"
#include "host/reading/dates.hpp"
#include "host/reading/numbers.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

using Positions = std::vector<std::size_t>;

bool is_among(const Positions& positions, std::optional<std::size_t> column) {
  return column && std::ranges::count(positions, *column) > 0;
}

Positions find_each(const Header& header, const Names& wanted, std::string_view flag) {
  Positions found;
  for (const std::string& name : wanted) {
    if (const std::size_t column = header.find(name, flag); !is_among(found, column)) found.push_back(column);
  }
  return found;
}

std::string words_for(const Header& header, const Positions& columns) {
  Names parts;
  for (const std::size_t column : columns) parts.push_back(header.words(column));
  return join_with(parts, "and");
}

std::string split_words(const Layout& layout) {
  return layout.groups.empty() ? "" : ", split by " + words_for(layout.header, layout.groups);
}

/// One line of numbers, or lines of several that are too ragged to be columns.
bool is_list(const Header& header) {
  const Rows rows = header.rows;
  if (header.width() < 2 || header.named) return false;
  const bool only_numbers = std::ranges::all_of(rows, [](const Record& row) {
    return std::ranges::all_of(row.fields, [](const std::string& field) {
      return looks_numeric(field) || is_missing(field) || field.starts_with('[');
    });
  });
  if (rows.size() == 1) return only_numbers || header.width() > 3;
  const bool ragged = std::ranges::any_of(rows, [&](const Record& row) { return row.width() != rows[0].width(); });
  const bool long_lines =
      std::ranges::all_of(rows.first(rows.size() - 1), [](const Record& row) { return row.width() >= 5; });
  return only_numbers && ((ragged && long_lines) || rows[0].at(0) == "[1]");
}

std::size_t only_candidate(const Layout& layout, bool frequency_was_chosen) {
  const Header& header = layout.header;
  std::vector<Column> numeric;
  Positions others;
  std::optional<std::size_t> index;
  for (std::size_t at = 0; at < header.width(); ++at) {
    if (at == layout.frequency || is_among(layout.groups, at)) continue;
    Column column(header.rows, at, header.names[at]);
    if (header.named && header.width() > 1 && column.meaning == Meaning::index &&
        (at == 0 || !header.names[at].empty() || column.counts_up())) {
      if (column.is_numeric() && !index) index = at;
    } else if (column.is_numeric()) {
      numeric.push_back(std::move(column));
    } else {
      others.push_back(at);
    }
  }
  if (numeric.size() == 1) return numeric[0].position;
  if (numeric.empty() && index && frequency_was_chosen) return *index;
  if (numeric.empty() && others.size() == 1) return others[0];
  if (numeric.empty())
    throw Ambiguous{layout.frequency ? "it has frequencies, but no named column of values" : "no column holds numbers"};
  for (const Column& column : numeric) {
    if (layout.frequency && lowercase(header.names[column.position]) == "value") return column.position;
  }
  // Beside measurements, a column of counts is plainly raw data only if its values repeat.
  std::erase_if(numeric, [](const Column& column) { return column.content != Column::Content::counts; });
  if (numeric.size() == 1 && header.named && (layout.frequency || 2 * numeric[0].distinct <= header.rows.size()))
    return numeric[0].position;
  throw Ambiguous{"several columns hold numbers, and neither name nor position tells a column's role"};
}

std::optional<std::size_t> label_column(const Layout& layout) {
  const Header& header = layout.header;
  for (std::size_t at = 0; at < std::min<std::size_t>(header.width(), 8); ++at) {
    if (is_among(layout.values, at) || at == layout.frequency) continue;
    const Column column(header.rows, at, header.names[at]);
    const bool is_label = !column.is_numeric() || column.counts_up() || column.holds_years() ||
                          (header.named && names_rows(column.meaning));
    if (is_label && 4 * column.present >= 3 * header.rows.size()) return at;
  }
  return std::nullopt;
}

std::string description_of(const Layout& layout, bool differences) {
  const Header& header = layout.header;
  const std::string values = words_for(header, layout.values);
  if (layout.frequency)
    return text("a frequency table: values in {}, frequencies in {}{}", values, header.words(*layout.frequency),
                split_words(layout));
  return text("{}{}{}{}", differences ? "the differences of a running total" : "one observation a row",
              header.width() > 1 || header.named ? ", in " + values : "",
              layout.values.size() > 1 ? ", each a sample" : "", split_words(layout));
}

/// Whether a column holds dates without times, or else times without dates.
bool holds_only(const Header& header, std::size_t at, bool dates) {
  const auto is_such = [&](const Record& row) {
    const std::optional<Moment> moment = any_moment(row.at(at));
    return moment && moment->has_date == dates && moment->has_time != dates;
  };
  return 10 * static_cast<std::size_t>(std::ranges::count_if(header.rows, is_such)) >= 9 * header.rows.size();
}

}  // namespace

std::vector<std::size_t> group_columns(const Header& header, const ReadOptions& options) {
  return find_each(header, chosen_groups(options), "--by");
}

Layout column_layout(Header found, const ReadOptions& options) {
  Layout layout{.header = std::move(found)};
  const Header& header = layout.header;
  layout.first_line = header.rows[0].line;
  layout.groups = group_columns(header, options);
  layout.values = find_each(header, chosen_columns(options), "--column");
  if (!options.frequency.empty()) layout.frequency = header.find(options.frequency, "--frequency");
  if (layout.values.empty() && layout.groups.empty() && !layout.frequency && is_list(header)) {
    layout.kind = Layout::Kind::list;
    layout.description = options.differences ? "the differences of a list of running totals" : "a list of observations";
    return layout;
  }
  if (is_among(layout.values, layout.frequency) || is_among(layout.groups, layout.frequency) ||
      std::ranges::any_of(layout.values, [&](std::size_t column) { return is_among(layout.groups, column); }))
    refuse("--column, --frequency and --by must name different columns. The file has {}.", header.listed());
  for (std::size_t column = 0; column < header.width() && options.frequency.empty() && !options.differences; ++column) {
    if (!is_frequency_name(header.names[column]) || is_among(layout.groups, column) || is_among(layout.values, column))
      continue;
    if (layout.frequency) throw Ambiguous{"more than one column is named as the frequencies"};
    layout.frequency = column;
  }
  if (layout.values.empty()) layout.values = {only_candidate(layout, !options.frequency.empty())};
  layout.label = label_column(layout);
  layout.description = description_of(layout, options.differences);
  return layout;
}

Layout event_layout(Header found, const ReadOptions& options) {
  Layout layout{.kind = Layout::Kind::events, .header = std::move(found)};
  const Header& header = layout.header;
  layout.first_line = header.rows[0].line;
  layout.groups = group_columns(header, options);
  const std::size_t key = header.find(options.events, "--events");
  if (is_among(layout.groups, key))
    refuse("--events and --by must name different columns. The file has {}.", header.listed());
  layout.values = {key};
  // A log may keep the date and the time of day apart.
  for (const bool key_is_date : {true, false}) {
    if (options.per.empty() || !holds_only(header, key, key_is_date)) continue;
    Positions partners;
    for (std::size_t at = 0; at < std::min<std::size_t>(header.width(), 100); ++at) {
      if (!is_among(layout.groups, at) && holds_only(header, at, !key_is_date)) partners.push_back(at);
    }
    if (partners.size() == 1)
      layout.values.insert(key_is_date ? layout.values.end() : layout.values.begin(), partners[0]);
  }
  layout.description = "one event a row" + split_words(layout);
  return layout;
}

}  // namespace poissonity::reading
