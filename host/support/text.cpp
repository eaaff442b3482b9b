// This must come first: it makes this file the one that holds fmt's code.
#define FMT_HEADER_ONLY
#include <fmt/format.h>
//
#include "host/support/text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

namespace poissonity {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string format_arguments(fmt::string_view pattern, fmt::format_args arguments) {
  return fmt::vformat(pattern, arguments);
}

std::string_view trim(std::string_view value) {
  const auto blank = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  while (!value.empty() && blank(value.front())) value.remove_prefix(1);
  while (!value.empty() && blank(value.back())) value.remove_suffix(1);
  return value;
}

std::string lowercase(std::string_view value) {
  std::string result(value);
  for (std::size_t i = 0; i < result.size(); ++i) {
    const auto byte = static_cast<unsigned char>(result[i]);
    // The capitals of Latin-1 follow the same lead byte as their small letters.
    const bool accented = i > 0 && result[i - 1] == '\xC3' && byte >= 0x80 && byte <= 0x9E && byte != 0x97;
    if ((byte >= 'A' && byte <= 'Z') || accented) result[i] = static_cast<char>(byte + 32);
  }
  return result;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string result;
  for (std::size_t i = 0; i < parts.size(); ++i) result.append(i > 0 ? separator : "").append(parts[i]);
  return result;
}

std::string join_with(const std::vector<std::string>& parts, std::string_view conjunction) {
  if (parts.size() < 2) return join(parts, "");
  return text("{} {} {}", join({parts.begin(), parts.end() - 1}, ", "), conjunction, parts.back());
}

std::string counted(std::int64_t number, std::string_view noun) {
  return text("{} {}{}", grouped(number), noun, number == 1 ? "" : "s");
}

std::string as_sentence(std::string_view message) {
  std::string sentence(message);
  if (!sentence.empty() && sentence[0] >= 'a' && sentence[0] <= 'z') sentence[0] = static_cast<char>(sentence[0] - 32);
  return sentence + (sentence.ends_with('.') || sentence.ends_with('?') ? "" : ".");
}

std::string grouped(std::int64_t number) {
  std::string digits = std::to_string(number);
  for (auto at = static_cast<int>(digits.size()) - 3; at > (number < 0 ? 1 : 0); at -= 3)
    digits.insert(static_cast<std::size_t>(at), ",");
  return digits;
}

std::size_t utf8_length(std::string_view value) {
  const auto byte = [&](std::size_t i) { return i < value.size() ? static_cast<unsigned char>(value[i]) : 0U; };
  const unsigned lead = byte(0);
  if (lead < 0x80) return value.empty() ? 0 : 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = lead < 0xE0 ? 2 : (lead < 0xF0 ? 3 : 4);
  const unsigned low = lead == 0xE0 ? 0xA0 : (lead == 0xF0 ? 0x90 : 0x80);
  const unsigned high = lead == 0xED ? 0x9F : (lead == 0xF4 ? 0x8F : 0xBF);
  if (byte(1) < low || byte(1) > high) return 0;
  for (std::size_t i = 2; i < length; ++i) {
    if ((byte(i) & 0xC0U) != 0x80) return 0;
  }
  return length;
}

std::string printable(std::string_view value) {
  std::string result;
  while (!value.empty()) {
    const std::size_t length = utf8_length(value);
    const std::string_view character = value.substr(0, length);
    const auto lead = static_cast<unsigned char>(value[0]);
    if (length == 0 || character == "\xEF\xBF\xBE" || character == "\xEF\xBF\xBF") {
      result += "\xEF\xBF\xBD";
    } else if (lead < 0x20 || lead == 0x7F || (lead == 0xC2 && static_cast<unsigned char>(value[1]) < 0xA0)) {
      result += ' ';
    } else {
      result += character;
    }
    value.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

std::string quoted_text(std::string_view value) {
  constexpr std::size_t kLongest = 80;
  return "'" + printable(value.substr(0, kLongest)) + (value.size() > kLongest ? "...'" : "'");
}

std::optional<double> parse_decimal(std::string_view value) {
  value = trim(value);
  if (value.size() > 1 && value[0] == '+' && value[1] != '-') value.remove_prefix(1);
  double number = 0;
  const char* end = value.data() + value.size();
  const auto [stop, error] = std::from_chars(value.data(), end, number);
  if (error != std::errc() || stop != end || !std::isfinite(number)) return std::nullopt;
  return number + 0.0;  // never -0, so that equal numbers have one spelling
}

std::optional<double> parse_number(std::string_view value) {
  const std::size_t slash = value.find('/');
  if (slash == std::string_view::npos) return parse_decimal(value);
  const auto above = parse_decimal(value.substr(0, slash));
  const auto below = parse_decimal(value.substr(slash + 1));
  if (!above || !below || *below == 0 || !std::isfinite(*above / *below)) return std::nullopt;
  return *above / *below + 0.0;
}

std::string suggestion(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string wanted = lowercase(word.substr(0, 64));
  const std::string* nearest = nullptr;
  std::size_t least = wanted.size() / 2 + 2;
  for (const std::string& candidate : candidates) {
    const bool contains = wanted.size() > 2 && candidate.find(wanted) != std::string::npos;
    const std::size_t distance = std::min(edit_distance(wanted, candidate), contains ? 2 : least);
    if (distance < least) {
      least = distance;
      nearest = &candidate;
    }
  }
  return nearest == nullptr ? "" : " Did you mean '" + *nearest + "'?";
}

std::string letters_of(std::string_view words) {
  std::string letters = lowercase(words);
  std::erase_if(letters, [](char letter) { return (letter < 'a' || letter > 'z') && (letter < '0' || letter > '9'); });
  return letters;
}

std::string short_form_hint(std::string_view word,
                            std::initializer_list<std::pair<std::string_view, std::string_view>> entries) {
  for (const auto& [forms, name] : entries) {
    if (text(" {} ", forms).find(text(" {} ", letters_of(word))) != std::string::npos)
      return text(" Did you mean '{}'?", name);
  }
  return "";
}

std::size_t choose(std::string_view what, std::string_view word, const std::vector<std::string>& names) {
  const auto found = std::find(names.begin(), names.end(), word);
  if (found == names.end())
    refuse("{} is {}, but must be one of {}.{}", what, quoted_text(word), join(names, ", "), suggestion(word, names));
  return static_cast<std::size_t>(found - names.begin());
}

}  // namespace poissonity
