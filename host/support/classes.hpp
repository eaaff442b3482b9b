// Classes of values as people write them, such as "10-14" and "5 or more".
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "poissonity/sample.hpp"

namespace poissonity {

struct ClassLabel {
  std::optional<std::int64_t> first{};  ///< empty for "More", which starts after all the others
  std::optional<std::int64_t> last{};   ///< empty for an open class
  friend bool operator==(const ClassLabel&, const ClassLabel&) = default;
  friend bool operator<(const ClassLabel& a, const ClassLabel& b) {
    return std::pair(a.first, a.last) < std::pair(b.first, b.last);
  }
};

/// A whole number is a class too. Empty for anything else, and for a range that runs backwards or passes kMaxCount.
std::optional<ClassLabel> parse_class_label(std::string_view label);

struct LabelledCount {
  ClassLabel label{};
  std::int64_t count = 0;
};

/// In the same order, with "More" given its first value.
std::vector<ValueClass> resolved(std::span<const LabelledCount> rows);

/// The places of two different classes that share a value, the wider first.
std::optional<std::pair<std::size_t, std::size_t>> find_overlap(std::span<const ValueClass> classes);

/// For messages.
constexpr std::string_view kClassForms = "a class is written as in 10-14, <2, 5+ or 5 or more";

}  // namespace poissonity
