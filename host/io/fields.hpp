// Text to fields, one at a time, so that a line of any length takes no memory. CSV libraries read whole
// records, and know neither runs of spaces nor comments.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace poissonity {

/// Delimiters other than a character of their own.
constexpr char kSpaces = ' ';
constexpr char kNoDelimiter = '\n';

struct Record {
  std::vector<std::string> fields{};
  std::int64_t line = 0;
  bool comment = false;  ///< its one field is then the comment's text
  bool any_quoted = false;

  [[nodiscard]] std::size_t filled() const;
  /// Without empty fields at its end.
  [[nodiscard]] std::size_t width() const;
  /// Empty beyond the last field.
  [[nodiscard]] std::string_view at(std::size_t column) const {
    return column < fields.size() ? std::string_view(fields[column]) : std::string_view();
  }
};

class FieldReader {
 public:
  /// Reads `opening`, and then blocks from `more` until it gives an empty one.
  FieldReader(std::string opening, std::function<std::string()> more, char delimiter);

  struct Field {
    std::string text;  ///< trimmed and unquoted
    std::int64_t line = 0;
    bool quoted = false;
    bool comment = false;
    bool ends_record = true;
  };
  /// Both are false at the end.
  bool next(Field& field);
  bool next(Record& record);

 private:
  static constexpr int kEnd = -1;
  int peek() { return position_ < block_.size() || refill() ? static_cast<unsigned char>(block_[position_]) : kEnd; }
  bool refill();
  std::string_view look_ahead(std::size_t size);
  bool starts_comment();
  void skip_blanks();
  bool at_line_end() { return peek() == kEnd || peek() == '\n' || peek() == '\r'; }
  void pass_line_end();
  void read_quoted(Field& field);
  void read_plain(Field& field);

  std::string block_;
  std::size_t position_ = 0;
  std::function<std::string()> more_;
  char delimiter_;
  std::int64_t line_ = 1;
  bool at_record_start_ = true;
  Field scratch_;
};

}  // namespace poissonity
