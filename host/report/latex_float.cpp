// A cross table on LaTeX's page. Lengths are in points, and are estimated on the high side.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/report/cross_table.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

/// The least text area of the class article, on A4 or letter paper.
constexpr double kPageWidth = 345;
constexpr double kPageHeight = 535;
constexpr double kColumnGap = 6;
constexpr int kSmallestFont = 8;

/// Of Computer Modern, in ems.
double ems_of(const Grid::Cell& cell) {
  const bool is_latex = !cell.latex.empty();
  double ems = 0;
  bool in_command = false;
  for (const char letter : is_latex ? cell.latex : cell.words) {
    const auto is_among = [&](std::string_view letters) { return letters.find(letter) != std::string_view::npos; };
    const auto byte = static_cast<unsigned char>(letter);
    // A command counts as one symbol.
    const bool is_unseen =
        (is_latex && is_among("${}^_")) || (in_command && std::isalpha(byte) != 0) || (byte & 0xC0U) == 0x80;
    in_command = is_latex && (letter == '\\' || (in_command && std::isalpha(byte) != 0));
    if (is_unseen) continue;
    if (is_among("il.,:")) {
      ems += 0.3;
    } else if (is_among("fjrst()_- ")) {
      ems += 0.42;
    } else {
      ems += is_among("mw=+%\\") || std::isupper(byte) != 0 || byte >= 0x80 ? 0.85 : 0.55;
    }
  }
  return cell.bold ? 1.15 * ems : ems;
}

/// Some neighbouring rows or columns.
struct Stretch {
  std::size_t first = 0;
  std::size_t end = 0;
};

/// Calls visit(stretch) for each heading of this facet above these columns.
template <class Visit>
void for_each_span(const Margin& across, std::size_t facet, Stretch columns, Visit visit) {
  for (std::size_t first = columns.first, end = first; first < columns.end; first = end) {
    for (++end; end < columns.end && across.repeats(end, facet);) ++end;
    visit(Stretch{first, end});
  }
}

class FloatWriter {
 public:
  explicit FloatWriter(CrossTable table)
      : table_(std::move(table)), note_(latex_text(table_.note)), note_ems_(ems_of({table_.note})) {
    if (stub_ems() * kSmallestFont > 0.6 * kPageWidth) number(table_.down);
    if (width_of(all_columns()) > kPageWidth && has_long_headings()) number(table_.across);
    for (font_ = 10; font_ > kSmallestFont && !fits_whole();) --font_;
  }

  [[nodiscard]] std::string str() const {
    std::string floats = opening(true);
    const std::size_t rows = table_.cells.size();
    const double room = lines_on_a_page();
    double used = 0;
    for (const Stretch columns : panels()) {
      for (std::size_t first = 0, end = 0; first < rows; first = end) {
        if (used > 0 && used + lines_for(rows - first) > room) {
          floats += "\\end{table}\n" + opening(false);
          used = 0;
        }
        end = std::min(rows, first + static_cast<std::size_t>(std::max(room - lines_for(0), 10.0)));
        floats += (used > 0 ? "\\medskip\n" : "") + tabular({first, end}, columns);
        used += lines_for(end - first);
      }
    }
    return floats + "\\smallskip\n\\parbox{\\linewidth}{\\raggedright " + note_ + "}\n\\end{table}\n";
  }

 private:
  [[nodiscard]] Stretch all_columns() const { return {0, table_.across.entries.size()}; }
  [[nodiscard]] int leading() const { return font_ == kSmallestFont ? font_ + 1 : font_ + 2; }

  /// Puts numbers in place of the margin's long headings, and their key before the note.
  void number(Margin& margin) {
    std::vector<std::string> names;
    std::string key;
    for (std::vector<Grid::Cell>& entry : margin.entries) {
      Grid::Cell& heading = entry[margin.named_facet];
      const auto place = std::ranges::find(names, latex_of(heading)) - names.begin();
      const std::string mark = text("({})", numbered_ + place + 1);
      if (place == std::ssize(names)) {
        names.push_back(latex_of(heading));
        key += text("{}{}~{}", key.empty() ? "" : "; ", mark,
                    heading.latex.empty() ? breakable(names.back()) : names.back());
        note_ems_ += ems_of(heading) + 4;
      }
      heading = {mark};
    }
    numbered_ += std::ssize(names);
    note_ = key + ". " + note_;
  }

  static std::string breakable(std::string_view words) {
    std::string broken;
    for (const char letter : words)
      broken += letter == ',' && words.size() > 40 ? ",\\allowbreak{}" : std::string(1, letter);
    return broken;
  }

  [[nodiscard]] bool has_long_headings() const {
    return std::ranges::any_of(table_.across.entries,
                               [&](const auto& entry) { return ems_of(entry[table_.across.named_facet]) > 4; });
  }

  [[nodiscard]] double stub_ems() const {
    double ems = 0;
    for (std::size_t facet = 0; facet < table_.down.facets.size(); ++facet) {
      double widest = ems_of(table_.down.facets[facet]);
      for (const auto& entry : table_.down.entries) widest = std::max(widest, ems_of(entry[facet]));
      ems += widest;
    }
    return ems;
  }

  [[nodiscard]] double width_of(Stretch columns) const {
    std::vector<double> widths(columns.end, 0);
    for (std::size_t column = columns.first; column < columns.end; ++column) {
      for (const auto& row : table_.cells)
        widths[column] = std::max(widths[column], font_ * ems_of(row[column]) + kColumnGap);
    }
    // A heading that is wider than its columns widens the last of them.
    for (std::size_t facet = table_.across.facets.size(); facet-- > 0;) {
      for_each_span(table_.across, facet, columns, [&](Stretch span) {
        double lacking = font_ * ems_of(table_.across.entries[span.first][facet]) + kColumnGap;
        for (std::size_t column = span.first; column < span.end; ++column) lacking -= widths[column];
        widths[span.end - 1] += std::max(lacking, 0.0);
      });
    }
    return std::accumulate(widths.begin(), widths.end(),
                           font_ * stub_ems() + kColumnGap * static_cast<double>(table_.down.facets.size()));
  }

  /// They end where a long heading does, if any of those fits.
  [[nodiscard]] std::vector<Stretch> panels() const {
    std::vector<Stretch> panels;
    for (std::size_t first = 0; first < all_columns().end; first = panels.back().end) {
      Stretch panel{first, first + 1};
      for (std::size_t end = first + 2; end <= all_columns().end && width_of({first, end}) <= kPageWidth; ++end) {
        const auto splits = [&](std::size_t at) {
          return at < all_columns().end && table_.across.repeats(at, table_.across.named_facet);
        };
        if (!splits(end) || splits(panel.end)) panel.end = end;
      }
      panels.push_back(panel);
    }
    return panels;
  }

  /// With the headings, the rules and the space above.
  [[nodiscard]] double lines_for(std::size_t rows) const {
    return static_cast<double>(rows + table_.across.facets.size()) + 1.5;
  }

  /// Beside the caption, at up to 12 points, and the note.
  [[nodiscard]] double lines_on_a_page() const {
    const double caption = 14.5 * std::ceil(11 * (ems_of(table_.caption) + 5) / kPageWidth) + 10;
    return (kPageHeight - caption) / leading() - std::ceil(1.05 * font_ * note_ems_ / kPageWidth);
  }

  [[nodiscard]] bool fits_whole() const {
    return width_of(all_columns()) <= kPageWidth && lines_for(table_.cells.size()) <= lines_on_a_page();
  }

  [[nodiscard]] std::string opening(bool is_first) const {
    std::string lines = "\\begin{table}[htbp]\n\\centering\n";
    const std::string caption = latex_of(table_.caption);
    if (is_first && !caption.empty()) lines += "\\caption{" + caption + "}\n";
    if (is_first && !table_.label.empty()) lines += "\\label{" + table_.label + "}\n";
    if (!is_first) lines += caption.empty() ? "Continued.\\par\n" : "\\tablename~\\thetable, continued.\\par\n";
    return lines +
           text("\\smallskip\\fontsize{{{}}}{{{}}}\\selectfont\\setlength{{\\tabcolsep}}{{3pt}}\n", font_, leading());
  }

  [[nodiscard]] std::string heading_line(std::size_t facet, Stretch columns) const {
    const Margin& across = table_.across;
    std::vector<std::string> cells(table_.down.facets.size());
    if (facet > across.named_facet) {
      cells.back() = "\\multicolumn{1}{r}{" + latex_of(across.facets[facet]) + "}";
    } else if (facet + 1 == across.facets.size()) {
      std::ranges::transform(table_.down.facets, cells.begin(), latex_of);
    }
    for_each_span(across, facet, columns, [&](Stretch span) {
      const std::string heading = latex_of(across.entries[span.first][facet]);
      cells.push_back(span.end - span.first > 1 ? text("\\multicolumn{{{}}}{{c}}{{{}}}", span.end - span.first, heading)
                                                : heading);
    });
    return join(cells, " & ") + " \\\\\n";
  }

  [[nodiscard]] std::string tabular(Stretch rows, Stretch columns) const {
    const Margin& down = table_.down;
    const std::size_t numeric = down.facets.size() - down.named_facet - 1 + columns.end - columns.first;
    const std::string rule = "\\noalign{\\vskip1pt}\\hline\\noalign{\\vskip2pt}\n";
    std::string lines =
        "\\begin{tabular}{" + std::string(down.named_facet + 1, 'l') + std::string(numeric, 'r') + "}\n" + rule;
    for (std::size_t facet = 0; facet < table_.across.facets.size(); ++facet) lines += heading_line(facet, columns);
    lines += rule;
    for (std::size_t row = rows.first; row < rows.end; ++row) {
      std::vector<std::string> cells;
      for (std::size_t facet = 0; facet < down.facets.size(); ++facet)
        cells.push_back(row > rows.first && down.repeats(row, facet) ? "" : latex_of(down.entries[row][facet]));
      for (std::size_t column = columns.first; column < columns.end; ++column)
        cells.push_back(latex_of(table_.cells[row][column]));
      lines += join(cells, " & ") + " \\\\\n";
    }
    return lines + rule + "\\end{tabular}\\par\n";
  }

  CrossTable table_;
  std::string note_;
  double note_ems_;
  std::ptrdiff_t numbered_ = 0;
  int font_ = kSmallestFont;
};

}  // namespace

std::string latex_float(CrossTable table) { return FloatWriter(std::move(table)).str(); }

}  // namespace poissonity
