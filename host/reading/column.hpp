// What a column holds, by the opening rows.
#pragma once

#include <optional>

#include "host/reading/header.hpp"
#include "host/reading/vocabulary.hpp"

namespace poissonity::reading {

struct Column {
  enum class Content : std::uint8_t { empty, text, moments, measurements, counts };

  Column(Rows rows, std::size_t at, std::string_view name = "");

  [[nodiscard]] bool is_numeric() const { return content >= Content::measurements; }
  /// By one from row to row.
  [[nodiscard]] bool counts_up() const;
  [[nodiscard]] bool holds_years() const;

  std::size_t position;
  Meaning meaning;
  Content content = Content::empty;  ///< of at least half of its values
  std::size_t present = 0;           ///< values that are neither missing nor the label of a total
  std::size_t distinct = 0;
  std::vector<double> numbers{};  ///< without those of total rows
};

bool is_total_row(const Record& row);
/// Whether a field is meant as a date or a time, or else as a number.
bool is_datum(std::string_view field);

}  // namespace poissonity::reading
