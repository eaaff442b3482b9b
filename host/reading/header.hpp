// Which of a file's opening records names its columns, and where its data start.
#pragma once

#include <span>

#include "host/reading/source.hpp"

namespace poissonity::reading {

using Names = std::vector<std::string>;
using Rows = std::span<const Record>;

struct Header {
  Names names{};  ///< one for each column, and empty where it has none
  bool named = false;
  Rows rows{};          ///< the opening's data
  std::string doubt{};  ///< another line that may be the header, with the flag that says so

  [[nodiscard]] std::size_t width() const { return names.size(); }
  /// The column with this name, in any letter case or code page, or at this position from 1.
  [[nodiscard]] std::size_t find(std::string_view wanted, std::string_view flag) const;
  /// As in "column 2 (nests)".
  [[nodiscard]] std::string words(std::size_t column) const;
  [[nodiscard]] std::string listed() const;
  /// What to type after --column, quoted for a shell if need be.
  [[nodiscard]] std::string argument(std::size_t column) const;
};

/// `opening` must outlive the result. Its rows are empty if the file has no data.
Header find_header(const Opening& opening, const ReadOptions& options);

/// `column` and `columns` as one list, and likewise `by`.
Names chosen_columns(const ReadOptions& options);
Names chosen_groups(const ReadOptions& options);

}  // namespace poissonity::reading
