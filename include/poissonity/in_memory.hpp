// For bindings: whether numbers held in memory may be something other than observations, as the reader weighs it for
// a file.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace poissonity::reading {

struct HeldNumbers {
  std::span<const double> numbers{};  ///< NaN where missing
  std::span<const double> labels{};   ///< their index or names, if those are all numbers
  std::string name{};
  std::string label_name{};
  bool is_tally = false;  ///< it has the marks of value_counts(), size() or table()
};

/// Whether it is a whole number, or a class such as "10-14" or "5+".
bool is_class(std::string_view label);
/// Whether they all are, and none overlaps another.
bool are_apart(const std::vector<std::string>& labels);

/// The log odds that the numbers are the frequencies of their labels, and not observations.
double weight_as_table(const HeldNumbers& held);
/// Above 0 if the counts are in proportion to the other numbers, as to an exposure. Both are NaN where missing.
double weight_as_exposure(std::span<const double> counts, std::span<const double> other);

/// What they may be instead of observations: any of "table", "bare_table", "running_total" and "sum".
std::vector<std::string> rivals_of_observations(const HeldNumbers& held);

}  // namespace poissonity::reading
