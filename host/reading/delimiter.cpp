// Which character separates the fields.
#include <algorithm>
#include <span>

#include "host/reading/dates.hpp"
#include "host/reading/numbers.hpp"
#include "host/reading/source.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

Opening split(std::string_view opening_text, bool complete, char delimiter, std::int64_t skipped_lines) {
  Opening opening{delimiter};
  FieldReader reader(std::string(opening_text), nullptr, delimiter);
  try {
    for (Record record; opening.records.size() < kMostOpeningRecords && reader.next(record);) {
      if (record.line > skipped_lines && (record.comment || record.filled() > 0))
        (record.comment ? opening.comments : opening.records).push_back(record);
    }
  } catch (const InputError&) {
    // A wrong guess, or a cut through a quoted field, can leave a quotation open. The real pass reports a real one.
    return opening;
  }
  // The text may stop in the middle of its last line, which a short line can spare, and of its last field.
  if (!complete && opening.records.size() < kMostOpeningRecords && !opening.records.empty()) {
    constexpr std::size_t kLongLine = 1000;
    std::vector<std::string>& last = opening.records.back().fields;
    last.size() > kLongLine&& opening.records.size() < 5 ? last.pop_back() : opening.records.pop_back();
  }
  return opening;
}

/// Evidence for one delimiter.
struct Score {
  std::size_t rows = 0;  ///< that it cuts cleanly into fields, one of them a number or a date
  bool has_header = false;
};

Score score_of(const Opening& opening) {
  const auto is_miscut = [&](const std::string& field) {
    const bool dangling = opening.delimiter == kSpaces && (field.ends_with(',') || field.ends_with(';'));
    return dangling || (opening.delimiter == ',' && field.find(' ') != std::string::npos &&
                        field.find_first_not_of("0123456789 ") == std::string::npos && !is_number(field));
  };
  Score score;
  if (std::ranges::all_of(opening.records, [](const Record& record) { return record.fields.size() < 2; })) return score;
  std::size_t header_width = 0;
  for (const Record& record : opening.records) {
    const bool has_number = std::ranges::any_of(record.fields, is_number) ||
                            (opening.delimiter != kSpaces && std::ranges::any_of(record.fields, is_moment));
    if (record.fields.size() > 1 && has_number && std::ranges::none_of(record.fields, is_miscut) && score.rows++ == 0)
      score.has_header = header_width == record.fields.size();
    if (!has_number) header_width = record.fields.size();
  }
  return score;
}

/// Whether the commas or spaces that would cut these lines belong to numbers instead, as in 3,0 and 1,200.
bool holds_spelled_numbers(const Opening& lines, const Opening& cut, const Score& score) {
  if (score.has_header || (cut.delimiter != ',' && cut.delimiter != kSpaces)) return false;
  std::size_t plain = 0;
  std::size_t numbers = 0;
  bool all_zero_decimals = true;
  bool headed = false;
  std::optional<Record> example;
  for (const Record& line : lines.records) {
    const std::string& field = line.fields[0];
    if (is_missing(field)) continue;
    const std::size_t mark = field.find(cut.delimiter);
    if (!is_number(field) && numbers > 0) return false;
    if (!is_number(field)) {
      headed = mark == std::string::npos;
      continue;
    }
    ++numbers;
    plain += mark == std::string::npos ? 1U : 0U;
    if (mark == std::string::npos) continue;
    all_zero_decimals = all_zero_decimals && field.find_first_not_of('0', mark + 1) == std::string::npos;
    if (!example) example = line;
  }
  if (!example || numbers < 2) return false;
  const bool all_counts = std::ranges::all_of(
      lines.records, [](const Record& line) { return !is_number(line.fields[0]) || may_be_count(line.fields[0]); });
  if (all_zero_decimals || plain >= 2 || (headed && all_counts && cut.delimiter == ',')) return true;
  if (plain == 1 && all_counts) {
    refuse(
        "line {}: {} is ambiguous: it may be one number or several. Give --delimiter none if each line holds one "
        "count, or --raw if they are separate counts.",
        example->line, quoted_text(example->fields[0]));
  }
  return false;
}

/// Whether most records have this many fields.
bool is_usual_width(const Opening& opening, std::size_t width) {
  return 2 * static_cast<std::size_t>(
                 std::ranges::count(opening.records, width, [](const Record& row) { return row.fields.size(); })) >
         opening.records.size();
}

/// An event log may hold no number at all, so it is cut where that shows a header with the column's name.
std::optional<Opening> split_at_name(std::string_view opening_text, bool complete, const std::string& name) {
  for (const char delimiter : {'\t', ';', '|', ',', kSpaces}) {
    Opening opening = split(opening_text, complete, delimiter, 0);
    for (const Record& row : std::span(opening.records).first(std::min<std::size_t>(opening.records.size(), 20))) {
      if (std::ranges::count(row.fields, lowercase(name), lowercase) == 0 || is_number(name)) continue;
      if (row.fields.size() == 1) return split(opening_text, complete, kNoDelimiter, 0);
      if (is_usual_width(opening, row.fields.size())) return opening;
    }
  }
  return std::nullopt;
}

char named_delimiter(std::string_view name) {
  if (name == "tab" || name == "\\t") return '\t';
  if (name == "space") return kSpaces;
  if (name == "none") return kNoDelimiter;
  if (name.size() != 1 || std::string_view(",;|:\t ").find(name[0]) == std::string_view::npos)
    refuse("the delimiter is {}, but must be one of , ; | : tab, space and none", quoted_text(name));
  return name[0];
}

}  // namespace

Opening split_opening(std::string_view opening_text, bool complete, const ReadOptions& options) {
  // Spreadsheets may declare the delimiter on a first line of its own.
  const std::string_view start = opening_text.substr(opening_text.starts_with('"') ? 1 : 0, 5);
  const bool declared = start.size() == 5 && lowercase(start.substr(0, 4)) == "sep=";
  if (!options.delimiter.empty() || declared)
    return split(opening_text, complete,
                 named_delimiter(options.delimiter.empty() ? start.substr(4) : options.delimiter), declared ? 1 : 0);

  if (auto named = options.events.empty() ? std::nullopt : split_at_name(opening_text, complete, options.events))
    return std::move(*named);
  Opening lines = split(opening_text, complete, kNoDelimiter, 0);
  const auto moments =
      std::ranges::count_if(lines.records, [](const Record& line) { return is_moment(line.fields[0]); });
  if (2 * static_cast<std::size_t>(moments) > lines.records.size()) return lines;

  std::vector<std::pair<Opening, Score>> candidates;
  std::size_t most_rows = 0;
  for (const char delimiter : {'\t', ';', '|', ',', kSpaces}) {
    Opening opening = split(opening_text, complete, delimiter, 0);
    const Score score = score_of(opening);
    most_rows = std::max(most_rows, score.rows);
    candidates.emplace_back(std::move(opening), score);
  }
  for (auto& [cut, score] : candidates) {
    const std::size_t width = cut.records.empty() ? 0 : cut.records.back().fields.size();
    const bool is_text_table = most_rows == 0 && cut.delimiter != kSpaces && width > 1 && is_usual_width(cut, width);
    if (is_text_table &&
        std::ranges::none_of(lines.records, [](const Record& line) { return is_number(line.fields[0]); }))
      return std::move(cut);
  }
  std::erase_if(candidates, [&](const auto& candidate) { return 2 * candidate.second.rows <= most_rows; });
  if (candidates.empty()) return lines;
  const auto headed =
      std::ranges::find_if(candidates, [](const auto& candidate) { return candidate.second.has_header; });
  auto& [cut, score] = headed != candidates.end() ? *headed : candidates.front();
  const auto single = static_cast<std::size_t>(std::ranges::count_if(
      cut.records, [](const Record& record) { return record.fields.size() == 1 && is_number(record.fields[0]); }));
  if (options.raw || options.rows) return std::move(cut);
  return (single > score.rows && !score.has_header) || holds_spelled_numbers(lines, cut, score) ? std::move(lines)
                                                                                                : std::move(cut);
}

}  // namespace poissonity::reading
