// Grids and paragraphs in plain text, fitted to a terminal.
#include <algorithm>
#include <numeric>

#include "host/report/document.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

using Lines = std::vector<std::string>;
using Widths = std::vector<std::size_t>;

/// Each piece keeps the space or the mark that ends it.
Lines pieces_of(std::string_view words, std::string_view breaks) {
  Lines pieces;
  for (std::size_t start = 0, end = 0; start < words.size(); start = end) {
    // A line does not break beside the = of "n = 40".
    do {
      end = std::min(words.find_first_of(breaks, end), words.size() - 1) + 1;
    } while (end < words.size() && (words.substr(end, 2) == "= " || words.substr(0, end).ends_with(" = ")));
    pieces.emplace_back(words.substr(start, end - start));
  }
  return pieces;
}

std::size_t widest_piece(std::string_view words, std::string_view breaks) {
  std::size_t widest = 0;
  for (const std::string& piece : pieces_of(words, breaks)) widest = std::max(widest, display_width(trim(piece)));
  return widest;
}

std::string without_trailing_spaces(std::string line) { return line.erase(line.find_last_not_of(' ') + 1); }

/// A cell's lines. A word that is wider than its column is broken after commas, and else anywhere.
Lines cell_lines(const std::string& words, std::size_t width) {
  if (display_width(words) <= width) return {words};
  Lines lines;
  for (const std::string& line : wrapped(words, width, widest_piece(words, " ") > width ? " ," : " ")) {
    lines.emplace_back();
    for (std::string_view rest = line; !rest.empty();) {
      const std::string character(rest.substr(0, utf8_length(rest)));
      if (!lines.back().empty() && display_width(lines.back() + character) > width) lines.emplace_back();
      lines.back() += character;
      rest.remove_prefix(character.size());
    }
  }
  return lines;
}

std::size_t line_width(const Widths& widths) {
  return std::accumulate(widths.begin(), widths.end(), 2 * widths.size()) - 2;
}

/// Narrows the widest columns first, each down to its floor, until `excess` is gone.
void narrow(Widths& widths, const Widths& floors, std::size_t& excess) {
  for (; excess > 0; --excess) {
    std::size_t widest = widths.size();
    for (std::size_t i = 0; i < widths.size(); ++i) {
      if (widths[i] > floors[i] && (widest == widths.size() || widths[i] > widths[widest])) widest = i;
    }
    if (widest == widths.size()) return;
    --widths[widest];
  }
}

Widths fitted_widths(const Grid& grid) {
  Widths widths = widths_of(grid);
  if (line_width(widths) <= kTextWidth) return widths;
  const Widths of_cells = widths_of({Lines(widths.size()), grid.numeric, grid.rows});
  Widths of_words = of_cells;
  for (std::size_t i = 0; i < widths.size(); ++i) {
    const std::size_t of_header = widest_piece(grid.header[i], " ");
    widths[i] = std::max(of_cells[i], of_header);
    if (!grid.numeric[i]) of_words[i] = 0;
    for (const auto& row : grid.rows)
      of_words[i] = std::max(of_words[i], grid.numeric[i] ? 0 : widest_piece(row[i].words, " ,"));
    of_words[i] = std::max(of_words[i], of_header);
  }
  // With panels, a line need only hold the repeated columns and any one other.
  const std::size_t repeated = grid.repeated_columns;
  Widths line(widths.begin(), repeated > 0 ? widths.begin() + static_cast<std::ptrdiff_t>(repeated) : widths.end());
  Widths floors(of_words.begin(), of_words.begin() + std::ssize(line));
  for (std::size_t i = line.size(); i < widths.size(); ++i)
    widths[i] = std::min(widths[i], grid.numeric[i] ? std::max(of_cells[i], kTextWidth / 2) : kTextWidth / 2);
  const std::size_t other =
      line.size() < widths.size() ? *std::max_element(widths.begin() + std::ssize(line), widths.end()) + 2 : 0;
  std::size_t excess = std::max(line_width(line) + other, kTextWidth) - kTextWidth;
  narrow(line, floors, excess);
  for (std::size_t i = 0; i < line.size(); ++i) floors[i] = grid.numeric[i] ? line[i] : 8;
  narrow(line, floors, excess);
  std::ranges::copy(line, widths.begin());
  return widths;
}

std::string text_row(const Grid& grid, const Widths& widths, const Widths& columns, const Lines& cells,
                     bool is_header) {
  std::vector<Lines> lines;
  std::size_t height = 1;
  for (const std::size_t column : columns)
    height = std::max(height, lines.emplace_back(cell_lines(printable(cells[column]), widths[column])).size());
  std::string row;
  for (std::size_t level = 0; level < height; ++level) {
    std::string line;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      // A header sits on its rule.
      const std::size_t own = level - (is_header ? height - lines[i].size() : 0);
      const std::string words = own < lines[i].size() ? lines[i][own] : "";
      const std::string gap(widths[columns[i]] - std::min(display_width(words), widths[columns[i]]), ' ');
      line.append(i > 0 ? "  " : "").append(grid.numeric[columns[i]] ? gap + words : words + gap);
    }
    row += without_trailing_spaces(line) + "\n";
  }
  return row;
}

}  // namespace

std::vector<std::string> wrapped(std::string_view words, std::size_t width, std::string_view breaks) {
  Lines lines(1);
  for (const std::string& piece : pieces_of(words, breaks)) {
    if (!lines.back().empty() && display_width(lines.back()) + display_width(trim(piece)) > width) lines.emplace_back();
    lines.back() += piece;
  }
  for (std::string& line : lines) line = without_trailing_spaces(line);
  return lines;
}

std::vector<std::string> text_panels(const Grid& grid) {
  const Widths widths = fitted_widths(grid);
  Lines rules;
  for (const std::size_t width : widths) rules.emplace_back(width, '-');
  Lines panels;
  for (const Widths& columns : panels_of(grid, widths, kTextWidth)) {
    const std::string rule = text_row(grid, widths, columns, rules, false);
    std::string& panel = panels.emplace_back(text_row(grid, widths, columns, grid.header, true) + rule);
    Lines cells(widths.size());
    for (std::size_t row = 0; row < grid.rows.size(); ++row) {
      if (row + grid.footer_rows == grid.rows.size()) panel += rule;
      for (const std::size_t column : columns)
        cells[column] = (grid.rows[row][column].bold ? "*" : "") + grid.rows[row][column].words;
      panel += text_row(grid, widths, columns, cells, false);
    }
  }
  return panels;
}

}  // namespace poissonity
