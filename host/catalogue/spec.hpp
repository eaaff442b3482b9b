// The syntax that tests and laws share: name(argument, ...), in lists split at commas.
#pragma once

#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace poissonity {

/// Splits at commas outside parentheses, and trims. Refuses unbalanced parentheses and empty items.
std::vector<std::string_view> split_list(std::string_view list, std::string_view what);

struct Call {
  std::string name;  ///< in lower case
  std::vector<std::string_view> arguments;
};
Call parse_call(std::string_view spec, std::string_view what);

/// A numeric argument and the values that it may take.
struct Parameter {
  static constexpr double kUnbounded = std::numeric_limits<double>::infinity();
  std::string_view name;
  char opening = '(';  ///< '(' excludes the low end and '[' includes it
  double low = 0;
  double high = kUnbounded;
  char closing = ')';
  bool whole = false;
  std::string_view fallback{};  ///< the default, as written
  bool is_in_label = true;      ///< even if it is left to its default

  [[nodiscard]] std::string range() const;
  /// Refuses as in "negative_binomial: p is 1.5, but must be in (0, 1]".
  [[nodiscard]] double parse(std::string_view owner, std::string_view written) const;
};

}  // namespace poissonity
