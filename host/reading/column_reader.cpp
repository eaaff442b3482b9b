// Reads a list of observations, columns of them, or a frequency table.
#include <algorithm>

#include "host/reading/collector.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

class ColumnReader {
 public:
  ColumnReader(const Source& source, const Layout& layout, const ReadOptions& options)
      : layout_(layout),
        options_(options),
        collector_(options),
        groups_(layout),
        frequencies_(parser_for("frequency", source, layout, {layout.frequency.value_or(layout.values[0])}, options)) {
    for (const std::size_t column : layout.values)
      values_.push_back(parser_for("count", source, layout, {column}, options));
  }

  void read(const Record& row, std::int64_t empty_rows) {
    if (layout_.header.width() > 1 && is_total(row)) return;
    const std::size_t group = groups_.number_of(row);
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (series_.size() == group * values_.size() + i) series_.push_back({name_of(group, i)});
      Series& series = series_[group * values_.size() + i];
      const std::string_view field = row.at(layout_.values[i]);
      if (empty_rows > 0 && layout_.header.width() == 1) collector_.add_empty_rows(series, empty_rows, row.line);
      if (layout_.frequency) {
        read_class(row, series, values_[i], field);
      } else if (!collector_.observe_class(series, field, row.line)) {
        collector_.observe(series, values_[i].parse(field, row.line), field, row.line);
        series.seen.last_lacks_label = layout_.label && row.at(*layout_.label).empty();
      }
    }
  }

  Contents finish() {
    for (std::size_t column = 0; column < values_.size(); ++column) {
      ClassRows all;
      for (std::size_t i = column; i < series_.size(); i += values_.size()) all.adopt_groups_of(series_[i].classes);
      for (std::size_t i = column; i < series_.size(); i += values_.size()) series_[i].classes.adopt_groups_of(all);
    }
    for (Series& series : series_) collector_.close(std::move(series));
    return collector_.finish();
  }

 private:
  [[nodiscard]] std::string name_of(std::size_t group, std::size_t value) const {
    if (values_.size() == 1) return groups_.name(group);
    const std::size_t column = layout_.values[value];
    const std::string& name = layout_.header.names[column];
    return (layout_.groups.empty() ? "" : groups_.name(group) + ", ") +
           (name.empty() ? std::to_string(column + 1) : name);
  }

  void read_class(const Record& row, Series& series, CountParser& parser, std::string_view field) {
    const std::string_view written = row.at(layout_.frequency.value_or(0));
    const std::optional<std::int64_t> count = frequencies_.parse(written, row.line);
    if (collector_.add_wide_class(series, field, count.value_or(options_.missing == "zero" ? 0 : 1), row.line)) {
      if (!count && options_.missing != "zero")
        refuse("line {}: the frequency of the class {} is missing; write how often it was seen, or 0", row.line,
               quoted_text(field));
      series.sum += count.value_or(0);
      return;
    }
    const std::optional<std::int64_t> value = parser.parse(field, row.line);
    if (value && !count && options_.missing != "zero")
      refuse("line {}: the frequency of the value {} is missing; write how often it was seen, or 0", row.line, *value);
    collector_.add_class(series, value, field, count.value_or(0), row.line);
  }

  /// What one of the columns adds up to so far: in this row's group if it has appeared, or else in all.
  [[nodiscard]] Series sums(std::optional<std::size_t> group, std::size_t value) const {
    Series all;
    for (std::size_t i = group.value_or(0) * values_.size() + value; i < series_.size(); i += values_.size()) {
      all.sum += series_[i].sum;
      all.seen.missing += layout_.frequency ? series_[i].seen.missing : 0;
      all.largest = std::max(all.largest, series_[i].largest);
      if (group) break;
    }
    return all;
  }

  bool is_total(const Record& row) {
    const auto label = std::ranges::find_if(row.fields, is_total_label);
    const bool is_labelled = label != row.fields.end();
    const bool is_blank = layout_.frequency
                              ? row.at(layout_.values[0]).empty()
                              : layout_.label && row.at(*layout_.label).empty() && options_.sum_row.empty();
    if (!is_labelled && !is_blank) return false;
    const std::optional<std::size_t> group = groups_.find(row);
    if (group &&
        std::ranges::any_of(layout_.groups, [&](std::size_t column) { return is_total_label(row.at(column)); }))
      return false;
    for (std::size_t i = 0; i < values_.size(); ++i) {
      const std::string_view written = row.at(layout_.frequency.value_or(layout_.values[i]));
      if (!is_number(written)) return false;
      CountParser parser = layout_.frequency ? frequencies_ : values_[i];
      parser.lift_limit();
      const std::int64_t total = parser.parse(written, row.line).value_or(0);
      const Series above = sums(group, i);
      // A small count in a row without a label may be the sum by chance.
      const bool is_telling = is_labelled || layout_.frequency || (total > above.largest + 1 && total >= 5);
      if (is_telling && (total == above.sum || total == above.sum + above.seen.missing)) continue;
      // "All" may as well be a name, and an empty value a missing one.
      if (!is_labelled || (lowercase(*label) == "all" && !is_total_label(row.at(layout_.values[i])))) return false;
      refuse("line {}: the total is {}, but the rows above add up to {}. Correct the rows, or remove the total.",
             row.line, total, above.sum);
    }
    collector_.note_total_row(row.line);
    return true;
  }

  const Layout& layout_;
  const ReadOptions& options_;
  Collector collector_;
  Groups groups_;
  CountParser frequencies_;
  std::vector<CountParser> values_;
  std::vector<Series> series_;  ///< by group, then by column
};

}  // namespace

Contents read_list(Source& source, const Layout& layout, const ReadOptions& options) {
  Collector collector(options);
  CountParser parser = parser_for("count", source, layout, {}, options);
  Series series;
  bool starts_record = true;
  for (FieldSource::Field field; source.fields->next_field(field); starts_record = field.ends_record) {
    // R prints the position of each line's first element, as in [21].
    const bool is_position = starts_record && field.text.starts_with('[') && field.text.ends_with(']');
    if (field.line < layout.first_line || field.comment || is_position || (field.text.empty() && field.ends_record))
      continue;
    if (!collector.observe_class(series, field.text, field.line))
      collector.observe(series, parser.parse(field.text, field.line), field.text, field.line);
  }
  collector.close(std::move(series));
  return collector.finish();
}

Contents read_columns(Source& source, DataRows& rows, const Layout& layout, const ReadOptions& options) {
  ColumnReader reader(source, layout, options);
  for (Record row; rows.next(row);) reader.read(row, rows.empty_rows());
  return reader.finish();
}

}  // namespace poissonity::reading
