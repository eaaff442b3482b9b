#include "host/catalogue/spec.hpp"

#include <cmath>

#include "host/catalogue/arithmetic.hpp"
#include "host/support/text.hpp"

namespace poissonity {

std::vector<std::string_view> split_list(std::string_view list, std::string_view what) {
  std::vector<std::string_view> items;
  std::size_t start = 0;
  std::ptrdiff_t depth = 0;
  for (std::size_t i = 0; i <= list.size() && depth >= 0; ++i) {
    if (i == list.size() || (list[i] == ',' && depth == 0)) {
      items.push_back(trim(list.substr(start, i - start)));
      if (items.back().empty())
        refuse("{} {} has an empty item; separate items with single commas", what, quoted_text(list));
      start = i + 1;
    } else {
      depth += list[i] == '(' ? 1 : (list[i] == ')' ? -1 : 0);
    }
  }
  if (depth != 0) refuse("{} {} has unbalanced parentheses; each '(' needs a ')'", what, quoted_text(list));
  return items;
}

Call parse_call(std::string_view spec, std::string_view what) {
  spec = trim(spec);
  const std::size_t open = spec.find('(');
  Call call{lowercase(trim(spec.substr(0, open))), {}};
  if (open == std::string_view::npos) return call;
  if (split_list(spec, what).size() > 1 || spec.back() != ')')
    refuse("{} {} must have the form name(arguments)", what, quoted_text(spec));
  const std::string_view inside = spec.substr(open + 1, spec.size() - open - 2);
  if (!trim(inside).empty())
    call.arguments = split_list(inside, text("in {} {}, the argument list", what, quoted_text(spec)));
  return call;
}

std::string Parameter::range() const {
  const std::string kind = whole ? "a whole number " : "";
  if (low == -kUnbounded) return "of any size";
  if (high == kUnbounded) return text("{}{} {}", kind, opening == '[' ? "at least" : "above", low);
  return text("{}in {}{}, {}{}", kind, opening, low, high, closing);
}

double Parameter::parse(std::string_view owner, std::string_view written) const {
  std::optional<double> number = evaluate_arithmetic(written);
  if (written.find('=') != std::string_view::npos)
    refuse("{}: {} is {}, but arguments go by position, as plain numbers with no names", owner, name,
           quoted_text(written));
  if (!number && written.find('{') != std::string_view::npos)
    refuse("{}: {} is {}, but no sweep fills that in; give one, as in --sweep NAME=1,2,3", owner, name,
           quoted_text(written));
  if (!number) refuse("{}: {} is {}, but must be a finite number, {}", owner, name, quoted_text(written), range());
  const bool is_computed = !parse_decimal(written);
  // As 0.1*30 is meant to be.
  if (whole && is_computed && std::abs(*number - std::round(*number)) < 1e-14 * std::abs(*number))
    number = std::round(*number);
  const bool inside =
      (opening == '[' ? *number >= low : *number > low) && (closing == ']' ? *number <= high : *number < high);
  if (!inside || (whole && *number != std::floor(*number)))
    refuse("{}: {} is {}{}, but must be {}", owner, name, written.substr(0, 80),
           is_computed ? text(" = {}", *number) : "", range());
  return *number;
}

}  // namespace poissonity
