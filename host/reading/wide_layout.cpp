// A wide file: a sample in each row, under a header of values such as 0, 1, 2 or C0, C1, C2.
#include <algorithm>
#include <map>

#include "host/reading/class_rows.hpp"
#include "host/reading/layout.hpp"
#include "host/reading/numbers.hpp"
#include "host/reading/vocabulary.hpp"
#include "host/support/classes.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

using Classes = std::vector<std::pair<std::size_t, std::int64_t>>;

/// The largest set of columns whose names are one prefix and a number, and that prefix.
std::pair<std::string, Classes> classes_in(const Record& row) {
  std::map<std::string, Classes> by_prefix;
  for (std::size_t column = 0; column < row.fields.size(); ++column) {
    std::string_view name = row.fields[column];
    if (name.ends_with(".0") || name.ends_with(",0")) name.remove_suffix(2);
    const std::size_t digits = name.find_first_of("0123456789");
    if (digits == std::string_view::npos || name.find_first_not_of("0123456789", digits) != std::string_view::npos ||
        is_index_name(name) || is_open_class(name))
      continue;
    const double value = parse_decimal(name.substr(digits)).value_or(1e18);
    by_prefix[lowercase(name.substr(0, digits))].emplace_back(column, static_cast<std::int64_t>(std::min(value, 1e18)));
  }
  if (by_prefix.empty()) return {};
  return *std::ranges::max_element(by_prefix, {}, [](const auto& entry) { return entry.second.size(); });
}

bool is_wider_class(const std::string& name) { return !is_number(name) && parse_class_label(name).has_value(); }

}  // namespace

std::string_view class_in_header(std::string_view name) {
  const std::size_t digits = std::min(name.find_first_of("0123456789<>\xE2"), name.size());
  return digits <= 2 && !parse_class_label(name) && parse_class_label(name.substr(digits)) ? name.substr(digits) : name;
}

Layout wide_layout(const Opening& opening, const ReadOptions& options) {
  constexpr std::string_view kWanted =
      "--wide needs a header of the values, such as name,0,1,2 or name,C0,C1,C2, and a sample's frequencies in each "
      "row";
  const auto header = std::ranges::find_if(opening.records, [&](const Record& row) {
    return (options.header.empty() || options.header == std::to_string(row.line)) &&
           classes_in(row).second.size() +
                   static_cast<std::size_t>(std::ranges::count_if(row.fields, is_wider_class)) >=
               2;
  });
  if (header == opening.records.end()) refuse("{}; no such header was found", kWanted);
  Record names = *header;
  const auto first_row = header + 1;
  if (first_row != opening.records.end() && first_row->width() == names.fields.size() + 1 &&
      classes_in(names).second.size() == names.fields.size())
    names.fields.insert(names.fields.begin(), "");

  const auto [prefix, classes] = classes_in(names);
  Layout layout{.kind = Layout::Kind::wide,
                .header = {names.fields, true, {first_row, opening.records.end()}},
                .first_line = header->line + 1};
  std::vector<std::int64_t> values;
  for (const auto& entry : classes) values.push_back(entry.second);
  const bool rising = std::ranges::is_sorted(values);
  std::ranges::sort(values);
  // Names such as V1, V2, V3 number columns, and numbers out of order are a row of data.
  const bool consecutive = values.empty() || values.back() - values[0] + 1 == static_cast<std::int64_t>(values.size());
  if (std::ranges::adjacent_find(values) != values.end() ||
      (prefix.empty() ? !rising && !consecutive : values[0] != 0 && prefix != "c") || prefix.ends_with('-')) {
    refuse("{}; line {} is no such header. For one observation a row use --by instead.", kWanted, header->line);
  }
  if (!values.empty() && values.back() > kMaxCount)
    refuse("line {}: the value {} is above the limit of {}", header->line, values.back(), grouped(kMaxCount));

  layout.groups = group_columns(layout.header, options);
  std::vector<bool> is_taken(names.fields.size());
  for (const std::size_t column : layout.groups) is_taken[column] = true;
  for (const auto& [column, value] : classes) {
    if (is_taken[column]) continue;
    is_taken[column] = true;
    layout.values.push_back(column);
    layout.classes.push_back(value);
  }
  for (std::size_t column = 0; column < names.fields.size(); ++column) {
    const std::string& name = names.fields[column];
    if (is_taken[column]) continue;
    if (is_open_class(name) || is_wider_class(name) || (looks_numeric(name) && !is_index_name(name))) {
      layout.open_classes.push_back(column);
    } else if (is_total_label(name) || (lowercase(name) == "n" && (!layout.groups.empty() || column > 0))) {
      layout.row_total = column;
    } else if (is_index_name(name)) {
      if (column == 0) layout.label = column;
    } else if (layout.groups.empty()) {
      layout.groups = {column};
    } else {
      if (std::ranges::any_of(names.fields, is_wider_class)) check_for_lost_class(name, header->line);
      layout.warnings.push_back(text("{} is no value, and was left out", layout.header.words(column)));
    }
  }
  if (layout.groups.empty() && layout.label) layout.groups = {*layout.label};
  layout.description = values.empty() ? "a sample in each row, with the frequencies of classes"
                                      : text("a sample in each row, with the frequencies of the values {} to {}",
                                             values[0], values.back());
  return layout;
}

}  // namespace poissonity::reading
