// The rows of a file that hold its data, without its header, comments and footnotes.
#pragma once

#include "host/reading/layout.hpp"

namespace poissonity::reading {

class DataRows {
 public:
  DataRows(Source& source, const Layout& layout)
      : fields_(*source.fields), delimiter_(source.opening.delimiter), layout_(layout) {}

  /// False at the end. Refuses a row of the wrong width, and text among the data.
  bool next(Record& row);
  /// Between the last row and the one before it.
  [[nodiscard]] std::int64_t empty_rows() const { return empty_rows_; }
  /// Up to a few thousand, spread over the whole file.
  [[nodiscard]] Rows some_rows() const { return kept_; }
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  [[nodiscard]] bool is_footnote(const Record& row) const;
  void note_comment(const Record& comment);
  void check_width(const Record& row) const;
  void keep(const Record& row);

  FieldSource& fields_;
  char delimiter_;
  const Layout& layout_;
  std::int64_t empty_rows_ = 0;
  std::int64_t commented_line_ = 0;
  std::optional<Record> footnote_;
  std::vector<Record> kept_;
  unsigned halvings_ = 0;
};

}  // namespace poissonity::reading
