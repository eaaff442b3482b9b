// The {name} that a sweep fills in.
#pragma once

#include <algorithm>

#include "host/support/text.hpp"
#include "poissonity/power.hpp"

namespace poissonity {

inline std::string placeholder_of(const Sweep& sweep) { return "{" + sweep.parameter + "}"; }

inline bool holds(std::string_view pattern, const Sweep& sweep) {
  return pattern.find(placeholder_of(sweep)) != std::string_view::npos;
}

inline std::string filled(std::string pattern, const Sweep& sweep, const std::string& value) {
  const std::string placeholder = placeholder_of(sweep);
  for (std::size_t at = pattern.find(placeholder); at != std::string::npos;
       at = pattern.find(placeholder, at + value.size())) {
    const std::string_view after = trim(std::string_view(pattern).substr(at + placeholder.size()));
    const bool is_negative_base = value.starts_with('-') && (after.starts_with('^') || after.starts_with("**"));
    pattern.replace(at, placeholder.size(), is_negative_base ? "(" + value + ")" : value);
  }
  return pattern;
}

inline bool uses_its_sweep(const Block& block) {
  if (!block.sweep) return false;
  const Sweep& sweep = *block.sweep;
  return holds(block.tests, sweep) ||
         std::ranges::any_of(block.alternatives, [&](const Alternative& one) { return holds(one.law, sweep); });
}

}  // namespace poissonity
