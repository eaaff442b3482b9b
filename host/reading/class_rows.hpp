// The rows of one sample that give a class, such as 10-14 or 5+, in place of a value.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "host/support/classes.hpp"

namespace poissonity::reading {

class ClassRows {
 public:
  /// Takes a field that is neither a number nor missing. False if it is no class, unless its count is 0.
  bool add(std::string_view field, std::int64_t count, std::int64_t line);
  /// A value that is listed with a frequency of 0. "More" starts after it too.
  void add_empty_value(std::int64_t value);
  /// A sample with no row for one of a file's groups is still seen through it.
  void adopt_groups_of(const ClassRows& other);

  [[nodiscard]] bool empty() const { return listed_.empty() && adopted_.empty(); }
  [[nodiscard]] std::int64_t size() const { return size_; }

  /// The sample of these classes and those values. Refuses classes that overlap, and what a spreadsheet has mangled.
  [[nodiscard]] Sample sample(const std::vector<Frequency>& values, std::string name) const;

 private:
  struct Row {
    std::string written;
    std::int64_t line = 0;
    std::int64_t count = 0;
  };
  void check_for_day_numbers(const std::vector<Frequency>& values) const;

  std::map<ClassLabel, Row> listed_;
  std::set<ClassLabel> adopted_;
  std::vector<std::int64_t> empty_values_;
  std::optional<Row> unread_;  ///< the first empty row whose label means nothing
  std::int64_t size_ = 0;
};

/// Refuses a field that stands where a value or a class should, if it is a date or some class that cannot be read.
void check_for_lost_class(std::string_view field, std::int64_t line);

}  // namespace poissonity::reading
