// What a field holds: a count in any of its spellings, a missing value, an open class, or text.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace poissonity::reading {

/// Stands for a workbook's formula that has no stored value. It is refused only where a number is needed.
constexpr std::string_view kUncalculated = "#UNCALCULATED!";

bool is_missing(std::string_view field);
/// As in "4+", ">= 4" and "4 or more".
bool is_open_class(std::string_view field);
bool is_total_label(std::string_view field);
/// A number in some notation, whole or not.
bool is_number(std::string_view field);
/// Meant as a number, even if it is no valid one, as in "4+", "0-2" and "1O". Dates and times are not.
bool looks_numeric(std::string_view field);
/// A number that is whole and not negative in some notation.
bool may_be_count(std::string_view field);
/// For a first look at a column. Where the notation is in doubt, it takes the decimal mark to be a point.
std::optional<double> number_in(std::string_view field);

/// Reads one column's counts. "1,200" and "1.000" mean different things in different countries, so it
/// learns the column's notation from its other values, and refuses what they do not settle.
class CountParser {
 public:
  /// `decimal` is '.', ',' or 0 if it is not known.
  CountParser(std::string_view what, std::int64_t limit, char decimal, char delimiter)
      : what_(what), limit_(limit), decimal_(decimal), delimiter_(delimiter) {}

  void learn(std::string_view field);
  /// For a total, which may pass the limit on its terms.
  void lift_limit() { limit_ = 1'000'000'000'000'000; }

  /// Empty for a missing value. Refuses anything else that is not a whole number up to the limit.
  std::optional<std::int64_t> parse(std::string_view field, std::int64_t line) {
    std::int64_t value = 0;
    bool plain = !field.empty() && field.size() <= 7;
    for (std::size_t i = 0; plain && i < field.size(); ++i) {
      plain = field[i] >= '0' && field[i] <= '9';
      value = 10 * value + (field[i] - '0');
    }
    return plain ? value : parse_spelled(field, line);
  }
  /// Any number. Empty for anything else.
  [[nodiscard]] std::optional<double> parse_real(std::string_view field, std::int64_t line) const;

 private:
  std::optional<std::int64_t> parse_spelled(std::string_view field, std::int64_t line);
  [[nodiscard]] char decimal_for(std::string_view field, std::int64_t line) const;

  std::string_view what_;
  std::int64_t limit_;
  char decimal_;
  char delimiter_;
  bool has_plain_numbers_ = false;
};

}  // namespace poissonity::reading
