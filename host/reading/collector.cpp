#include "host/reading/collector.hpp"

#include <algorithm>
#include <utility>

#include "host/reading/decoder.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

void check_size(const Series& series, std::int64_t line) {
  if (series.counter.size() + series.classes.size() + (series.last ? 1 : 0) > kMaxSampleSize)
    refuse("line {}: the sample passes the limit of 1,000,000,000 (1e9) observations", line);
}

void mark_missing(Series& series, std::string_view field, std::int64_t count, std::int64_t line) {
  if (series.seen.missing == 0) {
    series.seen.mark = field;
    series.seen.mark_line = line;
  }
  series.seen.missing += count;
}

}  // namespace

void Collector::add_missing(Series& series, std::string_view field, std::int64_t count, std::int64_t line) {
  if (missing_ == 0) first_missing_ = line;
  missing_ += count;
  mark_missing(series, field, count, line);
}

std::optional<std::int64_t> Collector::difference(Series& series, std::int64_t total, std::int64_t line) {
  const std::optional<std::int64_t> before = std::exchange(series.running_total, total);
  if (!before) return std::nullopt;
  if (total < *before) {
    refuse(
        "line {}: the running total falls from {} to {}, but --differences needs one that never falls. Put the oldest "
        "row first, and write NA where the counter was reset or corrected.",
        line, *before, total);
  }
  if (total - *before > kMaxCount)
    refuse("line {}: the running total rises by {}, which is above the limit of {}", line, total - *before,
           grouped(kMaxCount));
  return total - *before;
}

void Collector::observe(Series& series, std::optional<std::int64_t> value, std::string_view field, std::int64_t line) {
  if (!value && !zero_for_missing_) {
    // The difference across a gap would cover two intervals.
    series.running_total.reset();
    add_missing(series, field, 1, line);
    return;
  }
  value = options_.differences ? difference(series, value.value_or(0), line) : value.value_or(0);
  if (!value) return;
  if (series.last) series.counter.append(*series.last);
  if (!series.last) series.seen.first_line = line;
  series.last = value;
  series.seen.last_line = line;
  series.sum += *value;
  series.largest = std::max(series.largest, *value);
  check_size(series, line);
}

void Collector::add_class(Series& series, std::optional<std::int64_t> value, std::string_view field,
                          std::int64_t frequency, std::int64_t line) {
  if (!value && !zero_for_missing_) {
    add_missing(series, field, frequency, line);
    return;
  }
  series.counter.add(value.value_or(0), frequency);
  if (frequency == 0) series.classes.add_empty_value(value.value_or(0));
  series.sum += frequency;
  check_size(series, line);
}

bool Collector::add_wide_class(Series& series, std::string_view field, std::int64_t frequency,
                               std::int64_t line) const {
  const auto is_digit = [](char letter) { return letter >= '0' && letter <= '9'; };
  if (std::ranges::all_of(field, is_digit) || options_.differences || is_missing(field) || is_number(field))
    return false;
  if (!series.classes.add(field, frequency, line)) {
    check_for_lost_class(field, line);
    return false;
  }
  check_size(series, line);
  return true;
}

bool Collector::observe_class(Series& series, std::string_view field, std::int64_t line) const {
  if (!add_wide_class(series, field, 1, line)) return false;
  if (parse_class_label(field) == ClassLabel())
    refuse("line {}: among observations, {} does not say where its class starts; write it as in 5+", line,
           quoted_text(field));
  return true;
}

void Collector::add_empty_rows(Series& series, std::int64_t count, std::int64_t line) {
  for (std::int64_t row = 0; row < count && zero_for_missing_; ++row) observe(series, 0, "", line);
  if (!zero_for_missing_) mark_missing(series, "", count, line - count);
}

void Collector::close(Series&& series) {
  if (series.last && options_.sum_row == "skip") {
    if (2 * *series.last != series.sum)
      refuse(
          "line {}: --sum-row skip needs a last row that is the sum of the others, but it is {} and they add up to {}",
          series.seen.last_line, *series.last, series.sum - *series.last);
  } else if (series.last) {
    series.counter.append(*series.last);
  }
  has_legacy_names_ = has_legacy_names_ || !is_utf8(series.name);
  std::string name = legacy_readings(series.name)[0];
  if (series.counter.size() + series.classes.size() == 0) {
    empty_samples_.push_back(std::move(name));
    return;
  }
  contents_.samples.push_back({series.classes.empty()
                                   ? series.counter.sample(std::move(name))
                                   : series.classes.sample(series.counter.frequencies(), std::move(name)),
                               std::move(series.seen)});
}

Contents Collector::finish() {
  if (contents_.samples.empty()) {
    refuse("it holds no counts{}. {}", missing_ > 0 ? ", only missing values" : "",
           options_.differences ? "A difference needs two running totals in a row."
                                : "A test needs at least one observation.");
  }
  std::vector<std::string>& warnings = contents_.warnings;
  if (missing_ > 0)
    warnings.push_back(text("{} missing value{} left out, the first on line {}", missing_,
                            missing_ == 1 ? " was" : "s were", first_missing_));
  if (total_line_ > 0)
    warnings.push_back(text("the total row on line {} is the sum of the others, and was left out", total_line_));
  if (has_legacy_names_)
    warnings.emplace_back("the names are not UTF-8, and were read as Windows-1252; give --encoding if that is wrong");
  constexpr std::size_t kMostNamed = 10;
  for (std::size_t i = 0; i < std::min(empty_samples_.size(), kMostNamed); ++i)
    warnings.push_back(text("the sample {} has no observations, and was left out", quoted_text(empty_samples_[i])));
  if (empty_samples_.size() > kMostNamed)
    warnings.push_back(
        text("in all, {} samples have no observations", grouped(static_cast<std::int64_t>(empty_samples_.size()))));
  return std::move(contents_);
}

std::string name_in(const Record& row, const std::vector<std::size_t>& columns, std::string_view separator) {
  std::string name;
  for (std::size_t i = 0; i < columns.size(); ++i) name.append(i > 0 ? separator : "").append(row.at(columns[i]));
  return name;
}

std::optional<std::size_t> Groups::find(const Record& row) {
  // No field holds this character, so different combinations have different keys.
  key_ = name_in(row, columns_, "\x01");
  // A no-break space looks like any other.
  for (std::size_t at = 0; (at = key_.find("\xC2\xA0", at)) != std::string::npos;) key_.replace(at, 2, " ");
  const auto found = numbers_.find(key_);
  return found == numbers_.end() ? std::nullopt : std::optional(found->second);
}

std::size_t Groups::number_of(const Record& row) {
  if (columns_.empty() && !names_.empty()) return 0;
  if (const std::optional<std::size_t> number = find(row)) return *number;
  names_.push_back(name_in(row, columns_));
  return numbers_[key_] = names_.size() - 1;
}

CountParser parser_for(std::string_view what, const Source& source, const Layout& layout,
                       const std::vector<std::size_t>& columns, const ReadOptions& options) {
  CountParser parser(what, what == "count" ? kMaxCount : kMaxSampleSize,
                     options.decimal.empty() ? '\0' : options.decimal[0], source.opening.delimiter);
  if (options.differences) parser.lift_limit();
  for (const Record& row : layout.header.rows) {
    for (const std::size_t column : columns) parser.learn(row.at(column));
    for (std::size_t column = 0; column < row.fields.size() && columns.empty(); ++column)
      parser.learn(row.fields[column]);
  }
  return parser;
}

}  // namespace poissonity::reading
