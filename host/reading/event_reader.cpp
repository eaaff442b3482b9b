// Reads a log with one event in each row, and counts the events by key or by span.
#include <algorithm>
#include <cmath>

#include "host/reading/column.hpp"
#include "host/reading/timeline.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

using KeyCounts = std::unordered_map<std::string, std::int64_t>;

/// Keys that are whole numbers or days, as a flag would count them: its span, and how many spans have no key.
struct Gaps {
  std::string span;
  double empty = 0;
};

std::optional<Gaps> gaps_among(const KeyCounts& keys, const CountParser& parser, const ReadOptions& options) {
  std::vector<std::string> all;
  for (const auto& entry : keys) all.push_back(entry.first);
  ReadOptions by_span = options;
  const std::optional<Moment> first = any_moment(all[0]);
  by_span.per = !first ? "1" : (first->length > kDay ? "month" : "day");
  if (!std::ranges::all_of(all, [&](const std::string& key) { return first ? is_moment(key) : may_be_count(key); }))
    return std::nullopt;
  try {
    Timeline timeline(by_span, parser, all);
    for (const std::string& key : all) timeline.add(0, key, 0);
    Contents unused;
    return Gaps{by_span.per, timeline.finish(unused).spans() - static_cast<double>(all.size())};
  } catch (const InputError&) {
    // Dates in doubt may have gaps under some order. Numbers too far apart for spans are identifiers.
    return first ? std::optional(Gaps{by_span.per, -1}) : std::nullopt;
  }
}

/// A key with no event has no row, so its count of 0 is lost.
std::string doubt_about_zeros(const KeyCounts& keys, const CountParser& parser, const Layout& layout,
                              const ReadOptions& options) {
  const std::string column = layout.header.words(layout.values[0]);
  const std::string& first = keys.begin()->first;
  if (any_moment(first).value_or(Moment()).has_time ||
      (is_number(first) && Column(layout.header.rows, layout.values[0]).content == Column::Content::measurements))
    return text(
        "the events were counted for each exact value of {}, so no count is 0. To count them in equal spans, give "
        "--per {}",
        column, is_number(first) ? "SPAN" : "1min, 1h or the like");
  if (const std::optional<Gaps> gaps = gaps_among(keys, parser, options)) {
    if (gaps->empty == 0) return "";
    const std::string extent = gaps->empty < 0 ? "may have gaps"
                                               : text("has gaps: {} between its first and last, with no events",
                                                      counted(std::llround(gaps->empty), "value"));
    return text("{} {}. They were not counted, so no count is 0. To count them, give --per {}", column, extent,
                gaps->span);
  }
  double events = 0;
  for (const auto& entry : keys) events += static_cast<double>(entry.second);
  const auto n = static_cast<double>(keys.size());
  if (n * std::exp(-events / n) < 0.5) return "";
  return text(
      "a value of {} that had no events has no row, so no count is 0, which makes the counts look less than Poisson. "
      "If there were such values, test a list of counts that includes them",
      column);
}

class KeyCounter {
 public:
  void add(std::size_t group, std::string key) {
    // 1990.0 and 1990 are one key.
    if (key.ends_with(".0") && is_number(key)) key.resize(key.size() - 2);
    if (group == counts_.size()) counts_.emplace_back();
    ++counts_[group][std::move(key)];
  }
  [[nodiscard]] const KeyCounts& keys_of(std::size_t group) const { return counts_[group]; }

  [[nodiscard]] Counter counts_of(std::size_t group) const {
    Counter counter;
    for (const auto& [key, count] : counts_[group]) {
      if (count > kMaxCount)
        refuse("{} has {} events, which is above the limit of {}", quoted_text(key), grouped(count),
               grouped(kMaxCount));
      counter.add(count, 1);
    }
    return counter;
  }

 private:
  std::vector<KeyCounts> counts_;
};

/// A time of day beside the date matters only to spans shorter than a day, and may then be missing.
std::vector<std::size_t> key_columns(const Layout& layout, const ReadOptions& options) {
  if (layout.values.size() == 1 || parse_span(options.per).length < kDay) return layout.values;
  return {layout.values[0]};
}

}  // namespace

Contents read_events(Source& source, DataRows& rows, const Layout& layout, const ReadOptions& options) {
  const std::vector<std::size_t> columns = key_columns(layout, options);
  const CountParser parser = parser_for("event", source, layout, columns, options);
  std::optional<Timeline> timeline;
  if (!options.per.empty()) {
    std::vector<std::string> opening;
    for (const Record& row : layout.header.rows) opening.push_back(name_in(row, columns, " "));
    timeline.emplace(options, parser, opening);
  }
  Groups groups(layout);
  KeyCounter keys;
  Collector collector(options);
  Series unplaced;
  std::size_t group_count = 0;
  for (Record row; rows.next(row);) {
    if (std::ranges::any_of(columns, [&](std::size_t column) {
          return timeline ? is_missing(row.at(column))
                          : row.at(column).empty() || row.at(column) == "NA" || row.at(column) == "NaN";
        })) {
      collector.observe(unplaced, std::nullopt, "", row.line);
      continue;
    }
    const std::size_t group = groups.number_of(row);
    group_count = std::max(group_count, group + 1);
    timeline ? timeline->add(group, name_in(row, columns, " "), row.line) : keys.add(group, name_in(row, columns));
  }
  Contents found;
  const SpanCounter* spans = timeline ? &timeline->finish(found) : nullptr;
  for (std::size_t group = 0; group < group_count; ++group) {
    collector.close({groups.name(group), spans != nullptr ? spans->counts_of(group) : keys.counts_of(group)});
    if (spans != nullptr || !found.doubts.empty()) continue;
    if (std::string doubt = doubt_about_zeros(keys.keys_of(group), parser, layout, options); !doubt.empty())
      found.doubts.push_back(std::move(doubt));
  }
  Contents contents = collector.finish();
  contents.warnings.insert(contents.warnings.end(), found.warnings.begin(), found.warnings.end());
  contents.doubts = std::move(found.doubts);
  Names names;
  for (const std::size_t column : columns) names.push_back(layout.header.words(column));
  contents.description =
      text(", counted {} {}{}", timeline ? "by" : "for each value of", join_with(names, "and"), found.description);
  return contents;
}

}  // namespace poissonity::reading
