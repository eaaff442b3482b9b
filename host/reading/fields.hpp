// Text to fields, one at a time, so that a line of any length takes no memory. CSV libraries read whole
// records, and know neither runs of spaces nor comments.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace poissonity::reading {

/// Delimiters other than a character of their own.
constexpr char kSpaces = ' ';
constexpr char kNoDelimiter = '\n';
constexpr std::size_t kLongestField = 1 << 20;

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

/// Text, a pasted list and a workbook all come to this.
class FieldSource {
 public:
  struct Field {
    std::string text{};  ///< trimmed and unquoted
    std::int64_t line = 0;
    bool quoted = false;
    bool comment = false;
    bool ends_record = true;
  };

  FieldSource() = default;
  FieldSource(const FieldSource&) = delete;
  FieldSource& operator=(const FieldSource&) = delete;
  FieldSource(FieldSource&&) = delete;
  FieldSource& operator=(FieldSource&&) = delete;
  virtual ~FieldSource() = default;

  /// Both are false at the end.
  virtual bool next_field(Field& field) = 0;
  virtual bool next(Record& record);

 private:
  Field scratch_;
};

/// Gives an empty chunk at the end.
using TextChunks = std::function<std::string()>;

/// Also of the no-break and zero-width spaces that come with text pasted from a page.
void trim_in_place(std::string& value);

class FieldReader final : public FieldSource {
 public:
  /// Reads `opening`, and then `more`, which may be null.
  FieldReader(std::string opening, TextChunks more, char delimiter);

  bool next_field(Field& field) override;
  bool next(Record& record) override { return read_simple_line(record) || FieldSource::next(record); }

 private:
  static constexpr int kEnd = -1;
  int peek() { return position_ < chunk_.size() || refill() ? static_cast<unsigned char>(chunk_[position_]) : kEnd; }
  bool refill();
  std::string_view look_ahead(std::size_t size);
  bool starts_comment();
  void skip_blanks();
  bool at_line_end() { return peek() == kEnd || peek() == '\n' || peek() == '\r'; }
  void pass_line_end();
  bool read_simple_line(Record& record);
  void read_quoted(Field& field);
  void read_plain(Field& field);

  std::string chunk_;
  std::size_t position_ = 0;
  TextChunks more_;
  char delimiter_;
  std::int64_t line_ = 1;
  bool at_record_start_ = true;
};

}  // namespace poissonity::reading
