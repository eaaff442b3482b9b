// Numbers in specs, which may be written as arithmetic: 2/3, or 5/(5+3).
#pragma once

#include <optional>
#include <string_view>

namespace poissonity {

/// With + - * / ^, parentheses, and sqrt, exp and log. Nothing if that is not what it is, or if any step is not finite.
/// The result keys a random stream, so it has the same bits on every machine.
std::optional<double> evaluate_arithmetic(std::string_view written);

}  // namespace poissonity
