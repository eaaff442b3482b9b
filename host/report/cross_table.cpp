#include "host/report/cross_table.hpp"

#include <utility>

#include "host/support/text.hpp"

namespace poissonity {

bool Margin::repeats(std::size_t entry, std::size_t facet) const {
  for (std::size_t outer = 0; outer <= facet && entry > 0; ++outer) {
    const Grid::Cell& own = entries[entry][outer];
    const Grid::Cell& before = entries[entry - 1][outer];
    if (own.words != before.words || own.latex != before.latex) return false;
  }
  return entry > 0 && facet + 1 < facets.size();
}

void CrossTable::transpose() {
  std::swap(down, across);
  std::vector<std::vector<Grid::Cell>> turned(down.entries.size());
  for (std::vector<Grid::Cell>& row : cells) {
    for (std::size_t i = 0; i < row.size(); ++i) turned[i].push_back(std::move(row[i]));
  }
  cells = std::move(turned);
}

std::string plain_table(const CrossTable& table, Format format) {
  Grid grid{.repeated_columns = table.down.facets.size()};
  for (const Grid::Cell& facet : table.down.facets) {
    grid.numeric.push_back(grid.header.size() > table.down.named_facet);
    grid.header.push_back(facet.words);
  }
  for (const std::vector<Grid::Cell>& entry : table.across.entries) {
    std::vector<std::string> parts;
    for (std::size_t facet = 0; facet < entry.size(); ++facet) {
      if (entry[facet].words.empty()) continue;
      parts.push_back((facet > table.across.named_facet ? table.across.facets[facet].words + " = " : "") +
                      entry[facet].words);
    }
    grid.header.push_back(join(parts, ", "));
    grid.numeric.push_back(true);
  }
  for (std::size_t row = 0; row < table.cells.size(); ++row) {
    std::vector<Grid::Cell>& cells = grid.rows.emplace_back(table.down.entries[row]);
    for (std::size_t facet = 0; facet < cells.size() && table.down.repeats(row, facet); ++facet) cells[facet] = {};
    cells.insert(cells.end(), table.cells[row].begin(), table.cells[row].end());
  }
  Document document(format);
  if (!table.caption.words.empty()) document.heading(table.caption.words);
  document.grid(grid);
  document.paragraph(table.note);
  return document.str();
}

}  // namespace poissonity
