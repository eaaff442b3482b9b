// Small text helpers for parsers and messages.
#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "poissonity/errors.hpp"

namespace poissonity {

/// fmt's formatter, instantiated in one file only: it is header-only here, and slow to compile.
std::string format_arguments(fmt::string_view pattern, fmt::format_args arguments);

template <class... Arguments>
std::string text(fmt::format_string<Arguments...> pattern, Arguments&&... arguments) {
  return format_arguments(pattern, fmt::make_format_args(arguments...));
}

/// Throws InputError.
template <class... Arguments>
[[noreturn]] void refuse(fmt::format_string<Arguments...> pattern, Arguments&&... arguments) {
  throw InputError(format_arguments(pattern, fmt::make_format_args(arguments...)));
}

std::string_view trim(std::string_view value);
std::string lowercase(std::string_view value);
std::string join(const std::vector<std::string>& parts, std::string_view separator);
/// With commas between what `describe` makes of each item.
template <class Items, class Describe = std::identity>
std::string comma_list(const Items& items, Describe describe = {}) {
  std::vector<std::string> parts;
  parts.reserve(items.size());
  for (const auto& item : items) parts.push_back(text("{}", std::invoke(describe, item)));
  return join(parts, ",");
}
/// As in "a, b and c".
std::string join_with(const std::vector<std::string>& parts, std::string_view conjunction);
/// With commas between thousands.
std::string grouped(std::int64_t number);
/// As in "1 sample" and "2,000 samples".
std::string counted(std::int64_t number, std::string_view noun);
/// A warning, which starts in lower case and has no full stop, as a sentence.
std::string as_sentence(std::string_view message);
/// Valid UTF-8 with no control characters, fit for a terminal or XML.
std::string printable(std::string_view value);
/// In quotes, printable, and cut short if long: a user's text inside a message.
std::string quoted_text(std::string_view value);
/// The length of the valid UTF-8 character at the start, or 0.
std::size_t utf8_length(std::string_view value);

/// A finite decimal number that fills the text.
std::optional<double> parse_decimal(std::string_view value);
/// The same, or a fraction such as 2/3.
std::optional<double> parse_number(std::string_view value);

/// " Did you mean 'x'?" for the nearest candidate, if one is near; otherwise nothing.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

/// Its letters and digits, in lower case.
std::string letters_of(std::string_view words);
/// The same hint, for a word among the short forms of a name. Each entry is its forms between spaces, and the name.
std::string short_form_hint(std::string_view word,
                            std::initializer_list<std::pair<std::string_view, std::string_view>> entries);

/// The position of `word` among `names`; refuses any other, listing them.
std::size_t choose(std::string_view what, std::string_view word, const std::vector<std::string>& names);

}  // namespace poissonity
