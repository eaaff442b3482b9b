// Columns by name, in flags and in messages.
#include <algorithm>

#include "host/reading/decoder.hpp"
#include "host/reading/header.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

Names with_first(const std::string& first, Names rest) {
  if (!first.empty()) rest.insert(rest.begin(), first);
  return rest;
}

}  // namespace

Names chosen_columns(const ReadOptions& options) { return with_first(options.column, options.columns); }
Names chosen_groups(const ReadOptions& options) { return with_first(options.by, options.by_columns); }

std::string Header::words(std::size_t column) const {
  return text("column {}{}", column + 1,
              names[column].empty() ? "" : " (" + printable(legacy_readings(names[column].substr(0, 60))[0]) + ")");
}

std::string Header::listed() const {
  Names parts;
  for (std::size_t column = 0; column < names.size() && column < 20; ++column) parts.push_back(words(column));
  return join(parts, ", ") + (names.size() > parts.size() ? ", ..." : "");
}

std::string Header::argument(std::size_t column) const {
  const std::string& name = names[column];
  if (name.empty() || name.size() > 40 || name[0] == '-' || name != printable(name) ||
      name.find('\'') != std::string::npos || std::ranges::count(names, name) > 1)
    return std::to_string(column + 1);
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c >= 0x80 || c == '_' || c == '.' || c == '-' || c == '+';
  };
  return std::ranges::all_of(name, is_plain) ? name : "'" + name + "'";
}

std::size_t Header::find(std::string_view wanted, std::string_view flag) const {
  for (const bool any_case : {false, true}) {
    const auto folded = [&](std::string_view name) { return any_case ? lowercase(trim(name)) : std::string(name); };
    std::vector<std::size_t> matches;
    for (std::size_t column = 0; column < names.size(); ++column) {
      if (names[column] == wanted || std::ranges::count(legacy_readings(names[column]), folded(wanted), folded) > 0)
        matches.push_back(column);
    }
    if (matches.size() > 1)
      refuse("{} {} is ambiguous, since several columns have that name; give a position instead. The file has {}.",
             flag, quoted_text(wanted), listed());
    if (!matches.empty()) return matches[0];
  }
  const double position =
      wanted.find_first_not_of("0123456789") == std::string_view::npos ? parse_decimal(wanted).value_or(0) : 0;
  if (position < 1 || position > static_cast<double>(names.size())) {
    const bool is_list = wanted.find(',') != std::string_view::npos && (flag == "--column" || flag == "--by");
    refuse("{} is {}, but there is no such column. The file has {}; give one's name or position{}.", flag,
           quoted_text(wanted), listed(), is_list ? ", and repeat the flag for several" : "");
  }
  return static_cast<std::size_t>(position) - 1;
}

}  // namespace poissonity::reading
