// A report for people: headings, paragraphs and grids, in plain text, Markdown or LaTeX.
// Whatever it is given stays text, unless it is given as LaTeX.
#pragma once

#include "poissonity/report.hpp"

namespace poissonity {

/// Plain text fits a terminal of this many columns.
constexpr std::size_t kTextWidth = 80;

struct Grid {
  struct Cell {
    std::string words{};
    bool bold = false;    ///< marked with * in plain text
    std::string latex{};  ///< in place of the words, in that format
  };
  std::vector<std::string> header{};
  std::vector<bool> numeric{};  ///< per column: whether it is set flush right
  std::vector<std::vector<Cell>> rows{};
  std::size_t footer_rows = 0;  ///< the last rows, set apart by a rule
  /// If not 0, a grid too wide for a page is cut into panels that each repeat this many columns.
  std::size_t repeated_columns = 0;
  std::vector<std::string> latex_header{};
};

/// Numbers rounded for reading.
Grid grid_of(const Table& table);
std::string rounded_text(const Field& field);

class Document {
 public:
  explicit Document(Format format) : format_(format) {}
  [[nodiscard]] Format format() const { return format_; }

  void heading(std::string_view words);
  void paragraph(std::string_view words);
  void grid(const Grid& grid);
  [[nodiscard]] std::string str() const { return text_; }

 private:
  void start_part();

  Format format_;
  std::string text_;
};

/// What each column needs.
std::vector<std::size_t> widths_of(const Grid& grid);
/// The columns of each panel, for a page of this width.
std::vector<std::vector<std::size_t>> panels_of(const Grid& grid, const std::vector<std::size_t>& widths,
                                                std::size_t page);
std::vector<std::string> text_panels(const Grid& grid);
/// Lines that end after one of the `breaks`. A longer word stays whole.
std::vector<std::string> wrapped(std::string_view words, std::size_t width, std::string_view breaks = " ");

/// It needs no package. A character that pdfLaTeX's standard fonts lack is written as its code.
std::string latex_text(std::string_view words);
std::string latex_of(const Grid::Cell& cell);

/// In columns of a terminal.
std::size_t display_width(std::string_view words);

}  // namespace poissonity
