#include "host/report/document.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include "host/support/text.hpp"

namespace poissonity {
namespace {

using Columns = std::vector<std::size_t>;
/// What fits an A4 or letter page at \scriptsize, in characters and in rows.
constexpr std::size_t kWidestLatexGrid = 88;
constexpr std::size_t kLongestLatexGrid = 48;

/// Calls visit(code point, its bytes) for each character of the printable form.
template <class Visit>
void for_each_character(std::string_view words, Visit visit) {
  const std::string valid = printable(words);
  for (std::string_view rest = valid; !rest.empty();) {
    const std::size_t length = utf8_length(rest);
    char32_t code = static_cast<unsigned char>(rest[0]) & (length == 1 ? 0x7FU : 0xFFU >> (length + 1));
    for (std::size_t i = 1; i < length; ++i) code = code << 6U | (static_cast<unsigned char>(rest[i]) & 0x3FU);
    visit(code, rest.substr(0, length));
    rest.remove_prefix(length);
  }
}

std::string markdown_text(std::string_view words) {
  const std::string plain = printable(words);
  const auto in_word = [&](std::size_t i) {
    return i < plain.size() && std::isalnum(static_cast<unsigned char>(plain[i])) != 0;
  };
  std::string escaped;
  for (std::size_t i = 0; i < plain.size(); ++i) {
    const char letter = plain[i];
    if (letter == '<' || letter == '>' || letter == '&') {
      escaped += letter == '<' ? "&lt;" : (letter == '>' ? "&gt;" : "&amp;");
      continue;
    }
    // An underscore inside a word is no mark, and a colon before // would start a link.
    const bool is_mark = std::string_view("\\`*[]|#~$@").find(letter) != std::string_view::npos ||
                         (letter == '_' && !(i > 0 && in_word(i - 1) && in_word(i + 1))) ||
                         (letter == ':' && plain.compare(i, 3, "://") == 0);
    escaped.append(is_mark ? "\\" : "") += letter;
  }
  return escaped;
}

/// `cell(column)` for each column of a panel, joined.
template <class Cell>
std::string line_of(const Columns& columns, std::string_view separator, Cell cell) {
  std::vector<std::string> cells;
  for (const std::size_t column : columns) cells.push_back(cell(column));
  return join(cells, separator);
}

std::string markdown_panel(const Grid& grid, const Columns& columns) {
  std::string lines =
      "| " + line_of(columns, " | ", [&](std::size_t column) { return markdown_text(grid.header[column]); }) + " |\n";
  lines +=
      "|" +
      line_of(columns, "|", [&](std::size_t column) { return std::string(grid.numeric[column] ? "---:" : ":---"); }) +
      "|\n";
  for (const auto& row : grid.rows) {
    lines += "| " +
             line_of(columns, " | ",
                     [&](std::size_t column) {
                       return text("{0}{1}{0}", row[column].bold ? "**" : "", markdown_text(row[column].words));
                     }) +
             " |\n";
  }
  return lines;
}

std::string latex_panel(const Grid& grid, const Columns& columns) {
  const std::string opening = text(
      "\\begin{{center}}\\scriptsize\\setlength{{\\tabcolsep}}{{3pt}}\n\\begin{{tabular}}{{{}}}\n\\hline\n{} "
      "\\\\\n\\hline\n",
      line_of(columns, "", [&](std::size_t column) { return std::string(grid.numeric[column] ? "r" : "l"); }),
      line_of(columns, " & ", [&](std::size_t column) {
        return latex_of(
            {grid.header[column], false, column < grid.latex_header.size() ? grid.latex_header[column] : ""});
      }));
  const std::string closing = "\\hline\n\\end{tabular}\n\\end{center}\n";
  std::string lines = opening;
  for (std::size_t row = 0; row < grid.rows.size(); ++row) {
    if (row > 0 && row % kLongestLatexGrid == 0) lines += closing + opening;
    if (row + grid.footer_rows == grid.rows.size()) lines += "\\hline\n";
    lines += line_of(columns, " & ", [&](std::size_t column) { return latex_of(grid.rows[row][column]); });
    lines += " \\\\\n";
  }
  return lines + closing;
}

}  // namespace

std::string latex_text(std::string_view words) {
  constexpr std::array<std::string_view, 25> kGreek{
      "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta",      "eta",  "theta", "iota",
      "kappa", "lambda", "mu",      "nu",    "xi",      "mathit{o}", "pi",   "rho",   "varsigma",
      "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",       "omega"};
  constexpr std::u32string_view kLacking = U"«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ";
  std::string escaped;
  for_each_character(words, [&](char32_t code, std::string_view bytes) {
    if (code == '\\' || code == '~' || code == '^') {
      escaped += code == '\\' ? "\\textbackslash{}" : (code == '~' ? "\\textasciitilde{}" : "\\textasciicircum{}");
    } else if (code == '<' || code == '>' || code == '|') {
      escaped += code == '<' ? "\\textless{}" : (code == '>' ? "\\textgreater{}" : "\\textbar{}");
    } else if (std::u32string_view(U"&%$#_{}").find(code) != std::u32string_view::npos) {
      escaped.append("\\").append(bytes);
    } else if (code == '[' || code == '*' || code == '`' || (code == '-' && escaped.ends_with('-'))) {
      escaped.append("{").append(bytes).append("}");
    } else if (code >= 0x3B1 && code <= 0x3C9) {
      escaped += text("$\\{}$", kGreek.at(code - 0x3B1));
    } else if ((code < 0x180 && kLacking.find(code) == std::u32string_view::npos) || code == 0x2013 || code == 0x2014) {
      escaped += bytes;
    } else {
      escaped += text("{{[}}U+{:04X}]", static_cast<unsigned>(code));
    }
  });
  return escaped;
}

std::string latex_of(const Grid::Cell& cell) {
  // The braces keep a leading [ or * from the line break before it.
  const std::string words = cell.latex.empty() ? latex_text(cell.words) : "{" + cell.latex + "}";
  return cell.bold ? "\\textbf{" + words + "}" : words;
}

Columns widths_of(const Grid& grid) {
  Columns widths;
  for (const std::string& name : grid.header) widths.push_back(display_width(name));
  for (const auto& row : grid.rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], display_width(row[i].words) + (row[i].bold ? 1 : 0));
  }
  return widths;
}

std::vector<Columns> panels_of(const Grid& grid, const Columns& widths, std::size_t page) {
  Columns repeated(grid.repeated_columns);
  std::iota(repeated.begin(), repeated.end(), 0);
  std::vector<Columns> panels{repeated};
  for (std::size_t column = repeated.size(); column < widths.size(); ++column) {
    std::size_t used = widths[column];
    for (const std::size_t held : panels.back()) used += widths[held] + 2;
    if (!repeated.empty() && panels.back().size() > repeated.size() && used > page) panels.push_back(repeated);
    panels.back().push_back(column);
  }
  return panels;
}

std::size_t display_width(std::string_view words) {
  if (std::ranges::all_of(words, [](unsigned char letter) { return letter < 0x80; })) return words.size();
  std::size_t width = 0;
  for_each_character(words, [&](char32_t code, std::string_view) {
    const bool is_double = (code >= 0x2E80 && code <= 0xD7A3) || (code >= 0xFF01 && code <= 0xFF60) || code >= 0x1F300;
    width += code >= 0x300 && code < 0x370 ? 0U : (is_double ? 2U : 1U);
  });
  return width;
}

std::string rounded_text(const Field& field) {
  if (const auto* words = std::get_if<std::string>(&field)) return *words;
  if (const auto* whole = std::get_if<std::int64_t>(&field)) return std::to_string(*whole);
  const auto* number = std::get_if<double>(&field);
  if (number == nullptr) return "undefined";
  return std::abs(*number) >= 1e5 && std::abs(*number) < 1e10 ? text("{:.0f}", *number) : text("{:.5g}", *number);
}

Grid grid_of(const Table& table) {
  Grid grid{table.columns, std::vector<bool>(table.columns.size(), true)};
  for (const std::vector<Field>& fields : table.rows) {
    std::vector<Grid::Cell>& row = grid.rows.emplace_back();
    for (const Field& field : fields) {
      if (std::holds_alternative<std::string>(field)) grid.numeric[row.size()] = false;
      row.push_back({rounded_text(field)});
    }
  }
  return grid;
}

void Document::start_part() { text_ += text_.empty() ? "" : "\n"; }

void Document::heading(std::string_view words) {
  start_part();
  if (format_ == Format::markdown) text_ += "### " + markdown_text(words) + "\n";
  if (format_ == Format::latex) text_ += "\\subsection*{" + latex_text(words) + "}\n";
  if (format_ == Format::table)
    text_ += join(wrapped(printable(words), kTextWidth), "\n") + "\n" +
             std::string(std::min(display_width(words), kTextWidth), '=') + "\n";
}

void Document::paragraph(std::string_view words) {
  start_part();
  text_ += format_ == Format::table
               ? join(wrapped(printable(words), kTextWidth), "\n") + "\n"
               : (format_ == Format::markdown ? markdown_text(words) : "\\noindent " + latex_text(words)) + "\n";
}

void Document::grid(const Grid& grid) {
  std::vector<std::string> panels;
  if (format_ == Format::table) {
    panels = text_panels(grid);
  } else {
    const bool is_latex = format_ == Format::latex;
    for (const Columns& columns :
         panels_of(grid, widths_of(grid), is_latex ? kWidestLatexGrid : std::numeric_limits<std::size_t>::max()))
      panels.push_back(is_latex ? latex_panel(grid, columns) : markdown_panel(grid, columns));
  }
  for (const std::string& panel : panels) {
    start_part();
    text_ += panel;
  }
}

}  // namespace poissonity
