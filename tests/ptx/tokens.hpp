// PTX as words and punctuation. Lines mean nothing in it: inline assembly puts a whole scope on one.
#pragma once

#include <algorithm>
#include <cctype>
#include <string_view>

#include "tests/ptx/program.hpp"

namespace ptx {

class Tokens {
 public:
  explicit Tokens(std::string_view source) : rest_(source) { advance(); }

  /// Empty at the end.
  [[nodiscard]] std::string_view peek() const { return next_; }

  std::string_view take() {
    if (next_.empty()) throw Fault("the PTX ends too soon");
    const std::string_view taken = next_;
    advance();
    return taken;
  }

  bool accept(std::string_view token) {
    if (next_ != token) return false;
    advance();
    return true;
  }

  void expect(std::string_view token) {
    if (!accept(token)) throw Fault("expected " + std::string(token) + " in PTX, but found " + std::string(next_));
  }

  /// An integer, or the bits of a float written as 0d... or 0f...
  std::uint64_t take_number() {
    const bool negative = accept("-");
    const std::string digits(take());
    const bool is_float = digits.starts_with("0d") || digits.starts_with("0f");
    const std::uint64_t value = is_float ? std::stoull(digits.substr(2), nullptr, 16) : std::stoull(digits, nullptr, 0);
    return negative ? 0 - value : value;
  }
  [[nodiscard]] bool at_number() const { return next_ == "-" || (!next_.empty() && std::isdigit(next_[0]) != 0); }

 private:
  static bool is_in_word(char c) { return std::isalnum(c) != 0 || c == '_' || c == '$' || c == '%' || c == '.'; }

  void skip(std::size_t count) { rest_.remove_prefix(std::min(count, rest_.size())); }

  void advance() {
    for (skip(rest_.find_first_not_of(" \t\r\n")); rest_.starts_with("//"); skip(rest_.find_first_not_of(" \t\r\n")))
      skip(rest_.find('\n'));
    const auto word = static_cast<std::size_t>(std::ranges::find_if_not(rest_, is_in_word) - rest_.begin());
    next_ = rest_.substr(0, std::max<std::size_t>(word, 1));
    skip(next_.size());
  }

  std::string_view rest_;
  std::string_view next_;
};

}  // namespace ptx
