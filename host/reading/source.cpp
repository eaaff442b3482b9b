#include "host/reading/source.hpp"

#include <algorithm>
#include <deque>
#include <istream>

#include "host/reading/decoder.hpp"
#include "host/reading/numbers.hpp"
#include "host/reading/pasted.hpp"
#include "host/reading/workbook.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

constexpr std::size_t kOpeningBytes = 1 << 16;

/// Reads the opening records ahead, and then gives them again before the rest.
class Replay final : public FieldSource {
 public:
  /// `pads` makes short records as wide as the opening's widest, since a sheet leaves empty cells out.
  Replay(std::unique_ptr<FieldSource> fields, Opening& opening, bool pads) : rest_(std::move(fields)) {
    std::size_t bytes = 0;
    for (Record record; opening.records.size() < kMostOpeningRecords &&
                        (bytes < 16 * kOpeningBytes || opening.records.size() < 5) && rest_->next(record);) {
      for (const std::string& field : record.fields) bytes += field.size() + 1;
      if (pads) width_ = std::max(width_, record.fields.size());
      if (record.filled() > 0) opening.records.push_back(record);
      held_.push_back(record);
    }
    for (Record& record : opening.records) pad(record);
  }

  bool next_field(Field& field) override {
    if (column_ == current_.fields.size()) {
      if (held_.empty() && !rest_->next(current_)) return false;
      if (!held_.empty()) {
        current_ = std::move(held_.front());
        held_.pop_front();
      }
      pad(current_);
      column_ = 0;
    }
    field.text.swap(current_.fields[column_++]);
    field.line = current_.line;
    field.quoted = current_.any_quoted;
    field.comment = false;
    field.ends_record = column_ == current_.fields.size();
    return true;
  }

 private:
  void pad(Record& record) const { record.fields.resize(std::max(record.fields.size(), width_)); }

  std::unique_ptr<FieldSource> rest_;
  std::deque<Record> held_;
  Record current_;
  std::size_t column_ = 0;
  std::size_t width_ = 0;
};

/// Adds to `start` until it is longer than `wanted`. Returns whether the text ended first.
bool read_ahead(std::string& start, const TextChunks& chunks, std::size_t wanted) {
  while (start.size() <= wanted) {
    const std::string chunk = chunks();
    if (chunk.empty()) return true;
    start += chunk;
  }
  return false;
}

Source delimited_source(std::string start, TextChunks chunks, const ReadOptions& options) {
  // Neither a long preamble of comments nor the long rows of a matrix may hide the first rows.
  const bool is_grid = options.rows || options.raw;
  Source source;
  const std::vector<Record>& records = source.opening.records;
  for (std::size_t wanted = kOpeningBytes; wanted <= (options.rows ? 1024 : 64) * kOpeningBytes; wanted *= 4) {
    const bool complete = read_ahead(start, chunks, wanted);
    source.opening = split_opening(start, complete, options);
    const bool is_one_long_line = !options.rows && !records.empty() && records.back().fields.size() > 1000 &&
                                  (!is_grid || (records.size() == 1 && is_number(records[0].fields.back())));
    if (complete || records.size() >= (is_grid ? 5 : 3) || is_one_long_line) break;
  }
  source.fields = std::make_unique<FieldReader>(std::move(start), std::move(chunks), source.opening.delimiter);
  return source;
}

}  // namespace

Source open_source(std::istream& input, const ReadOptions& options) {
  std::string signature(4, '\0');
  input.read(signature.data(), static_cast<std::streamsize>(signature.size()));
  signature.resize(static_cast<std::size_t>(input.gcount()));
  if (signature == "PK\x03\x04") {
    Source source = open_workbook(signature, input, options.sheet);
    source.opening.delimiter = '\t';
    source.fields = std::make_unique<Replay>(std::move(source.fields), source.opening, true);
    return source;
  }
  const auto decoder = std::make_shared<Decoder>(signature, input, options.encoding);
  if (!options.sheet.empty())
    refuse("--sheet is {}, but this is a text file, which has no sheets; leave the flag out",
           quoted_text(options.sheet));
  TextChunks chunks = [decoder] { return decoder->next_chunk(); };
  std::string start;
  read_ahead(start, chunks, kOpeningBytes);
  if (options.delimiter.empty() && starts_literal(start)) {
    Source source = open_literal(std::move(start), std::move(chunks));
    source.fields = std::make_unique<Replay>(std::move(source.fields), source.opening, false);
    return source;
  }
  if (!options.delimiter.empty() || !holds_ruled_table(start))
    return delimited_source(std::move(start), std::move(chunks), options);
  ReadOptions with_bars = options;
  with_bars.delimiter = "|";
  return delimited_source("", without_rules(std::move(start), std::move(chunks)), with_bars);
}

}  // namespace poissonity::reading
