// Which row is the header, and which columns hold the data.
#include "host/io/layout.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "host/io/decoder.hpp"
#include "host/io/numbers.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

using Names = std::vector<std::string>;
using Rows = std::span<const Record>;

bool has_number(const Record& record) { return std::ranges::any_of(record.fields, looks_numeric); }
bool is_frequency_name(std::string_view name) {
  const std::string word = lowercase(name);
  return word == "freq" || word == "frequency" || word == "frequencies" || word == "freq." || word == "freqs";
}

std::size_t usual_width(Rows rows) {
  std::map<std::size_t, std::size_t> widths;
  std::size_t usual = 0;
  for (const Record& row : rows) {
    if (has_number(row) && ++widths[row.fields.size()] >= widths[usual]) usual = row.fields.size();
  }
  return usual;
}

bool mostly(Rows rows, std::size_t column, bool (*holds)(std::string_view)) {
  std::size_t present = 0;
  std::size_t held = 0;
  for (const Record& row : rows) {
    if (is_missing(row.at(column)) || is_total_label(row.at(column))) continue;
    ++present;
    held += holds(row.at(column)) ? 1U : 0U;
  }
  return held > 0 && 2 * held >= present;
}

std::vector<double> numbers_in(Rows rows, std::size_t column) {
  std::vector<double> numbers;
  for (const Record& row : rows) {
    if (const auto number = parse_decimal(row.at(column))) numbers.push_back(*number);
  }
  return numbers;
}

bool counts_up(const std::vector<double>& numbers) {
  return !numbers.empty() &&
         std::ranges::adjacent_find(numbers, [](double a, double b) { return b != a + 1; }) == numbers.end();
}

struct Header {
  Names names;  ///< one per column, or none
  Rows rows;    ///< the data below it
  std::vector<std::string> warnings{};
};

/// A row of text as the names of `width` columns, or nothing if it is a title.
Names names_from(const Record& row, std::size_t width, Rows below) {
  Names names = row.fields;
  if (names.size() > width && row.width() <= width) names.resize(width);
  // Between runs of spaces, a name of several words beside that of the frequencies.
  if (width == 2 && names.size() > 2 && row.filled() == names.size() && is_frequency_name(names.back())) {
    return {join({names.begin(), names.end() - 1}, " "), names.back()};
  }
  // R's write.table, and pandas on screen, leave out the name of the index column.
  if (names.size() + 1 == width && width > 1) {
    const bool last_is_empty = std::ranges::all_of(below, [&](const Record& record) { return record.width() < width; });
    if (last_is_empty) names.emplace_back();
    if (!last_is_empty &&
        ((row.any_quoted && below.front().any_quoted) || (width > 2 && counts_up(numbers_in(below, 0)))))
      names.insert(names.begin(), "");
  }
  const bool is_title = width > 1 && row.filled() == 1 && !names[0].empty() &&
                        !std::ranges::all_of(below, [](const Record& record) { return record.width() <= 1; });
  return names.size() == width && !is_title ? names : Names();
}

Header find_header(const Opening& opening, std::size_t width) {
  const Rows all = opening.records;
  const auto is_data = [&](const Record& row) {
    if (std::ranges::all_of(row.fields, is_missing)) return true;
    // A title may hold a year, but it does not have the shape of the rows below.
    const bool is_shaped = row.fields.size() == width || std::ranges::all_of(row.fields, [](const std::string& field) {
                             return looks_numeric(field) || is_missing(field);
                           });
    const bool is_blank = row.fields.size() == width && std::ranges::any_of(row.fields, [](const std::string& field) {
                            return !field.empty() && is_missing(field);
                          });
    const auto numbers = static_cast<std::size_t>(std::ranges::count_if(row.fields, looks_numeric));
    return (numbers > 0 && is_shaped) || (numbers > 1 && 2 * numbers > row.filled()) || is_blank;
  };
  auto start = static_cast<std::size_t>(std::ranges::find_if(all, is_data) - all.begin());
  // Such a title, or a row such as "Year,2024", may stand above a header that names every column.
  for (std::size_t i = start + 1;
       i + 1 < all.size() && i < start + 6 && width > 1 && !std::ranges::all_of(all[i - 1].fields, is_number); ++i) {
    const bool unnamed_so_far = start == 0 || names_from(all[start - 1], width, all.subspan(start)).empty();
    if (unnamed_so_far && !is_data(all[i]) && all[i].filled() == width && all[i].fields.size() == width) start = i + 1;
  }
  Header header{{}, all.subspan(start)};
  if (header.rows.empty()) return header;
  // pandas calls an unnamed column 0.
  if (width > 1 && header.rows.size() > 1 && header.rows[0].at(0).empty() && header.rows[0].at(1) == "0" &&
      is_number(header.rows[1].at(0)))
    return {header.rows[0].fields, all.subspan(start + 1)};
  for (std::size_t row = start; row-- > 0 && header.names.empty();) {
    header.names = names_from(all[row], width, header.rows);
    // Whatever lies between the header and the numbers is data, and is refused as such.
    if (!header.names.empty()) header.rows = all.subspan(row + 1);
    if (!header.names.empty() && width == 1 && row > 0) {
      header.warnings.push_back(text("line {} ({}) was taken as the header, and the text above it as a title",
                                     all[row].line, quoted_text(legacy_readings(header.names[0])[0])));
    }
  }
  // NumPy's savetxt writes the header as a comment.
  for (const Record& comment : opening.comments) {
    if (start > 0 || width < 2 || comment.line + 1 != header.rows[0].line) continue;
    Record row;
    FieldReader(comment.fields[0].substr(1), nullptr, opening.delimiter).next(row);
    if (row.fields.size() == width && std::ranges::any_of(row.fields, is_frequency_name)) header.names = row.fields;
  }
  return header;
}

std::string listed(const Names& names) {
  Names parts;
  for (std::size_t column = 0; column < names.size() && column < 20; ++column)
    parts.push_back(column_words(names, column));
  return join(parts, ", ") + (names.size() > parts.size() ? ", ..." : "");
}

/// One line of numbers, or lines of several that are too ragged to be columns.
bool is_list(const Header& header, std::size_t width) {
  const Rows rows = header.rows;
  if (width < 2 || std::ranges::any_of(header.names, is_frequency_name)) return false;
  const bool only_numbers = std::ranges::all_of(rows, [](const Record& row) {
    return std::ranges::all_of(row.fields, [](const std::string& field) {
      return looks_numeric(field) || is_missing(field) || field.starts_with('[');
    });
  });
  if (rows.size() == 1) return header.names.empty() && (only_numbers || width > 3);
  const bool ragged = std::ranges::any_of(rows, [&](const Record& row) { return row.width() != rows[0].width(); });
  const bool long_lines =
      std::ranges::all_of(rows.first(rows.size() - 1), [](const Record& row) { return row.width() >= 5; });
  return header.names.empty() && only_numbers && ((ragged && long_lines) || rows[0].at(0) == "[1]");
}

class ColumnChooser {
 public:
  ColumnChooser(const Header& header, std::size_t width)
      : names_(header.names), rows_(header.rows), named_(!header.names.empty()) {
    names_.resize(width);
  }

  void choose(const ReadOptions& options, Layout& layout) const {
    std::optional<std::size_t> value;
    if (!options.by.empty()) layout.group = find_column(names_, options.by, "--by");
    if (!options.column.empty()) value = find_column(names_, options.column, "--column");
    if (!options.frequency.empty()) layout.frequency = find_column(names_, options.frequency, "--frequency");
    if ((value && (value == layout.frequency || value == layout.group)) ||
        (layout.group && layout.group == layout.frequency)) {
      refuse("--column, --frequency and --by must name different columns. The file has {}.", listed(names_));
    }
    for (std::size_t column = 0; column < names_.size() && options.frequency.empty(); ++column) {
      if (!is_frequency_name(names_[column]) || column == layout.group || column == value) continue;
      if (layout.frequency) refuse_as_ambiguous("more than one column is named as the frequencies");
      layout.frequency = column;
    }
    layout.value = value ? *value : only_candidate(layout);
    layout.description = layout.frequency
                             ? text("a frequency table: values in {}, frequencies in {}",
                                    column_words(names_, layout.value), column_words(names_, *layout.frequency))
                             : text("one observation a row{}",
                                    names_.size() > 1 || named_ ? ", in " + column_words(names_, layout.value) : "");
    if (layout.group) layout.description += text(", split by {}", column_words(names_, *layout.group));
    if (!layout.frequency && !layout.group) check_for_table(layout, value.has_value());
  }

 private:
  [[noreturn]] void refuse_as_ambiguous(std::string_view reason) const {
    refuse(
        "it is ambiguous: {}. It has {}. For a frequency table give --column with the values and --frequency with how "
        "often each was seen; for one observation a row give --column alone. "
        "Both take a name or a position.{}",
        reason, listed(names_),
        named_
            ? ""
            : " If every number is an observation give --raw, and if each row is a sample's frequencies give --wide.");
  }

  [[nodiscard]] bool is_index(std::size_t column) const {
    return named_ && is_index_name(names_[column]) &&
           (column == 0 || !names_[column].empty() || counts_up(numbers_in(rows_, column)));
  }

  [[nodiscard]] std::size_t only_candidate(const Layout& layout) const {
    std::vector<std::size_t> numeric;
    std::vector<std::size_t> others;
    for (std::size_t column = 0; column < names_.size(); ++column) {
      if (column == layout.frequency || column == layout.group || (is_index(column) && names_.size() > 1)) continue;
      (mostly(rows_, column, looks_numeric) ? numeric : others).push_back(column);
    }
    if (numeric.size() == 1) return numeric[0];
    if (numeric.empty() && others.size() == 1) return others[0];
    if (numeric.empty())
      refuse_as_ambiguous(layout.frequency ? "it has frequencies, but no named column of values"
                                           : "no column holds numbers");
    if (layout.frequency) {
      const auto named =
          std::ranges::find_if(numeric, [&](std::size_t column) { return lowercase(names_[column]) == "value"; });
      if (named != numeric.end()) return *named;
    }
    // Beside measurements, a column of counts is plainly raw data only if its values repeat.
    std::erase_if(numeric, [&](std::size_t column) {
      return !mostly(rows_, column, [](std::string_view field) {
        return is_number(field) ? may_be_count(field) : looks_numeric(field);
      });
    });
    if (numeric.size() == 1 && named_ && (layout.frequency || 2 * distinct(numeric[0]) <= rows_.size()))
      return numeric[0];
    refuse_as_ambiguous("several columns hold numbers, and neither name nor position tells a column's role");
  }

  [[nodiscard]] std::size_t distinct(std::size_t column) const {
    std::set<std::string_view> seen;
    for (const Record& row : rows_) seen.insert(row.at(column));
    return seen.size();
  }

  /// A frequency table taken for raw data gives a confident wrong verdict, so its signs are pointed out.
  void check_for_table(Layout& layout, bool chosen) const {
    const std::vector<double> values = numbers_in(rows_, layout.value);
    const std::string name = lowercase(names_[layout.value]);
    const bool indexed = names_.size() == 2 && layout.value == 1 && is_index(0);
    const std::vector<double> index = indexed ? numbers_in(rows_, 0) : std::vector<double>();
    if (!chosen && values.size() > 2 && !std::ranges::is_sorted(index) &&
        std::ranges::is_sorted(values, std::greater())) {
      refuse_as_ambiguous("its index is out of order and its numbers fall, as in a table of frequencies from pandas");
    }
    const bool numbers_rows = values.size() > 3 && values[0] <= 1 && counts_up(values);
    if (numbers_rows || is_frequency_name(name) ||
        (!chosen && !index.empty() && rows_.size() <= 20 && (name == "count" || name == "n"))) {
      layout.warnings.push_back(
          text("{} was read as one observation a row, but looks like part of a frequency table; if it is, give "
               "--column and --frequency",
               column_words(names_, layout.value)));
    }
  }

  Names names_;
  Rows rows_;
  bool named_;
};

}  // namespace

bool is_index_name(std::string_view name) {
  const std::string word = lowercase(name);
  return word.empty() || word == "rownames" || word == "row.names" || word == "row_names" || word == "rowname" ||
         word == "...1" || word == "#" || word.starts_with("unnamed: 0");
}

std::string column_words(const Names& names, std::size_t column) {
  return text("column {}{}", column + 1,
              names[column].empty() ? "" : " (" + printable(legacy_readings(names[column].substr(0, 60))[0]) + ")");
}

std::size_t find_column(const Names& names, std::string_view wanted, std::string_view flag) {
  for (const bool any_case : {false, true}) {
    const auto folded = [&](std::string_view name) { return any_case ? lowercase(trim(name)) : std::string(name); };
    std::vector<std::size_t> matches;
    for (std::size_t column = 0; column < names.size(); ++column) {
      if (names[column] == wanted || std::ranges::any_of(legacy_readings(names[column]), [&](const std::string& name) {
            return folded(name) == folded(wanted);
          }))
        matches.push_back(column);
    }
    if (matches.size() > 1)
      refuse("{} {} is ambiguous, since several columns have that name; give a position instead. The file has {}.",
             flag, quoted_text(wanted), listed(names));
    if (!matches.empty()) return matches[0];
  }
  const double position =
      wanted.find_first_not_of("0123456789") == std::string_view::npos ? parse_decimal(wanted).value_or(0) : 0;
  if (position < 1 || position > static_cast<double>(names.size())) {
    refuse("{} is {}, but there is no such column. The file has {}; give one's name or position.", flag,
           quoted_text(wanted), listed(names));
  }
  return static_cast<std::size_t>(position) - 1;
}

Layout layout_of(const Opening& opening, const ReadOptions& options) {
  const std::size_t width = usual_width(opening.records);
  const Header header = width > 0 ? find_header(opening, width) : Header{};
  if (header.rows.empty()) {
    if (opening.records.size() < 2)
      refuse("it holds no counts. Give one count a line, or a table with the header value,frequency.");
    refuse("it holds no counts: line {} begins {}. Give one count a line, or a table with the header value,frequency.",
           opening.records[1].line, quoted_text(opening.records[1].at(0)));
  }
  Layout layout{.first_line = header.rows[0].line, .width = width, .warnings = header.warnings};
  const bool chosen = !options.column.empty() || !options.frequency.empty() || !options.by.empty();
  if (options.raw || (!chosen && is_list(header, width))) {
    layout.kind = Layout::Kind::list;
    layout.description = "a list of observations";
    return layout;
  }
  ColumnChooser(header, width).choose(options, layout);
  return layout;
}

}  // namespace poissonity
