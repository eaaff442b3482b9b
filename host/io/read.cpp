// Streams a file's rows into histograms, once its layout is known.
#include "poissonity/read.hpp"

#include <algorithm>
#include <fstream>

#include "host/io/counter.hpp"
#include "host/io/decoder.hpp"
#include "host/io/layout.hpp"
#include "host/io/numbers.hpp"
#include "host/support/atomic_file.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

constexpr std::size_t kOpeningBytes = 1 << 16;

class Collector {
 public:
  Collector(const Opening& opening, const Layout& layout, char decimal)
      : layout_(layout),
        delimiter_(opening.delimiter),
        values_("count", kMaxCount, decimal, delimiter_),
        frequencies_("frequency", kMaxSampleSize, decimal, delimiter_) {
    for (const Record& record : opening.records) {
      for (std::size_t column = 0; column < record.fields.size() && record.line >= layout.first_line; ++column) {
        if (layout.kind == Layout::Kind::list || (layout.kind == Layout::Kind::columns && column == layout.value))
          values_.learn(record.fields[column]);
        if (column == layout.frequency || (layout.kind == Layout::Kind::wide && column != layout.group))
          frequencies_.learn(record.fields[column]);
      }
    }
  }

  void read_list(FieldReader& reader) {
    Group& all = group("");
    bool starts_record = true;
    for (FieldReader::Field field; reader.next(field); starts_record = field.ends_record) {
      // R prints the position of each line's first element, as in [21].
      const bool is_position = starts_record && field.text.starts_with('[') && field.text.ends_with(']');
      if (field.line < layout_.first_line || field.comment || is_position || (field.text.empty() && field.ends_record))
        continue;
      add(all, values_.parse(field.text, field.line), 1, field.line);
    }
  }

  void read_rows(FieldReader& reader) {
    bool after_gap = false;
    for (Record row; reader.next(row);) {
      if (row.line < layout_.first_line) continue;
      if (row.comment) {
        note_comment(row);
      } else if (row.width() == 0 && !(row.any_quoted && layout_.width == 1)) {
        after_gap = true;
      } else if (is_footnote(row, after_gap)) {
        if (!footnote_) footnote_ = row;
      } else {
        if (footnote_)
          refuse("line {}: {} stands among the data, and is no count. Remove it, or start it with # as a comment.",
                 footnote_->line, quoted_text(footnote_->at(0)));
        check_width(row);
        layout_.kind == Layout::Kind::wide ? read_wide_row(row) : read_row(row);
        after_gap = false;
      }
    }
  }

  Dataset finish() {
    Dataset data{{}, layout_.description, layout_.warnings};
    std::vector<std::string>& warnings = data.warnings;
    if (missing_ > 0)
      warnings.push_back(text("{} missing value{} left out, the first on line {}", missing_,
                              missing_ == 1 ? " was" : "s were", first_missing_));
    if (blank_line_ > 0)
      warnings.push_back(text("empty frequencies were read as 0, the first on line {}", blank_line_));
    if (total_line_ > 0) warnings.push_back(text("the total row on line {} adds up, and was left out", total_line_));
    if (commented_line_ > 0)
      warnings.push_back(
          text("line {} was left out as a comment; if it is data, put its first field in quotes", commented_line_));
    if (footnote_)
      warnings.push_back(text("the text from line {} on ({}) was left out as a footnote", footnote_->line,
                              quoted_text(footnote_->at(0))));
    if (!std::ranges::all_of(groups_, is_utf8, &Group::name))
      warnings.emplace_back("the names are not UTF-8, and were read as Windows-1252; give --encoding if that is wrong");
    for (const Group& one : groups_) {
      const std::string name = legacy_readings(one.name)[0];
      if (one.counter.size() > 0) data.samples.push_back(Sample::from_frequencies(one.counter.frequencies(), name));
      if (one.counter.size() == 0 && groups_.size() > 1)
        warnings.push_back(text("the sample {} has no observations, and was left out", quoted_text(name)));
    }
    if (data.samples.empty())
      refuse("it holds no counts{}. A test needs at least one observation.",
             missing_ > 0 ? ", only missing values" : "");
    return data;
  }

 private:
  struct Group {
    std::string name;
    Counter counter{};
    std::int64_t sum = 0;      ///< of the column that a total row would add up
    std::int64_t missing = 0;  ///< the frequency of missing values, which such a total may include
  };

  Group& group(std::string_view name) {
    if (current_ < groups_.size() && groups_[current_].name == name) return groups_[current_];
    const auto [entry, is_new] = positions_.try_emplace(std::string(name), groups_.size());
    if (is_new) groups_.push_back({entry->first});
    return groups_[current_ = entry->second];
  }

  void add(Group& to, std::optional<std::int64_t> value, std::int64_t count, std::int64_t line) {
    if (!value) {
      if (missing_ == 0) first_missing_ = line;
      missing_ += count;
      to.missing += layout_.frequency ? count : 0;
      return;
    }
    to.counter.add(*value, count);
    to.sum += layout_.frequency ? count : *value;
    if (to.counter.size() > kMaxSampleSize)
      refuse("line {}: the sample passes the limit of 1,000,000,000 (1e9) observations", line);
  }

  /// Lone text after the data, such as a source. In a single column only an empty row sets it apart from a bad value.
  [[nodiscard]] bool is_footnote(const Record& row, bool after_gap) const {
    if (!after_gap && !footnote_ &&
        (layout_.width == 1 || row.fields.size() > 1 || (!layout_.frequency && layout_.kind != Layout::Kind::wide)))
      return false;
    const auto is_data = [](const std::string& field) { return looks_numeric(field) || is_open_class(field); };
    if (delimiter_ == kSpaces && row.fields.size() > layout_.width)
      return !is_data(row.fields[0]) && !is_data(row.fields.back());
    return row.width() == 1 && !is_missing(row.at(0)) && !is_data(row.fields[0]);
  }

  void note_comment(const Record& comment) {
    if (commented_line_ > 0 || layout_.width < 2 || comment.at(0).substr(1, 1) == " ") return;
    Record row;
    std::string line = comment.fields[0].substr(1);
    std::erase(line, '"');
    FieldReader(line, nullptr, delimiter_).next(row);
    if (row.fields.size() == layout_.width && is_number(row.fields.back())) commented_line_ = comment.line;
  }

  void check_width(const Record& row) const {
    // Without delimiters of their own, the fields of a short row cannot be told apart.
    const bool is_short =
        delimiter_ == kSpaces && row.fields.size() < layout_.width && (layout_.width > 2 || is_number(row.at(0)));
    if (row.fields.size() == layout_.width || (row.width() <= layout_.width && !is_short)) return;
    refuse(
        "line {} has {} fields ({}), but the other rows have {}. Put a field that holds the delimiter in quotes, and "
        "write NA for a missing value.",
        row.line, row.width(), quoted_text(join(row.fields, std::string(1, delimiter_))), layout_.width);
  }

  void read_row(const Record& row) {
    const std::string_view name = layout_.group ? row.at(*layout_.group) : "";
    if (layout_.width > 1 && is_total_row(row, name)) return;
    const std::optional<std::int64_t> value = values_.parse(row.at(layout_.value), row.line);
    const std::optional<std::int64_t> count =
        layout_.frequency ? frequencies_.parse(row.at(*layout_.frequency), row.line) : 1;
    if (value && !count)
      refuse("line {}: the frequency of the value {} is missing; write how often it was seen, or 0", row.line, *value);
    add(group(name), value, count.value_or(0), row.line);
  }

  bool is_total_row(const Record& row, std::string_view name) {
    const auto label = std::ranges::find_if(row.fields, is_total_label);
    const bool unlabelled = layout_.frequency && row.at(layout_.value).empty();
    const std::string_view written = row.at(layout_.frequency.value_or(layout_.value));
    if ((label == row.fields.end() && !unlabelled) || !is_number(written)) return false;
    const auto own = positions_.find(std::string(name));
    if (layout_.group && own != positions_.end() && is_total_label(name)) return false;
    Group sums;
    for (const Group& one : own != positions_.end() ? std::span(groups_).subspan(own->second, 1) : std::span(groups_)) {
      sums.sum += one.sum;
      sums.missing += one.missing;
    }
    CountParser parser = layout_.frequency ? frequencies_ : values_;
    parser.lift_limit();
    const std::int64_t total = parser.parse(written, row.line).value_or(0);
    if (total == sums.sum || total == sums.sum + sums.missing) {
      total_line_ = row.line;
      return true;
    }
    // "All" may as well be a name, and an empty value a missing one.
    if (label == row.fields.end() || (lowercase(*label) == "all" && !is_total_label(row.at(layout_.value))))
      return false;
    refuse("line {}: the total is {}, but the rows above add up to {}. Correct the rows, or remove the total.",
           row.line, total, sums.sum);
  }

  void read_wide_row(const Record& row) {
    Group sample{layout_.group ? std::string(row.at(*layout_.group)) : std::to_string(groups_.size() + 1)};
    const bool is_total = is_total_label(sample.name);
    bool adds_up = true;
    class_sums_.resize(layout_.classes.size());
    std::vector<std::int64_t> counts;
    for (const auto& [column, value] : layout_.classes) {
      const std::optional<std::int64_t> count = frequencies_.parse(row.at(column), row.line);
      if (!count && !row.at(column).empty())
        refuse("line {}: the frequency of the value {} is {}; write how often it was seen, or 0", row.line, value,
               quoted_text(row.at(column)));
      if (!count && blank_line_ == 0) blank_line_ = row.line;
      adds_up = adds_up && count.value_or(0) == class_sums_[counts.size()];
      counts.push_back(count.value_or(0));
      add(sample, value, counts.back(), row.line);
    }
    if (const auto total = layout_.row_total ? frequencies_.parse(row.at(*layout_.row_total), row.line) : std::nullopt;
        total && *total != sample.counter.size()) {
      refuse("line {}: the total is {}, but the row adds up to {}. Correct the row, or remove the column of totals.",
             row.line, *total, sample.counter.size());
    }
    if (is_total && adds_up) total_line_ = row.line;
    if (is_total && adds_up) return;
    if (is_total && lowercase(sample.name) != "all")
      refuse("line {}: the total row does not add up. Correct the rows, or remove the total.", row.line);
    for (std::size_t i = 0; i < counts.size(); ++i) class_sums_[i] += counts[i];
    groups_.push_back(std::move(sample));
  }

  const Layout& layout_;
  char delimiter_;
  CountParser values_;
  CountParser frequencies_;
  std::vector<Group> groups_;
  std::unordered_map<std::string, std::size_t> positions_;
  std::size_t current_ = 0;
  std::vector<std::int64_t> class_sums_;
  std::int64_t missing_ = 0;
  std::int64_t first_missing_ = 0;
  std::int64_t total_line_ = 0;
  std::int64_t blank_line_ = 0;
  std::int64_t commented_line_ = 0;
  std::optional<Record> footnote_;
};

void check(const ReadOptions& options) {
  if (!options.decimal.empty() && options.decimal != "." && options.decimal != ",")
    refuse("the decimal mark is {}, but must be . or ,", quoted_text(options.decimal));
  const bool chosen = !options.column.empty() || !options.frequency.empty();
  if (options.wide && chosen)
    refuse("--wide takes the values from the header, so it does not go with --column or --frequency");
  if (options.raw && (chosen || options.wide || !options.by.empty()))
    refuse("--raw reads every number as an observation, so it does not go with --column, --frequency, --by or --wide");
}

Dataset read(std::istream& input, const ReadOptions& options) {
  Decoder decoder(input, options.encoding);
  std::string start;
  bool complete = false;
  Opening opening;
  // A long preamble of comments must not hide the first rows.
  for (std::size_t wanted = kOpeningBytes; !complete && opening.records.size() < 3 && wanted <= 64 * kOpeningBytes;
       wanted *= 4) {
    while (!complete && start.size() <= wanted) {
      const std::string block = decoder.next_block();
      complete = block.empty();
      start += block;
    }
    opening = split_opening(start, complete, options);
    if (!opening.records.empty() && opening.records.back().fields.size() > 1000) break;
  }
  const Layout layout = options.wide ? wide_layout_of(opening, options) : layout_of(opening, options);
  Collector collector(opening, layout, options.decimal.empty() ? '\0' : options.decimal[0]);
  FieldReader reader(
      std::move(start), [&] { return decoder.next_block(); }, opening.delimiter);
  layout.kind == Layout::Kind::list ? collector.read_list(reader) : collector.read_rows(reader);
  return collector.finish();
}

}  // namespace

Dataset read_samples(std::istream& input, const std::string& name, const ReadOptions& options) {
  check(options);
  try {
    return read(input, options);
  } catch (const InputError& error) {
    refuse("{}: {}", printable(name), error.what());
  }
}

Dataset read_samples(const std::filesystem::path& file, const ReadOptions& options) {
  std::ifstream input = open_file(file, "data file");
  return read_samples(input, file.string(), options);
}

}  // namespace poissonity
