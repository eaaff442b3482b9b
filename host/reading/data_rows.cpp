#include "host/reading/data_rows.hpp"

#include "host/reading/column.hpp"
#include "host/reading/numbers.hpp"
#include "host/support/classes.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

/// Between spaces, the row "5 or more 7" is a class and its frequency.
void join_class_words(Record& row) {
  if (row.fields.size() <= 2) return;
  const std::string label = join({row.fields.begin(), row.fields.end() - 1}, " ");
  if (parse_class_label(label)) row.fields = {label, row.fields.back()};
}

}  // namespace

bool DataRows::next(Record& row) {
  empty_rows_ = 0;
  while (fields_.next(row)) {
    if (row.line < layout_.first_line) continue;
    if (delimiter_ == kSpaces && layout_.frequency == 1 && layout_.header.width() == 2) join_class_words(row);
    if (row.comment) {
      note_comment(row);
    } else if (row.width() == 0 && !(row.any_quoted && layout_.header.width() == 1)) {
      ++empty_rows_;
    } else if (is_footnote(row)) {
      if (!footnote_) footnote_ = row;
    } else {
      if (footnote_)
        refuse("line {}: {} stands among the data, and is no count. Remove it, or start it with # as a comment.",
               footnote_->line, quoted_text(footnote_->at(0)));
      check_width(row);
      if (layout_.kind == Layout::Kind::columns && row.fields.size() > 1) keep(row);
      return true;
    }
  }
  return false;
}

std::vector<std::string> DataRows::warnings() const {
  std::vector<std::string> warnings;
  if (commented_line_ > 0)
    warnings.push_back(
        text("line {} was left out as a comment; if it is data, put its first field in quotes", commented_line_));
  if (footnote_)
    warnings.push_back(text("the text from line {} on ({}) was left out as a footnote", footnote_->line,
                            quoted_text(footnote_->at(0))));
  return warnings;
}

/// Lone text after the data, such as a source. In a single column only an empty row sets it apart from a bad value.
bool DataRows::is_footnote(const Record& row) const {
  const std::size_t width = layout_.header.width();
  // pandas ends a printed Series so.
  if (delimiter_ == kSpaces && row.fields.size() > 1 && row.fields[row.fields.size() - 2] == "dtype:") return true;
  const bool needs_numbers = layout_.frequency || layout_.kind == Layout::Kind::wide ||
                             layout_.kind == Layout::Kind::rows || layout_.kind == Layout::Kind::grid;
  if (empty_rows_ == 0 && !footnote_ && (width == 1 || row.fields.size() > 1 || !needs_numbers)) return false;
  const bool is_log = layout_.kind == Layout::Kind::events;
  if (is_log && width == 1 && !is_datum(layout_.header.rows[0].at(0))) return false;
  const auto is_data = [&](const std::string& field) {
    return (is_log ? is_datum(field) : looks_numeric(field)) || is_open_class(field);
  };
  if (delimiter_ == kSpaces && row.fields.size() > width) return !is_data(row.fields[0]) && !is_data(row.fields.back());
  return row.width() == 1 && !is_missing(row.at(0)) && !is_data(row.fields[0]);
}

void DataRows::note_comment(const Record& comment) {
  if (commented_line_ > 0 || layout_.header.width() < 2 || comment.at(0).substr(1, 1) == " ") return;
  Record row;
  std::string line = comment.fields[0].substr(1);
  std::erase(line, '"');
  FieldReader(line, nullptr, delimiter_).next(row);
  if (row.fields.size() == layout_.header.width() && is_datum(row.fields.back())) commented_line_ = comment.line;
}

void DataRows::check_width(const Record& row) const {
  const std::size_t width = layout_.header.width();
  // Samples in rows may differ in size.
  if (layout_.kind == Layout::Kind::rows && !layout_.row_total && (!layout_.header.named || row.width() <= width))
    return;
  // Without delimiters of their own, the fields of a short row cannot be told apart.
  const bool is_short = delimiter_ == kSpaces && row.fields.size() < width && (width > 2 || is_number(row.at(0))) &&
                        layout_.kind != Layout::Kind::grid;
  if (row.fields.size() == width || (row.width() <= width && !is_short)) return;
  refuse(
      "line {} has {} ({}), but the other rows have {}. Put a field that holds the delimiter in quotes, and "
      "write NA for a missing value.",
      row.line, counted(static_cast<std::int64_t>(row.width()), "field"),
      quoted_text(join(row.fields, std::string(1, delimiter_))), width);
}

// By a hash of the line, since every kth row would miss groups that take turns.
void DataRows::keep(const Record& row) {
  constexpr std::size_t kMostKeptFields = 20'000;
  const auto is_kept = [&](const Record& record) {
    return halvings_ == 0 || static_cast<std::uint64_t>(record.line) * 0x9E3779B97F4A7C15U >> (64 - halvings_) == 0;
  };
  if (is_kept(row)) kept_.push_back(row);
  if (kept_.size() * layout_.header.width() <= kMostKeptFields || kept_.size() < 200 || halvings_ == 60) return;
  ++halvings_;
  std::erase_if(kept_, [&](const Record& record) { return !is_kept(record); });
}

}  // namespace poissonity::reading
