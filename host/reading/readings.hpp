// Everything that a file could be, each with its weight. This is the one place where readings are compared: the rules
// of layout.hpp choose one, and doubts.hpp speaks up when another weighs more.
#pragma once

#include "host/reading/collector.hpp"
#include "host/reading/column.hpp"

namespace poissonity::reading {

struct Reading {
  enum class Kind : std::uint8_t {
    observations,
    table,
    wide,
    grid,
    events,
    groups,
    running_total,
    sum_row,
    zeros,
    classes
  };

  Kind kind;
  /// The log odds, from names and numbers together, against a plain column of independent counts.
  double weight = 0;
  std::string words{};   ///< as in "a frequency table with its values in column 1"
  std::string remedy{};  ///< the flags for it, or else what to change in the file
  std::size_t value = 0;
  std::optional<std::size_t> frequency{};
  /// Why nobody could mean it, such as a column of years taken for counts; or empty.
  std::string objection{};
  /// Whether a file that fits it better than the rules' reading is refused, and not only warned of.
  bool is_compelling = false;

  [[nodiscard]] bool has_flags() const { return remedy.starts_with("--"); }
};

/// The ways to lay out the file's columns, by its opening rows. `header` may have no rows.
std::vector<Reading> layout_readings(const Opening& opening, const Header& header, const ReadOptions& options);
/// The columns that may name groups among these values, which were pooled. Each is weighed against their having one
/// mean.
std::vector<Reading> group_readings(const Layout& layout, Rows rows);
/// What a sample that was read may be instead, by its values and their order. `name` is its column's.
std::vector<Reading> sample_readings(const Collected& collected, std::string_view name, bool is_dated);

/// The weights that data held in memory share with files. `labels` is what the values' own column or index is called.
double table_weight(const std::vector<Frequency>& table, Meaning labels, Meaning counts);
/// The same where nothing but their positions gives the values, from 0.
double bare_table_weight(const std::vector<double>& counts, Meaning meaning);

}  // namespace poissonity::reading
