// How a count file is laid out, judged from its opening lines. What they leave in doubt is refused.
#pragma once

#include <optional>

#include "host/io/fields.hpp"
#include "poissonity/read.hpp"

namespace poissonity {

/// The opening of a file, cut into records.
struct Opening {
  char delimiter = kNoDelimiter;
  std::vector<Record> records{};  ///< without comments and empty rows
  std::vector<Record> comments{};
};

/// `complete` says whether `text` is the whole file.
Opening split_opening(std::string_view text, bool complete, const ReadOptions& options);

struct Layout {
  enum class Kind : std::uint8_t {
    list,     ///< every field is an observation
    columns,  ///< one column of observations, or of values beside their frequencies
    wide,
  };
  Kind kind = Kind::columns;
  std::int64_t first_line = 1;  ///< the data start here
  std::size_t width = 0;
  std::size_t value = 0;
  std::optional<std::size_t> frequency{};
  std::optional<std::size_t> group{};
  /// For a wide file: the columns of frequencies with their values, and a column of row totals.
  std::vector<std::pair<std::size_t, std::int64_t>> classes{};
  std::optional<std::size_t> row_total{};
  std::string description{};
  std::vector<std::string> warnings{};
};

Layout layout_of(const Opening& opening, const ReadOptions& options);
Layout wide_layout_of(const Opening& opening, const ReadOptions& options);

/// The column with this name, in any letter case or code page, or at this position from 1.
std::size_t find_column(const std::vector<std::string>& names, std::string_view wanted, std::string_view flag);
/// As in "column 2 (nests)".
std::string column_words(const std::vector<std::string>& names, std::size_t column);
/// The unnamed first column of R and pandas, and the names that it gets when read back.
bool is_index_name(std::string_view name);

}  // namespace poissonity
