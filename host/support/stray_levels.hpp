// Levels of a factor that look like slips of the pen. Each gets a parameter of its own, and so hides its rows.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "poissonity/rows.hpp"

namespace poissonity {

/// A warning for each factor that has such a level among the rows at these positions.
std::vector<std::string> stray_level_warnings(const CountRows& rows, std::span<const std::size_t> positions);

}  // namespace poissonity
