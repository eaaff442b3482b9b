#include "host/reading/numbers.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::size_t kNone = std::string_view::npos;

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

// Most fields are plain digits or plain words, and need none of the work on spellings.
bool is_digits(std::string_view field) {
  return !field.empty() && field.size() < 16 && std::ranges::all_of(field, [](char c) { return c >= '0' && c <= '9'; });
}
bool starts_with_a_letter(std::string_view field) {
  return !field.empty() && ((field[0] >= 'a' && field[0] <= 'z') || (field[0] >= 'A' && field[0] <= 'Z'));
}

/// With one kind of space, one kind of minus, and without a spreadsheet's marks for "keep as text".
std::string plain_spelling(std::string_view field) {
  if (field.starts_with("=\"") && field.ends_with('"') && field.size() > 2) field = field.substr(2, field.size() - 3);
  if (field.starts_with('\''))
    field = field.substr(1, field.size() - (field.size() > 1 && field.ends_with('\'') ? 2 : 1));
  std::string spelled(field.substr(0, 400));
  if (field.size() > spelled.size()) spelled += "...";
  constexpr std::pair<std::string_view, std::string_view> kSpellings[] = {
      {"\xC2\xA0", " "}, {"\xE2\x80\xAF", " "}, {"\xE2\x80\x89", " "}, {"\xE2\x80\x99", " "}, {"\xA0", " "},
      {"'", " "},        {"\xE2\x88\x92", "-"}};
  for (const auto& [from, to] : kSpellings) {
    for (std::size_t at = 0; (at = spelled.find(from, at)) != kNone;) spelled.replace(at, from.size(), to);
  }
  // The full-width digits of East Asian keyboards.
  for (std::size_t at = 0; (at = spelled.find("\xEF\xBC", at)) != kNone && at + 2 < spelled.size(); ++at) {
    const int digit = static_cast<unsigned char>(spelled[at + 2]) - 0x90;
    if (digit >= 0 && digit <= 9) spelled.replace(at, 3, 1, static_cast<char>('0' + digit));
  }
  return spelled;
}

/// The number without its thousands separators and with a decimal point, if it is well formed for this decimal mark.
std::optional<std::string> normalised(std::string_view spelled, char decimal) {
  const std::size_t start = spelled.starts_with('-') || spelled.starts_with('+') ? 1 : 0;
  std::size_t end = std::min(spelled.find_first_not_of(kDigits, start), spelled.size());
  std::string number(spelled.substr(0, end));
  if (end < spelled.size() && end > start && end - start <= 3 && spelled[start] != '0') {
    const char mark = spelled[end];
    const auto is_group = [&] {
      return end + 4 <= spelled.size() && spelled[end] == mark &&
             std::min(spelled.find_first_not_of(kDigits, end + 1), spelled.size()) == end + 4;
    };
    for (; (mark == ' ' || mark == (decimal == '.' ? ',' : '.')) && is_group(); end += 4)
      number += spelled.substr(end + 1, 3);
  }
  std::string rest(spelled.substr(end));
  if (rest.find(decimal == '.' ? ',' : '.') != kNone || rest.find_first_not_of("0123456789.,eE+-") != kNone)
    return std::nullopt;
  std::ranges::replace(rest, ',', '.');
  return parse_decimal(number + rest) ? std::optional(number + rest) : std::nullopt;
}

/// By its digits, since 3.0000000000000000001 is no count although a double cannot tell.
bool is_whole(const std::string& number) {
  const std::size_t exponent_at = std::min(number.find_first_of("eE"), number.size());
  const std::size_t point = std::min(number.find('.'), exponent_at);
  const std::size_t last = number.substr(0, exponent_at).find_last_of("123456789");
  if (last == kNone) return true;
  const double places = last > point ? static_cast<double>(last - point) : 1 - static_cast<double>(point - last);
  return places <= (exponent_at < number.size() ? parse_decimal(number.substr(exponent_at + 1)).value_or(0) : 0);
}

}  // namespace

bool is_missing(std::string_view field) {
  return field.size() <= 8 && !is_digits(field) &&
         is_one_of(lowercase(field), {"",     "na",   "n/a", "n.a.",         "nan",          "null", "none",
                                      "<na>", "#n/a", "#na", "#nv",          "missing",      "\\n",  ".",
                                      "-",    "--",   "?",   "\xE2\x80\x93", "\xE2\x80\x94", "\x96", "\x97"});
}

bool is_open_class(std::string_view field) {
  const std::string word = lowercase(field.substr(0, 60));
  if (is_one_of(word, {"more", "or more", "over", "above", "higher", "other", "rest"})) return true;
  if (word.find_first_of(kDigits) == kNone) return false;
  if (word.ends_with('+') || word.ends_with('-') || word.ends_with("...") || word.find_first_of("<>") != kNone)
    return true;
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"\xE2\x89\xA5", "\xE2\x89\xA4", "more", "over", "above", "plus", "and up",
                                              "higher", "greater", "least", "less", "fewer", "under", "mehr"},
      [&](std::string_view sign) { return word.find(sign) != kNone; });
}

bool is_total_label(std::string_view field) {
  if (field.size() < 3 || field.size() > 12 || field[0] <= '9') return false;
  if (field.ends_with(':')) field.remove_suffix(1);
  return is_one_of(lowercase(field), {"total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "all"});
}

bool is_number(std::string_view field) {
  if (starts_with_a_letter(field)) return false;
  if (field.find_first_of(kDigits) == kNone && !field.starts_with("\xEF\xBC")) return false;
  if (field.find_first_not_of(kDigits) == kNone) return true;
  const std::string spelled = plain_spelling(field);
  return normalised(spelled, '.') || normalised(spelled, ',');
}

bool may_be_count(std::string_view field) {
  if (is_digits(field)) return true;
  const std::string spelled = plain_spelling(field);
  return std::ranges::any_of(std::string_view(".,"), [&](char decimal) {
    const std::optional<std::string> number = normalised(spelled, decimal);
    return number && is_whole(*number) && !number->starts_with('-');
  });
}

std::optional<double> number_in(std::string_view field) {
  if (is_digits(field)) return parse_decimal(field);
  if (starts_with_a_letter(field)) return std::nullopt;
  const std::string spelled = plain_spelling(field);
  for (const char decimal : {'.', ','}) {
    if (const std::optional<std::string> number = normalised(spelled, decimal)) return parse_decimal(*number);
  }
  return std::nullopt;
}

bool looks_numeric(std::string_view field) {
  if (is_number(field)) return true;
  const std::string word = lowercase(field.substr(0, 60));
  if (is_one_of(word, {"inf", "-inf", "+inf", "infinity", "-infinity"}) ||
      (word.starts_with('#') && word.size() > 4 && word.find_last_of("!?") == word.size() - 1))
    return true;
  if (word.find_first_of(kDigits) == kNone || word.find('_') != kNone) return false;
  const bool starts_as_number = std::string_view("0123456789+-.<>=\xE2").find(word[0]) != kNone;
  if (!starts_as_number)
    return (word.starts_with("more") || word.starts_with("over") || word.starts_with("at least")) &&
           is_open_class(field);
  if (is_open_class(field)) return true;
  const auto marks = std::ranges::count_if(word, [](char c) { return c == '-' || c == '/' || c == '.'; });
  const bool is_date = word.find(':') != kNone || (marks >= 2 && word[0] != '-') ||
                       (word.find_first_not_of(kDigits) == 4 && word.size() == 7 && marks == 1);
  return !is_date && std::ranges::count_if(word, [](char c) { return c >= 'a' && c <= 'z'; }) < 2;
}

void CountParser::learn(std::string_view field) {
  const std::string spelled = plain_spelling(field);
  const bool with_point = normalised(spelled, '.').has_value();
  const bool with_comma = normalised(spelled, ',').has_value();
  if (decimal_ == 0 && with_point != with_comma) decimal_ = with_point ? '.' : ',';
  if (with_point && spelled.find_first_of(".,") == kNone) has_plain_numbers_ = true;
}

char CountParser::decimal_for(std::string_view field, std::int64_t line) const {
  const std::string spelled = plain_spelling(field);
  const std::optional<std::string> with_point = normalised(spelled, '.');
  const std::optional<std::string> with_comma = normalised(spelled, ',');
  if (!with_point || !with_comma || *with_point == *with_comma) return with_point ? '.' : ',';
  if (decimal_ != 0) return decimal_;
  const bool zeros = spelled.ends_with("000");
  const bool comma = spelled.find(',') != kNone;
  // A spreadsheet that separates fields with commas has a decimal point, and none pads only some decimals to three
  // places.
  if (comma && (delimiter_ == ',' || has_plain_numbers_ || (!zeros && delimiter_ != ';'))) return '.';
  if (!comma && zeros && !has_plain_numbers_ && delimiter_ != ';') return '.';
  refuse(
      "line {}: the {} {} is ambiguous: it is {} with a decimal point, and {} with a decimal comma. Counts must be "
      "whole numbers; give --decimal . or --decimal , to say which it is.",
      line, what_, quoted_text(field), parse_decimal(*with_point).value_or(0), parse_decimal(*with_comma).value_or(0));
}

std::optional<double> CountParser::parse_real(std::string_view field, std::int64_t line) const {
  // Unlike a count, a measurement may well have three decimal places.
  const bool has_point = decimal_ == 0 && delimiter_ != ';' && field.find(',') == kNone;
  const std::optional<std::string> number =
      normalised(plain_spelling(field), has_point ? '.' : decimal_for(field, line));
  return number ? parse_decimal(*number) : std::nullopt;
}

std::optional<std::int64_t> CountParser::parse_spelled(std::string_view field, std::int64_t line) {
  if (is_missing(field)) return std::nullopt;
  if (field == kUncalculated)
    refuse("line {}: the {} is a formula that was never calculated. Open the workbook in a spreadsheet, and save it.",
           line, what_);
  const std::optional<std::string> number = normalised(plain_spelling(field), decimal_for(field, line));
  if (!number && is_open_class(field)) {
    refuse(
        "line {}: {} is a class, but the {} must be exact here. Classes can stand among the values of a column, a "
        "table, or the header of a wide file.",
        line, quoted_text(field), what_);
  }
  const double value = number ? parse_decimal(*number).value_or(0) : 0;
  if (!number || !is_whole(*number) || value < 0) {
    const std::string_view hint = value < 0
                                      ? " If it marks a missing value, write NA instead."
                                      : (number ? "" : " Write NA for a missing value, and start a comment with #.");
    refuse("line {}: the {} is {}, but must be a whole number from 0 to {}.{}", line, what_, quoted_text(field),
           grouped(limit_), hint);
  }
  if (value > static_cast<double>(limit_))
    refuse("line {}: the {} is {}, which is above the limit of {}", line, what_, quoted_text(field), grouped(limit_));
  return std::llround(value);
}

}  // namespace poissonity::reading
