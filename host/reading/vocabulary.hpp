// What a column's name suggests about its contents. A name is evidence, and seldom decides alone.
#pragma once

#include <cstdint>
#include <string_view>

namespace poissonity::reading {

enum class Meaning : std::uint8_t {
  unknown,
  index,       ///< the unnamed first column of R and pandas, and the names that it gets when read back
  identifier,  ///< id, serial
  year,
  time,   ///< day, week, date
  label,  ///< site, plot, gene
  value,  ///< the first column of a frequency table
  count,
  frequency,
  running_total,
};

Meaning meaning_of(std::string_view name);
inline bool is_index_name(std::string_view name) { return meaning_of(name) == Meaning::index; }
inline bool is_frequency_name(std::string_view name) { return meaning_of(name) == Meaning::frequency; }
/// Whether such a column says which row this is, and not what was counted in it.
inline bool names_rows(Meaning meaning) { return meaning >= Meaning::index && meaning <= Meaning::label; }

/// What laboratories write where they could not count, such as TNTC. No column has such a name.
bool is_no_count_mark(std::string_view field);
/// A word such as "lost", which may stand for a count or name a column.
bool is_remark(std::string_view field);

}  // namespace poissonity::reading
