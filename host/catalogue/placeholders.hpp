// The {name} that a sweep fills in.
#pragma once

#include <algorithm>

#include "poissonity/power.hpp"

namespace poissonity {

inline std::string placeholder_of(const Sweep& sweep) { return "{" + sweep.parameter + "}"; }

inline bool holds(std::string_view pattern, const Sweep& sweep) {
  return pattern.find(placeholder_of(sweep)) != std::string_view::npos;
}

inline bool uses_its_sweep(const Block& block) {
  if (!block.sweep) return false;
  const Sweep& sweep = *block.sweep;
  return holds(block.tests, sweep) ||
         std::ranges::any_of(block.alternatives, [&](const Alternative& one) { return holds(one.law, sweep); });
}

}  // namespace poissonity
