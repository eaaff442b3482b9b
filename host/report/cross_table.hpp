// A table of numbers whose rows and columns each have nested headings.
#pragma once

#include "host/report/document.hpp"

namespace poissonity {

/// The headings along one side.
struct Margin {
  std::vector<Grid::Cell> facets{};                ///< their kinds, the outermost first, such as the law and then n
  std::vector<std::vector<Grid::Cell>> entries{};  ///< for each row or column, a heading of each kind
  std::size_t named_facet = 0;                     ///< the one whose headings may be long

  /// Whether this entry has the same headings as the one before, down to this facet.
  [[nodiscard]] bool repeats(std::size_t entry, std::size_t facet) const;
};

struct CrossTable {
  Margin down{};
  Margin across{};
  std::vector<std::vector<Grid::Cell>> cells{};  ///< by row
  Grid::Cell caption{};
  std::string label{};
  std::string note{};

  void transpose();
};

/// In plain text or Markdown.
std::string plain_table(const CrossTable& table, Format format);
/// It needs no package, and fits the page of the class article. If it must, it takes a smaller font, numbers its
/// columns and names them beneath, and at last continues in further floats.
std::string latex_float(CrossTable table);

}  // namespace poissonity
