// How a count file is laid out: by the flags, or else by fixed rules. What those leave open is refused.
#pragma once

#include <optional>

#include "host/reading/header.hpp"

namespace poissonity::reading {

struct Layout {
  enum class Kind : std::uint8_t {
    list,     ///< every field is an observation
    columns,  ///< columns of observations, or of values beside their frequencies
    wide,     ///< a sample's frequencies in each row
    rows,     ///< a sample's observations in each row
    grid,     ///< one sample, among labels and totals
    events,
  };
  Kind kind = Kind::columns;
  Header header{};
  std::int64_t first_line = 1;        ///< the data start here
  std::vector<std::size_t> values{};  ///< the columns that are read; for events, the key, or a date and a time
  std::optional<std::size_t> frequency{};
  std::vector<std::size_t> groups{};  ///< the columns that name the samples
  /// A column that is filled in every row of data, so that a row without it stands out.
  std::optional<std::size_t> label{};
  std::optional<std::size_t> row_total{};
  /// For a wide file: the value of each column that is read, and the columns of wider classes.
  std::vector<std::int64_t> classes{};
  std::vector<std::size_t> open_classes{};
  std::string description{};
  std::vector<std::string> warnings{};
};

/// Thrown where the rules cannot choose. The message gives the reason alone.
struct Ambiguous {
  std::string reason;
};

/// Each needs a header that has rows.
Layout column_layout(Header found, const ReadOptions& options);
Layout event_layout(Header found, const ReadOptions& options);
Layout grid_layout(Header found, const ReadOptions& options);
Layout wide_layout(const Opening& opening, const ReadOptions& options);

/// A wide file's name for a class, without a prefix such as the C of C5+.
std::string_view class_in_header(std::string_view name);

/// The columns of --by, each once.
std::vector<std::size_t> group_columns(const Header& header, const ReadOptions& options);

}  // namespace poissonity::reading
