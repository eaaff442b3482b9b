#include "host/reading/header.hpp"

#include <algorithm>
#include <map>

#include "host/reading/column.hpp"
#include "host/reading/decoder.hpp"
#include "host/reading/numbers.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

using FieldTest = bool (*)(std::string_view);
/// So many of a wide file's columns, and of its rows, show what its header is.
constexpr std::size_t kColumnsJudged = 50;
constexpr std::size_t kRowsJudged = 100;

std::size_t usual_width(Rows rows, FieldTest holds) {
  std::map<std::size_t, std::size_t> widths;
  std::size_t usual = 0;
  for (const Record& row : rows) {
    if (std::ranges::any_of(row.fields, holds) && ++widths[row.fields.size()] >= widths[usual])
      usual = row.fields.size();
  }
  return usual;
}

/// A row of text as the names of `width` columns, or nothing if it is a title.
Names names_from(const Record& row, std::size_t width, Rows below) {
  Names names = row.fields;
  if (names.size() > width && row.width() <= width) names.resize(width);
  // Between runs of spaces, a name of several words beside that of the frequencies.
  if (width == 2 && names.size() > 2 && row.filled() == names.size() && is_frequency_name(names.back())) {
    return {join({names.begin(), names.end() - 1}, " "), names.back()};
  }
  // R's write.table, and pandas on screen, leave out the name of the index column.
  if (names.size() + 1 == width && width > 1 && !below.empty()) {
    const bool last_is_empty = std::ranges::all_of(below, [&](const Record& record) { return record.width() < width; });
    const Column first(below, 0);
    if (last_is_empty) names.emplace_back();
    if (!last_is_empty && ((row.any_quoted && below.front().any_quoted) ||
                           (width > 2 && (first.counts_up() || first.content == Column::Content::text))))
      names.insert(names.begin(), "");
  }
  const bool is_title = width > 1 && row.filled() == 1 && !names[0].empty() &&
                        !std::ranges::all_of(below, [](const Record& record) { return record.width() <= 1; });
  return names.size() == width && !is_title ? names : Names();
}

/// P1 and P12 have one shape.
std::string shape_of(std::string_view label) {
  std::string shape;
  for (const char letter : label) {
    const bool is_digit = letter >= '0' && letter <= '9';
    if (!is_digit || !shape.ends_with('9')) shape += is_digit ? '9' : letter;
  }
  return shape;
}

/// How many of the fields, from the last one back, are numbers that count up by one.
std::size_t final_run(const Record& row) {
  std::size_t run = 0;
  for (std::size_t end = row.width(); run < end && is_number(row.fields[end - 1 - run]); ++run) {
    if (run > 0 && number_in(row.fields[end - 1 - run]).value_or(0) + 1 != number_in(row.fields[end - run])) break;
  }
  return run;
}

class HeaderFinder {
 public:
  HeaderFinder(const Opening& opening, const ReadOptions& options)
      : opening_(opening), all_(opening.records), options_(options) {
    // An event log's data may be dates, or only text.
    holds_ = options.events.empty() && usual_width(all_, looks_numeric) > 0 ? looks_numeric : is_datum;
    width_ = usual_width(all_, holds_);
    flagged_ = chosen_columns(options);
    for (const std::string& name : chosen_groups(options)) flagged_.push_back(name);
    flagged_.insert(flagged_.end(),
                    {options.frequency, options.events, options.exposure, options.offset, options.known_means});
    for (const Names* names : {&options.strata, &options.covariates})
      flagged_.insert(flagged_.end(), names->begin(), names->end());
    for (std::string& name : flagged_) name = lowercase(name);
  }

  Header find() {
    if (all_.empty()) return {};
    if (options_.header == "none" || opening_.heading == Opening::Heading::none) return unnamed_from(0);
    if (opening_.heading == Opening::Heading::first_record) return named_by(0);
    if (!options_.header.empty()) return at_line(options_.header);
    if (width_ == 0 || (!options_.events.empty() && is_mostly_text())) return of_text();
    std::size_t start = first_data_row();
    if (start == all_.size()) return {};
    std::size_t row = start;
    while (row > 0 && names_at(row - 1).empty()) --row;
    if ((row < start || row == 0) && names_with_numbers(start)) return named_by(start);
    if (is_pandas_header(start)) return named_by(start);
    // Whatever lies between the header and the numbers is data, and is refused as such.
    return row > 0 ? topmost_from(row - 1) : without_header(start);
  }

 private:
  [[nodiscard]] Names names_at(std::size_t row) const {
    return names_from(all_[row], width_, all_.subspan(std::max(row + 1, data_from_)));
  }
  [[nodiscard]] Rows below(std::size_t row) const {
    return all_.subspan(row + 1, std::min(all_.size() - row - 1, kRowsJudged));
  }
  [[nodiscard]] std::string line_words(std::size_t row) const {
    return text("line {} ({})", all_[row].line,
                quoted_text(legacy_readings(join(all_[row].fields, ",").substr(0, 200))[0]));
  }

  [[nodiscard]] Header unnamed_from(std::size_t row) const {
    return {Names(row < all_.size() && width_ == 0 ? all_[row].fields.size() : width_), false, all_.subspan(row),
            doubt_};
  }

  [[nodiscard]] Header named_by(std::size_t row) const {
    Names names = names_at(row);
    if (names.empty()) names = all_[row].fields;
    names.resize(width_ > 0 ? width_ : names.size());
    return {std::move(names), true, all_.subspan(row + 1), doubt_};
  }

  Header at_line(const std::string& written) {
    const auto row = std::ranges::find(all_, written, [](const Record& record) { return std::to_string(record.line); });
    if (row == all_.end())
      refuse(
          "--header is {}, but must be none, or the number of a line near the top that is neither empty nor a comment",
          quoted_text(written));
    width_ = usual_width({row + 1, all_.end()}, holds_);
    return named_by(static_cast<std::size_t>(row - all_.begin()));
  }

  [[nodiscard]] bool is_mostly_text() const {
    return 2 * static_cast<std::size_t>(std::ranges::count_if(
                   all_, [](const Record& row) { return std::ranges::any_of(row.fields, is_datum); })) <
           all_.size() - 1;
  }

  /// With no numbers to go by, the header is the row that the flags name, or else the first if it is unlike the rest.
  Header of_text() {
    width_ = usual_width(all_, [](std::string_view) { return true; });
    std::size_t best = all_.size();
    for (std::size_t row = 0; row < std::min<std::size_t>(all_.size(), 20); ++row) {
      if (!names_at(row).empty() && (best == all_.size() || (is_flagged(row) && !is_flagged(best)))) best = row;
    }
    if (best == all_.size()) return unnamed_from(0);
    return likeness(best) < 0 ? unnamed_from(best) : named_by(best);
  }

  [[nodiscard]] bool is_data(const Record& row) const {
    if (std::ranges::all_of(row.fields, is_missing)) return true;
    // A title may hold a year, but it does not have the shape of the rows below.
    const bool is_shaped =
        row.fields.size() == width_ ||
        std::ranges::all_of(row.fields, [&](const std::string& field) { return holds_(field) || is_missing(field); });
    const bool is_blank = row.fields.size() == width_ && std::ranges::any_of(row.fields, [](const std::string& field) {
                            return !field.empty() && is_missing(field);
                          });
    const auto numbers = static_cast<std::size_t>(std::ranges::count_if(row.fields, holds_));
    return (numbers > 0 && is_shaped) || (numbers > 1 && 2 * numbers > row.filled()) || is_blank;
  }

  std::size_t first_data_row() {
    auto start = static_cast<std::size_t>(std::ranges::find_if(all_, [&](const Record& row) { return is_data(row); }) -
                                          all_.begin());
    data_from_ = start;
    // Such a title, or a row such as "Year,2024", may stand above a header that names every column.
    for (std::size_t i = start + 1;
         i + 1 < all_.size() && i < start + 6 && width_ > 1 && !std::ranges::all_of(all_[i - 1].fields, is_number);
         ++i) {
      if ((start > 0 && !names_at(start - 1).empty()) || is_data(all_[i]) || all_[i].filled() != width_ ||
          all_[i].fields.size() != width_)
        continue;
      const bool follows_a_title = is_apart(i) || likeness(i - 1) > 0;
      const int score = likeness(i, !follows_a_title);
      if (score < 0) continue;
      if (score == 0 && !follows_a_title)
        doubt_ = text(
            "{} was taken as the header, and the rows above it as a title. If they are data, give --header none; if "
            "not, --header {}",
            line_words(i), all_[i].line);
      data_from_ = start = i + 1;
    }
    return start;
  }

  /// Whether a label is one of those below it, or is numbered as they are.
  [[nodiscard]] bool is_like_those_below(std::size_t row, std::size_t column) const {
    const std::string_view label = all_[row].at(column);
    const std::string shape = shape_of(label);
    std::size_t alike = 0;
    for (const Record& other : below(row)) {
      if (other.at(column) == label && (width_ == 1 || other.fields != all_[row].fields)) return true;
      alike += shape_of(other.at(column)) == shape ? 1U : 0U;
    }
    return shape.find('9') != std::string::npos && 2 * alike > below(row).size();
  }

  /// Above 0 for a row that is like a header, and below for one that is like data.
  [[nodiscard]] int likeness(std::size_t row, bool has_rival = true) const {
    int score = 0;
    for (std::size_t column = 0; column < std::min(all_[row].fields.size(), kColumnsJudged); ++column) {
      const std::string& field = all_[row].fields[column];
      if (field.empty()) continue;
      // A small number in a flag is a position.
      const bool is_position = is_number(field) && number_in(field) <= static_cast<double>(width_);
      if (!is_position && std::ranges::count(flagged_, lowercase(field)) > 0) score += kFlagged;
      if (looks_numeric(field)) continue;
      score += meaning_of(field) != Meaning::unknown ? 1 : 0;
      score -=
          is_no_count_mark(field) || is_like_those_below(row, column) ? 2 : (has_rival && is_remark(field) ? 1 : 0);
    }
    return score;
  }

  [[nodiscard]] bool is_flagged(std::size_t row) const { return likeness(row) > kFlagged / 2; }

  /// Whether a first row is a header although some of its names look like numbers, as 2019, 65+ and 0-14 do.
  bool names_with_numbers(std::size_t row) {
    const Record& first = all_[row];
    if (below(row).empty() || names_from(first, width_, below(row)).empty() || likeness(row) < 0) return false;
    if (is_flagged(row)) return true;
    const std::size_t run = final_run(first);
    const bool is_named = likeness(row) > 0 && !has_label_of_data(row);
    if (run >= 3 && final_run(below(row)[0]) < run) {
      if (is_named || first.fields.size() < width_ || first.fields[0].empty()) return true;
      if ((options_.rows && run >= 4 && run == first.width()) || ((options_.rows || options_.raw) && run >= 6))
        return true;
      if (options_.raw && run >= 4 && first.fields[0] == "0") doubt_ = doubt_as_data(row, "numbers the columns");
    }
    std::size_t foreign = 0;
    bool any_class = false;
    for (std::size_t column = 0; column < std::min(first.fields.size(), kColumnsJudged); ++column) {
      const std::string& field = first.fields[column];
      const Column values(below(row), column);
      if (is_missing(field) || !values.is_numeric()) continue;
      if (const std::optional<double> year = number_in(field)) {
        if (*year < 1800 || *year > 2100 ||
            std::ranges::any_of(values.numbers, [&](double value) { return value > *year / 2 && value < 2 * *year; }))
          return false;
      }
      any_class = any_class || !is_number(field);
      ++foreign;
    }
    if (foreign != 1 || width_ == 1) {
      if (foreign == 1 && !any_class) doubt_ = doubt_as_data(row, "names a year");
      return foreign > 1;
    }
    if (!is_named)
      doubt_ = text("{} was taken as the header. If it is data, give --header none; if not, --header {}",
                    line_words(row), first.line);
    return true;
  }

  [[nodiscard]] std::string doubt_as_data(std::size_t row, std::string_view purpose) const {
    return text("{} was read as data, but may be a header that {}. If it is, give --header {}; if not, --header none",
                line_words(row), purpose, all_[row].line);
  }

  /// Where the labels below have a meaning too, as in "north site", the first one's meaning shows nothing.
  [[nodiscard]] bool has_label_of_data(std::size_t row) const {
    return meaning_of(below(row)[0].at(0)) == meaning_of(all_[row].at(0));
  }

  /// pandas calls an unnamed column 0.
  [[nodiscard]] bool is_pandas_header(std::size_t row) const {
    return width_ > 1 && !below(row).empty() && all_[row].at(0).empty() && all_[row].at(1) == "0" &&
           is_number(all_[row + 1].at(0));
  }

  /// From the row above it, by an empty line or a colon.
  [[nodiscard]] bool is_apart(std::size_t row) const {
    return all_[row - 1].line + 1 < all_[row].line || all_[row - 1].fields[0].ends_with(':');
  }

  /// It holds a number, or more words than names have.
  [[nodiscard]] bool reads_as_title(const Record& row) const {
    return std::ranges::any_of(row.fields, [&](const std::string& field) {
      return is_datum(field) || field.find(". ") != std::string::npos ||
             std::ranges::count_if(field, [](char c) { return c == ' ' || c == '\t' || c == ',' || c == ';'; }) >
                 (width_ > 1 ? 3 : 0);
    });
  }

  /// Of rows of text that follow each other, the lower is the header under a title, or else is bad data.
  Header topmost_from(std::size_t row) {
    for (; row > 0 && !names_at(row - 1).empty(); --row) {
      const bool has_rival = !is_apart(row) && !reads_as_title(all_[row - 1]);
      const int upper = likeness(row - 1);
      const int lower = likeness(row, has_rival && upper > 0);
      const bool has_units =
          all_[row].fields[0].empty() || std::ranges::any_of(all_[row].fields, [](const std::string& field) {
            return field.find_first_of("([") == 0;
          });
      // Any line has the shape of a lone column's header, and many that of one between spaces.
      const bool has_own_shape = width_ > 1 && opening_.delimiter != kSpaces;
      if (lower > 0 || (lower == 0 && (upper <= 0 || !has_rival || has_units || !has_own_shape))) {
        if (lower == 0 && (width_ == 1 || (has_rival && (has_own_shape || upper > 0))))
          doubt_ = text(
              "{} was taken as the header, and the text above it as a title. If it is data, give --header {}; if not, "
              "--header {}",
              line_words(row), all_[row - 1].line, all_[row].line);
        return named_by(row);
      }
      if (lower >= -1) doubt_ = text("If line {0} is the header, give --header {0}", all_[row].line);
    }
    if (likeness(row, false) < 0) {
      doubt_ = text(
          "{0} was read as data, since it is like the rows below. If it is the header, give --header {1}; if not, "
          "--header none",
          line_words(row), all_[row].line);
      return unnamed_from(row);
    }
    const std::string& name = all_[row].fields[0];
    const std::size_t digit = name.find_first_of("0123456789");
    if (width_ == 1 && digit < 2 && std::isalpha(static_cast<unsigned char>(name[0])) == 0 &&
        name.find_first_not_of("0123456789", digit) < digit + 4)
      doubt_ = text(
          "{} was taken as the header, but starts as a count does. If it is one, correct it; if not, give --header {}",
          line_words(row), all_[row].line);
    return named_by(row);
  }

  /// NumPy's savetxt writes the header as a comment.
  [[nodiscard]] Header without_header(std::size_t start) const {
    for (const Record& comment : opening_.comments) {
      if (start > 0 || width_ < 2 || comment.line + 1 != all_[0].line) continue;
      Record row;
      FieldReader(comment.fields[0].substr(1), nullptr, opening_.delimiter).next(row);
      const auto is_wanted = [&](const std::string& name) {
        return is_frequency_name(name) ||
               (!is_number(name) && !name.empty() && std::ranges::count(flagged_, lowercase(name)) > 0);
      };
      if (row.fields.size() == width_ && std::ranges::any_of(row.fields, is_wanted)) return {row.fields, true, all_};
    }
    return unnamed_from(start);
  }

  /// What a name that a flag gives adds to a row's likeness. It outweighs all else.
  static constexpr int kFlagged = 1000;

  const Opening& opening_;
  Rows all_;
  const ReadOptions& options_;
  Names flagged_;
  FieldTest holds_;
  std::size_t width_;
  std::size_t data_from_ = 0;
  std::string doubt_;
};

}  // namespace

Header find_header(const Opening& opening, const ReadOptions& options) { return HeaderFinder(opening, options).find(); }

}  // namespace poissonity::reading
