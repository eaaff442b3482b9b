// Reads a file across its rows: each a sample's frequencies, each a sample's observations, or all one sample.
#include <algorithm>

#include "host/reading/collector.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

class MatrixReader {
 public:
  MatrixReader(const Source& source, const Layout& layout, const ReadOptions& options)
      : layout_(layout),
        options_(options),
        is_wide_(layout.kind == Layout::Kind::wide),
        columns_(layout.values),
        collector_(options),
        cells_(parser_for(is_wide_ ? "frequency" : "count", source, layout, layout.values, options)),
        totals_(cells_) {
    totals_.lift_limit();
  }

  void read(const Record& row) {
    // Under no header, a row may be longer than any of the first.
    for (; !is_wide_ && width_ < row.fields.size(); ++width_) columns_.push_back(width_);
    column_sums_.resize(columns_.size());
    if (is_total(row)) return;
    if (layout_.kind == Layout::Kind::rows && samples_ == kMostRowSamples)
      refuse("line {}: the file passes the limit of {} samples; split it into several", row.line,
             grouped(kMostRowSamples));
    Series own{layout_.groups.empty() ? std::to_string(samples_ + 1) : name_in(row, layout_.groups)};
    const std::int64_t sum = is_wide_ ? read_frequencies(row, own)
                                      : read_observations(row, layout_.kind == Layout::Kind::grid ? pooled_ : own);
    if (const auto total = layout_.row_total ? totals_.parse(row.at(*layout_.row_total), row.line) : std::nullopt;
        total && *total != sum)
      refuse("line {}: the total is {}, but the row adds up to {}. Correct the row, or remove the column of totals.",
             row.line, *total, sum);
    ++samples_;
    if (layout_.kind != Layout::Kind::grid) collector_.close(std::move(own));
  }

  Contents finish() {
    if (layout_.kind == Layout::Kind::grid) collector_.close(std::move(pooled_));
    Contents contents = collector_.finish();
    if (blank_line_ > 0)
      contents.warnings.push_back(text("empty frequencies were read as 0, the first on line {}", blank_line_));
    return contents;
  }

 private:
  bool is_total(const Record& row) {
    const std::optional<std::size_t> column = layout_.groups.empty() ? layout_.label : layout_.groups[0];
    const std::string_view label = column ? row.at(*column) : "";
    const bool is_blank = column && label.empty() && samples_ >= 2 && options_.sum_row != "keep";
    if (!is_total_label(label) && !is_blank) return false;
    bool adds_up = !is_blank || std::ranges::any_of(column_sums_, [](std::int64_t sum) { return sum > 0; });
    for (std::size_t i = 0; i < columns_.size(); ++i)
      adds_up = adds_up && totals_.parse(row.at(columns_[i]), row.line).value_or(0) == column_sums_[i];
    if (adds_up) collector_.note_total_row(row.line);
    if (adds_up || is_blank || lowercase(label) == "all") return adds_up;
    refuse("line {}: the total row does not add up. Correct the rows, or remove the total.", row.line);
  }

  std::int64_t frequency_of(std::string_view value, std::string_view field, std::int64_t line) {
    const std::optional<std::int64_t> count = cells_.parse(field, line);
    if (!count && options_.missing != "zero") {
      if (!field.empty())
        refuse("line {}: the frequency of the value {} is {}; write how often it was seen, or 0", line,
               printable(value), quoted_text(field));
      if (blank_line_ == 0) blank_line_ = line;
    }
    return count.value_or(0);
  }

  std::int64_t read_frequencies(const Record& row, Series& series) {
    for (const std::size_t column : layout_.open_classes) {
      const std::string& name = layout_.header.names[column];
      const std::int64_t count = row.at(column).empty() ? 0 : frequency_of(name, row.at(column), row.line);
      const std::int64_t header_line = layout_.first_line - 1;
      if (!collector_.add_wide_class(series, class_in_header(name), count, header_line) && count > 0)
        refuse("line {}: {} must be a whole number or a class; {}", header_line, quoted_text(name), kClassForms);
      series.sum += count;
    }
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const std::string_view field = row.at(columns_[i]);
      const std::int64_t count = frequency_of(std::to_string(layout_.classes[i]), field, row.line);
      collector_.add_class(series, layout_.classes[i], field, count, row.line);
      column_sums_[i] += count;
    }
    return series.sum;
  }

  std::int64_t read_observations(const Record& row, Series& series) {
    // Empty cells at the end of a row make a smaller sample, unless they are to be zeros.
    std::size_t size = columns_.size();
    while (size > 0 && row.at(columns_[size - 1]).empty() &&
           (options_.missing != "zero" || columns_[size - 1] >= row.fields.size()))
      --size;
    std::int64_t sum = 0;
    for (std::size_t i = 0; i < size; ++i) {
      const std::string_view field = row.at(columns_[i]);
      const std::optional<std::int64_t> count = cells_.parse(field, row.line);
      collector_.observe(series, count, field, row.line);
      // Running totals, which may be far larger, have no sums to check.
      sum += options_.differences ? 0 : count.value_or(0);
      column_sums_[i] += options_.differences ? 0 : count.value_or(0);
    }
    return sum;
  }

  const Layout& layout_;
  const ReadOptions& options_;
  bool is_wide_;
  std::vector<std::size_t> columns_;
  std::size_t width_ = layout_.header.width();
  Collector collector_;
  CountParser cells_;
  CountParser totals_;
  Series pooled_;
  std::vector<std::int64_t> column_sums_;
  std::size_t samples_ = 0;
  std::int64_t blank_line_ = 0;
};

}  // namespace

Contents read_matrix(Source& source, DataRows& rows, const Layout& layout, const ReadOptions& options) {
  MatrixReader reader(source, layout, options);
  for (Record row; rows.next(row);) reader.read(row);
  return reader.finish();
}

}  // namespace poissonity::reading
