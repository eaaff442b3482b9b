#include "host/reading/fields.hpp"

#include <algorithm>

#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

constexpr std::size_t kMostColumns = 1 << 20;

bool is_blank(int c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == '\x1A'; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }

}  // namespace

void trim_in_place(std::string& value) {
  if (value.empty() || (is_digit(value.front()) && is_digit(value.back()))) return;
  std::string_view rest = value;
  for (std::size_t before = 0; before != rest.size();) {
    before = rest.size();
    rest = trim(rest);
    for (const std::string_view space : {"\xC2\xA0", "\xE2\x80\x8B", "\xE2\x80\xAF", "\xEF\xBB\xBF", "\x1A"}) {
      if (rest.starts_with(space)) rest.remove_prefix(space.size());
      if (rest.ends_with(space)) rest.remove_suffix(space.size());
    }
    if (rest.starts_with('\xA0')) rest.remove_prefix(1);
    if (rest.size() > 1 && rest.back() == '\xA0' && static_cast<unsigned char>(rest[rest.size() - 2]) < 0x80)
      rest.remove_suffix(1);
  }
  if (rest.size() != value.size()) value = std::string(rest);
}

std::size_t Record::filled() const {
  return static_cast<std::size_t>(
      std::ranges::count_if(fields, [](const std::string& field) { return !field.empty(); }));
}

std::size_t Record::width() const {
  std::size_t size = fields.size();
  while (size > 0 && fields[size - 1].empty()) --size;
  return size;
}

FieldReader::FieldReader(std::string opening, TextChunks more, char delimiter)
    : chunk_(std::move(opening)), more_(std::move(more)), delimiter_(delimiter) {}

bool FieldReader::refill() {
  const std::string next_chunk = more_ ? more_() : "";
  if (next_chunk.empty()) more_ = nullptr;
  chunk_.erase(0, position_).append(next_chunk);
  position_ = 0;
  return !next_chunk.empty();
}

std::string_view FieldReader::look_ahead(std::size_t size) {
  if (chunk_.size() - position_ < size && more_) refill();
  return std::string_view(chunk_).substr(position_, size);
}

bool FieldReader::starts_comment() {
  if (peek() != '#' && peek() != '/' && peek() != '%' && peek() != '`') return false;
  const std::string_view start = look_ahead(7);
  // A spreadsheet's error values, and a column named #, are fields.
  for (const std::string_view field :
       {"#N/A", "#NA", "#NV", "#DIV/0", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"}) {
    if (start.starts_with(field)) return false;
  }
  if (start.size() > 1 && start[1] == delimiter_ && delimiter_ != kSpaces && delimiter_ != kNoDelimiter) return false;
  return start.starts_with('#') || start.starts_with("//") || start.starts_with("% ") || start.starts_with("```");
}

void FieldReader::skip_blanks() {
  while (is_blank(peek()) && (delimiter_ == kSpaces || peek() != delimiter_)) ++position_;
}

void FieldReader::pass_line_end() {
  if (peek() == '\r') ++position_;
  if (peek() == '\n') ++position_;
  ++line_;
}

void FieldReader::read_quoted(Field& field) {
  field.quoted = true;
  for (++position_;; ++position_) {
    if (peek() == kEnd || field.text.size() > kLongestField)
      refuse("line {}: a quotation mark is never closed; close it or remove it", field.line);
    if (peek() == '"') {
      ++position_;
      if (peek() != '"') return;
    }
    if (peek() == '\r' || (peek() == '\n' && !field.text.ends_with('\r'))) ++line_;
    field.text += static_cast<char>(peek());
  }
}

void FieldReader::read_plain(Field& field) {
  for (int c = peek(); c != kEnd && c != '\n' && c != '\r' && c != delimiter_; ++position_, c = peek()) {
    if (delimiter_ == kSpaces && is_blank(c)) return;
    if (c == '#' && field.text.size() > 1 && is_blank(field.text.back()) && is_digit(field.text[0])) return;
    if (field.text.size() > kLongestField)
      refuse("line {}: a field is longer than {} bytes, so this is no file of counts; check --delimiter", field.line,
             kLongestField);
    field.text += static_cast<char>(c);
  }
}

bool FieldReader::next_field(Field& field) {
  if (at_record_start_ && peek() == kEnd) return false;
  field.text.clear();
  field.line = line_;
  field.quoted = false;
  skip_blanks();
  field.comment = at_record_start_ && starts_comment();
  if (!field.comment) {
    if (peek() == '"') read_quoted(field);
    read_plain(field);
    if (delimiter_ == kSpaces) skip_blanks();
  }
  if (field.comment || (peek() == '#' && (delimiter_ != kSpaces || starts_comment()))) {
    for (; !at_line_end(); ++position_) {
      if (field.comment && field.text.size() < kLongestField) field.text += static_cast<char>(peek());
    }
  }
  trim_in_place(field.text);
  at_record_start_ = field.ends_record = at_line_end();
  if (field.ends_record) pass_line_end();
  if (!field.ends_record && delimiter_ != kSpaces) ++position_;
  return true;
}

/// The fast path for most lines: printable ASCII within the chunk, with no quotes, comments or padding. It consumes
/// nothing if the line is otherwise.
bool FieldReader::read_simple_line(Record& record) {
  const std::string_view rest = std::string_view(chunk_).substr(position_, kLongestField);
  if (!at_record_start_ || delimiter_ == kSpaces || rest.empty() || rest[0] == '/' || rest[0] == '%' || rest[0] == '`')
    return false;
  for (std::size_t at = 0, start = 0, size = 0; at + 1 < rest.size(); ++at) {
    const char c = rest[at];
    const bool ends_line = c == '\n' || (c == '\r' && rest[at + 1] == '\n');
    if (!ends_line && c != delimiter_) {
      if (c < ' ' || c > '~' || c == '"' || c == '#') return false;
      continue;
    }
    if (at > start && (rest[start] == ' ' || rest[at - 1] == ' ')) return false;
    if (size == record.fields.size()) record.fields.emplace_back();
    record.fields[size++].assign(&rest[start], at - start);
    start = at + 1;
    if (!ends_line) continue;
    record.fields.resize(size);
    record.line = line_++;
    record.comment = record.any_quoted = false;
    position_ += start + (c == '\r' ? 1 : 0);
    return true;
  }
  return false;
}

bool FieldSource::next(Record& record) {
  std::size_t size = 0;
  record.any_quoted = false;
  do {
    if (!next_field(scratch_)) return false;
    if (size == 0) record.line = scratch_.line;
    if (size == kMostColumns)
      refuse("line {} has more than {} fields; if they are all observations, give --raw", record.line, kMostColumns);
    if (size == record.fields.size()) record.fields.emplace_back();
    record.fields[size++].swap(scratch_.text);
    record.any_quoted = record.any_quoted || scratch_.quoted;
  } while (!scratch_.ends_record);
  record.fields.resize(size);
  record.comment = scratch_.comment;
  return true;
}

}  // namespace poissonity::reading
