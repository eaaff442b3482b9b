// Markdown tables, and those of database shells.
#include <algorithm>

#include "host/reading/numbers.hpp"
#include "host/reading/pasted.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

constexpr std::size_t kLongestRuledLine = 1 << 24;

bool is_rule(std::string_view line) {
  return line.find_first_not_of("|+-=: \t") == std::string_view::npos &&
         line.find_first_of("|+") != std::string_view::npos && line.find_first_of("-=") != std::string_view::npos;
}

std::string plain_cell(std::string_view cell) {
  cell = trim(cell);
  for (const std::string_view mark : {"**", "__", "*", "`"}) {
    if (cell.size() > 2 * mark.size() && cell.starts_with(mark) && cell.ends_with(mark))
      cell = cell.substr(mark.size(), cell.size() - 2 * mark.size());
  }
  std::string plain;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    if (cell[i] == '\\' && i + 1 < cell.size() && std::string_view("|_*#").find(cell[i + 1]) != std::string_view::npos)
      ++i;
    plain.append(cell[i] == '"' ? 2 : 1, cell[i]);
  }
  return plain.empty() || plain.find_first_of("|\"#%/") != std::string::npos ? '"' + plain + '"' : plain;
}

class RuleRemover {
 public:
  RuleRemover(std::string start, TextChunks more) : held_(std::move(start)), more_(std::move(more)) {}

  std::string operator()() {
    std::string lines;
    while (lines.empty() && (more_ || !held_.empty())) {
      const std::string chunk = more_ ? more_() : "";
      held_ += chunk;
      if (chunk.empty()) more_ = nullptr;
      if (chunk.empty() && !held_.empty() && !held_.ends_with('\n')) held_ += '\n';
      for (std::size_t at = 0; (at = held_.find('\r', at)) != std::string::npos && at + 1 < held_.size(); ++at) {
        if (held_[at + 1] != '\n') held_[at] = '\n';
      }
      std::size_t start = 0;
      for (std::size_t end = 0; (end = held_.find('\n', start)) != std::string::npos; start = end + 1)
        lines += plain_line(trim(std::string_view(held_).substr(start, end - start))) + '\n';
      held_.erase(0, start);
      if (held_.size() > kLongestRuledLine)
        refuse("a line of the table is longer than {} bytes; save the data as CSV", grouped(kLongestRuledLine));
    }
    return lines;
  }

 private:
  std::string plain_line(std::string_view line) {
    if (line.find('|') == std::string_view::npos) return is_number(line) ? std::string(line) : "# ";
    // Below the first rule, | - | - | is a row of missing values.
    if (is_rule(line) && (!has_rule_ || line.find("---") != std::string_view::npos)) {
      has_rule_ = true;
      return "# ";
    }
    if (line.starts_with('|')) line.remove_prefix(1);
    if (line.ends_with('|') && !line.ends_with("\\|")) line.remove_suffix(1);
    std::vector<std::string> cells;
    for (std::size_t start = 0, end = 0; start <= line.size(); start = ++end) {
      while (end < line.size() && (line[end] != '|' || (end > 0 && line[end - 1] == '\\'))) ++end;
      cells.push_back(plain_cell(line.substr(start, end - start)));
    }
    return join(cells, "|");
  }

  std::string held_;
  TextChunks more_;
  bool has_rule_ = false;
};

}  // namespace

bool holds_ruled_table(std::string_view start) {
  // The rule stands below the header, which is the first line with a bar.
  const std::size_t header = start.find('|');
  const std::size_t next = start.find_first_not_of("\r\n", start.find_first_of("\r\n", header));
  if (next == std::string_view::npos) return false;
  const std::string_view rule = trim(start.substr(next, start.find_first_of("\r\n", next) - next));
  return is_rule(rule) && (rule.starts_with('|') || rule.find("--") != std::string_view::npos);
}

TextChunks without_rules(std::string start, TextChunks more) { return RuleRemover(std::move(start), std::move(more)); }

}  // namespace poissonity::reading
