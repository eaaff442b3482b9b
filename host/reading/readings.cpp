// A weight is evidence.hpp's log Bayes factor plus a prior from names and shape. All are in nats.
#include "host/reading/readings.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "host/reading/dates.hpp"
#include "host/reading/evidence.hpp"
#include "host/support/classes.hpp"
#include "host/support/count_law.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

using Content = Column::Content;
using Kind = Reading::Kind;
using Readings = std::vector<Reading>;
using Table = std::vector<Frequency>;

constexpr std::size_t kColumnsWeighed = 40;
constexpr std::size_t kColumnsPaired = 8;
constexpr double kOutOfTheQuestion = -1e6;

std::optional<std::int64_t> count_in(std::string_view field) {
  const std::optional<double> number = number_in(field);
  if (!number || *number < 0 || *number > 1e12 || *number != std::floor(*number)) return std::nullopt;
  return static_cast<std::int64_t>(*number);
}

/// The value in a label such as "2 goals" or "two".
std::optional<std::int64_t> value_in_label(std::string_view label) {
  constexpr std::array<std::string_view, 11> kWords{"zero", "one",   "two",   "three", "four", "five",
                                                    "six",  "seven", "eight", "nine",  "ten"};
  const std::string word = lowercase(label.substr(0, label.find(' ')));
  if (word == "none" || word == "no") return 0;
  if (const auto* found = std::ranges::find(kWords, word); found != kWords.end()) return found - kWords.begin();
  const std::size_t start = label.find_first_of("0123456789");
  return start == std::string_view::npos
             ? std::nullopt
             : count_in(label.substr(start, label.find_first_not_of("0123456789", start) - start));
}

/// A few labels, each of several rows.
bool may_name_groups(const Column& column) { return column.distinct >= 2 && 2 * column.distinct <= column.present; }

/// A span that gives the opening's events a mean of a few.
std::string fitting_span(const std::vector<double>& times, double resolution, bool is_time) {
  const double wanted = std::max(1.5 * (times.back() - times.front()) / static_cast<double>(times.size()), resolution);
  if (!is_time) return text("{:g}", wanted > 0 && wanted < 1e300 ? std::pow(10.0, std::ceil(std::log10(wanted))) : 1.0);
  for (const auto& [length, name] : {std::pair(kSecond, "1s"),
                                     {10 * kSecond, "10s"},
                                     {kMinute, "1min"},
                                     {10 * kMinute, "10min"},
                                     {kHour, "1h"},
                                     {kDay, "day"},
                                     {7 * kDay, "week"},
                                     {31 * kDay, "month"}}) {
    if (length >= wanted) return name;
  }
  return "year";
}

class LayoutWeigher {
 public:
  LayoutWeigher(const Opening& opening, const Header& header, const ReadOptions& options)
      : opening_(opening), header_(header), options_(options) {
    const std::vector<std::size_t> groups = options.wide ? std::vector<std::size_t>() : group_columns(header, options);
    for (std::size_t at = 0; at < std::min(header.width(), kColumnsWeighed); ++at) {
      Column column(header.rows, at, header.names[at]);
      if (column.meaning == Meaning::index && (!header.named || (at > 0 && header.names[at].empty())))
        column.meaning = Meaning::unknown;
      (std::ranges::count(groups, at) > 0 ? chosen_groups_ : columns_).push_back(std::move(column));
    }
    for (const Column& column : columns_) {
      if (column.content == Content::counts) counts_.push_back(&column);
    }
  }

  Readings all() {
    for (const Column* column : counts_) add_observations(*column);
    for (const Column& values : std::span(columns_).first(std::min(columns_.size(), kColumnsPaired))) {
      for (const Column* counts : std::span(counts_).first(std::min(counts_.size(), kColumnsPaired))) {
        if (counts != &values) add_table(values, *counts);
      }
    }
    if (header_.width() == 1 && counts_.size() == 1) {
      readings_.push_back({Kind::table, bare_table_weight(counts_[0]->numbers, counts_[0]->meaning),
                           "the frequencies of the values 0, 1, 2 and so on",
                           "put those values in a column beside them, under the header value,frequency"});
    }
    if (counts_.size() == 1 && counts_[0]->counts_up() && counts_[0]->numbers[0] <= 1 && !is_dated())
      readings_.push_back({Kind::table, -2.5, "the values of a frequency table, or the numbers of rows",
                           "add the column of frequencies or of counts"});
    for (const Column& column : columns_) add_events(column);
    add_grid();
    add_wide();
    return std::move(readings_);
  }

 private:
  [[nodiscard]] bool has_column(bool (*holds)(const Column&)) const { return std::ranges::any_of(columns_, holds); }

  [[nodiscard]] bool is_dated() const {
    return has_column([](const Column& other) { return other.content == Content::moments; });
  }

  /// Why its numbers label the rows and count nothing, or nothing. Name and numbers must agree.
  [[nodiscard]] std::string objection_to(const Column& column) const {
    const std::size_t size = column.numbers.size();
    if (column.meaning == Meaning::year && column.holds_years()) return header_.words(column.position) + " holds years";
    if (column.meaning == Meaning::identifier && size >= 5 && column.distinct == column.present)
      return header_.words(column.position) + " holds identifiers";
    if (size > 0 && std::ranges::min(column.numbers) > kMaxCount)
      return header_.words(column.position) + " holds only numbers above the limit of 10,000,000";
    return size >= 10 && column.counts_up() && is_dated() ? header_.words(column.position) + " numbers the rows" : "";
  }

  void add_running_total(const Column& column, double weight) {
    if (names_rows(column.meaning) || column.counts_up() || column.holds_years() ||
        !std::ranges::is_sorted(column.numbers))
      return;
    Counter counter;
    for (const double total : column.numbers)
      counter.append(std::llround(std::clamp(total - column.numbers[0], 0.0, static_cast<double>(kMaxCount))));
    for (const Reading& reading :
         counter.size() > 0 ? sample_readings({counter.sample("")}, header_.names[column.position], is_dated())
                            : Readings()) {
      if (reading.kind != Kind::running_total) continue;
      readings_.push_back({Kind::running_total, weight + std::min(reading.weight, 2.0),
                           "a running total in " + header_.words(column.position),
                           text("--column {} --differences", header_.argument(column.position))});
    }
  }

  /// Whether it lists classes such as 0-4 and 5+, each once, as the side of a table does. Spans of years do not count.
  [[nodiscard]] bool lists_classes(const Column& column) const {
    std::vector<LabelledCount> rows;
    for (const Record& row : header_.rows) {
      if (is_total_row(row)) continue;
      const std::optional<ClassLabel> label = parse_class_label(row.at(column.position));
      if (!label) return false;
      rows.push_back({*label});
    }
    const std::vector<ValueClass> classes = resolved(rows);
    const auto is_wide = [](const ValueClass& one) { return one.last != one.first; };
    return column.distinct == column.present && std::ranges::any_of(classes, is_wide) && !find_overlap(classes) &&
           std::ranges::min(classes, {}, &ValueClass::first).first < 1800;
  }

  void add_observations(const Column& column) {
    double weight = names_rows(column.meaning) ? -1 : (column.meaning == Meaning::count ? 0.5 : 0);
    if (column.meaning == Meaning::identifier || (column.meaning == Meaning::index && header_.width() > 1)) weight = -8;
    if (column.counts_up()) weight -= std::min(static_cast<double>(column.numbers.size()) - 1, 8.0);
    // Counts near 2,000 would spread over some 200.
    if (column.holds_years() &&
        (column.meaning == Meaning::year ||
         (column.numbers.size() >= 5 && std::ranges::max(column.numbers) - std::ranges::min(column.numbers) < 30)))
      weight -= 8;
    if (column.holds_years() && std::ranges::is_sorted(column.numbers)) weight -= 2;
    // Serial numbers may have gaps.
    if (is_dated() && column.distinct == column.present && column.present >= 5 &&
        std::ranges::is_sorted(column.numbers))
      weight -= 4;
    if (header_.width() > 1 && lists_classes(column)) weight -= 8;
    add_running_total(column, weight);
    // A column of ones is there to be summed.
    if (column.numbers.size() >= 5 && std::ranges::count(column.numbers, 1) == std::ssize(column.numbers)) weight -= 6;
    readings_.push_back({Kind::observations,
                         weight,
                         "one observation a row in " + header_.words(column.position),
                         "--column " + header_.argument(column.position),
                         column.position,
                         {},
                         objection_to(column)});
  }

  /// Empty if a value repeats within a group, unless `may_repeat`.
  [[nodiscard]] Table table_of(const Column& values, const Column& counts, const Column* group, bool may_repeat) const {
    std::map<std::int64_t, std::int64_t> sums;
    std::set<std::pair<std::int64_t, std::string>> seen;
    for (const Record& row : header_.rows) {
      const std::optional<std::int64_t> value =
          (values.is_numeric() ? count_in : value_in_label)(row.at(values.position));
      const std::optional<std::int64_t> count = count_in(row.at(counts.position));
      if (!value || !count || is_total_row(row)) continue;
      std::string key(group != nullptr ? row.at(group->position) : "");
      for (const Column& chosen : chosen_groups_) key.append("\x01").append(row.at(chosen.position));
      if (!seen.emplace(*value, std::move(key)).second && !may_repeat) return {};
      sums[*value] += *count;
    }
    Table table;
    for (const auto& [value, count] : sums) table.push_back({value, count});
    return table;
  }

  void add_table(const Column& values, const Column& counts) {
    if (values.content != Content::counts && values.content != Content::text) return;
    Reading reading{.kind = Kind::table,
                    .value = values.position,
                    .frequency = counts.position,
                    .objection = values.is_numeric() && values.meaning != Meaning::unknown ? objection_to(values) : ""};
    reading.words =
        text("a frequency table{} with its values in {}",
             values.meaning == Meaning::index ? ", as pandas and R save one," : "", header_.words(values.position));
    reading.remedy =
        text("--column {} --frequency {}", header_.argument(values.position), header_.argument(counts.position));
    if (lists_classes(values)) {
      // Ranges alone are as often bands of age, each with one count.
      reading.weight = counts.meaning == Meaning::frequency || !values.numbers.empty() ? 6 : 1;
      return readings_.push_back(std::move(reading));
    }
    Table table = table_of(values, counts, nullptr, false);
    for (const Column& group : std::span(columns_).first(std::min(columns_.size(), kColumnsPaired))) {
      if (!table.empty() || !may_name_groups(group) || !may_name_groups(values) || &group == &values ||
          &group == &counts)
        continue;
      table = table_of(values, counts, &group, false);
      if (!table.empty()) reading.remedy += " --by " + header_.argument(group.position);
    }
    if (table.empty() && counts.meaning == Meaning::frequency) table = table_of(values, counts, nullptr, true);
    if (table.empty() || (!values.is_numeric() && (table[0].value > 0 || 4 * table.size() < 3 * values.distinct)))
      return;
    const Meaning labels = values.meaning == Meaning::value && values.holds_years() ? Meaning::unknown : values.meaning;
    reading.weight = table_weight(table, values.is_numeric() ? labels : Meaning::index, counts.meaning);
    if (values.holds_years()) reading.weight -= 6;
    if (counts.counts_up() || names_rows(counts.meaning)) reading.weight -= 6;
    if (!values.is_numeric()) reading.remedy = "write those values as plain numbers, and give " + reading.remedy;
    // R quotes its row names, and numbers rows from 1.
    if (values.meaning == Meaning::index && header_.rows[0].any_quoted && header_.rows[0].at(values.position) == "0")
      reading.weight += 6;
    // value_counts() sorts by frequency.
    reading.is_compelling = values.meaning == Meaning::index && values.is_numeric() &&
                            !std::ranges::is_sorted(values.numbers) &&
                            std::ranges::is_sorted(counts.numbers, std::greater());
    readings_.push_back(std::move(reading));
  }

  /// Counts are taken at regular times, and events come when they will.
  static bool is_irregular(const std::vector<double>& times, double resolution) {
    std::map<double, int> repeats;
    for (const double time : times) ++repeats[time];
    std::set<double> gaps;
    std::set<int> sizes;
    for (auto entry = repeats.begin(); entry != repeats.end(); ++entry) {
      sizes.insert(entry->second);
      if (entry != repeats.begin()) gaps.insert(entry->first - std::prev(entry)->first);
    }
    return sizes.size() >= 4 || (resolution < kDay && gaps.size() >= 4 && *gaps.rbegin() > 10 * *gaps.begin());
  }

  void add_events(const Column& column) {
    Reading reading{Kind::events, -3, "a log with one event a row", "--events " + header_.argument(column.position)};
    const bool is_time = column.meaning == Meaning::time || column.meaning == Meaning::year || column.holds_years() ||
                         (!column.numbers.empty() && column.numbers[0] > kMaxCount);
    std::vector<double> times = column.numbers;
    double resolution = column.content == Content::counts ? 1 : 0;
    if (column.content == Content::moments) {
      resolution = 366 * kDay;
      times.clear();
      for (const Record& row : header_.rows) {
        const std::optional<Moment> moment = any_moment(row.at(column.position));
        if (moment) times.push_back(moment->time);
        if (moment) resolution = std::min(resolution, moment->length);
      }
    }
    const bool is_rising = times.size() >= 5 && std::ranges::is_sorted(times);
    std::ranges::sort(times);
    if (!times.empty() &&
        (column.content == Content::moments ||
         (column.is_numeric() && (is_time || (column.content == Content::measurements && is_rising))))) {
      const bool has_counts = has_column(
          [](const Column& other) { return other.content == Content::counts && other.meaning >= Meaning::count; });
      reading.weight = is_irregular(times, resolution) ? (column.content == Content::moments && !has_counts ? 1 : -2)
                                                       : (column.distinct < column.present ? -2.5 : -6);
      reading.remedy +=
          " --per " +
          (column.holds_years() ? "1" : fitting_span(times, resolution, column.content == Content::moments));
    } else if (column.distinct == column.present || (column.is_numeric() && !names_rows(column.meaning))) {
      return;
    }
    readings_.push_back(std::move(reading));
  }

  /// The columns of a grid are alike: they are numbered, or have no names.
  void add_grid() {
    std::vector<const Column*> cells = counts_;
    std::erase_if(cells, [&](const Column* column) {
      return column == &columns_[0] && (column->counts_up() || column->meaning == Meaning::index) &&
             header_.rows.size() > 2;
    });
    const auto is_numbered = [&](const Column* column) {
      return header_.names[column->position].find_first_of("0123456789") != std::string::npos;
    };
    if (cells.size() < (header_.named ? 3U : 2U)) return;
    const bool is_alike =
        !header_.named || 4 * static_cast<std::size_t>(std::ranges::count_if(cells, is_numbered)) >= 3 * cells.size();
    const double weight = cells.size() == 2 ? -1 : (is_alike || cells.size() >= 6 ? 1 : -6);
    readings_.push_back({Kind::grid, weight, "one sample of observations", "--raw"});
    if (cells.size() > 2) readings_.push_back({Kind::grid, weight, "a sample of observations in each row", "--rows"});
  }

  void add_wide() {
    Layout wide;
    try {
      wide = wide_layout(opening_, options_);
    } catch (const InputError&) {
      return;
    }
    // Further down, a row of rising numbers is data.
    const bool is_on_top = header_.rows.empty() ||
                           wide.first_line <= header_.rows[0].line + (header_.named && wide.classes.size() < 3 ? 0 : 1);
    if (wide.classes.size() < 2 || wide.header.rows.empty() || !is_on_top) return;
    // Tables without a zero class are rare.
    double weight =
        std::ranges::min(wide.classes) == 0 ? (wide.header.names[wide.values[0]] == "0" && !header_.named ? 1 : 3) : -4;
    for (const Record& row : wide.header.rows.first(std::min<std::size_t>(wide.header.rows.size(), 20))) {
      Table table;
      for (std::size_t i = 0; i < std::min<std::size_t>(wide.values.size(), 200); ++i)
        table.push_back({wide.classes[i], count_in(row.at(wide.values[i])).value_or(0)});
      std::ranges::sort(table, {}, &Frequency::value);
      weight += evidence_for_table(table);
    }
    readings_.push_back({Kind::wide, weight, "a sample's frequencies in each row", "--wide"});
  }

  const Opening& opening_;
  const Header& header_;
  const ReadOptions& options_;
  std::vector<Column> columns_;
  std::vector<Column> chosen_groups_;
  std::vector<const Column*> counts_;
  Readings readings_;
};

Reading as_zeros(const Collected& collected) {
  const std::string mark = lowercase(collected.seen.mark);
  // NA and its kin say "missing". A blank or a dash may say "nothing", and None in a table does.
  const bool is_none = mark == "none";
  const double prior =
      is_none ? 0 : (mark.find_first_of("abcdefghijklmnopqrstuvwxyz?") == std::string::npos ? -4 : -10);
  const bool is_class = is_none && !collected.sample.order();
  return {.kind = Kind::zeros,
          .weight = is_class ? 1 : prior + evidence_for_zeros(collected.sample, collected.seen.missing),
          .words = text("line {}: {} is taken for a missing value, but no count is 0. Does it mean 0?",
                        collected.seen.mark_line, mark.empty() ? "an empty field" : quoted_text(collected.seen.mark)),
          .remedy = "--missing zero",
          .is_compelling = is_class};
}

/// Values that all differ by the same step above 1, as the bins of a spreadsheet's histogram do.
bool has_wide_steps(const Table& table) {
  const std::int64_t step = table.size() >= 4 ? table[1].value - table[0].value : 0;
  return step > 1 && std::ranges::adjacent_find(table, [&](const Frequency& a, const Frequency& b) {
                       return b.value - a.value != step;
                     }) == table.end();
}

}  // namespace

double table_weight(const std::vector<Frequency>& table, Meaning labels, Meaning counts) {
  // Tables are short, and samples seldom are.
  double prior = std::clamp((12 - static_cast<double>(table.size())) / 5, -2.0, 1.0);
  // Few trouble to tabulate a handful of observations, or end a table on a value that was never seen.
  prior -= std::max(20 - moments_of(table).n, 0.0) / 4 + (!table.empty() && table.back().count == 0 ? 1.5 : 0);
  if (labels == Meaning::index) prior -= 2;
  if (labels == Meaning::value) prior += counts == Meaning::frequency ? 1000 : 4;
  if (labels != Meaning::index && names_rows(labels)) prior -= 6;
  if (counts == Meaning::count) prior += 0.5;
  if (counts == Meaning::frequency) prior += labels == Meaning::unknown || labels == Meaning::count ? 6 : 3;
  return prior + evidence_for_table(table);
}

double bare_table_weight(const std::vector<double>& counts, Meaning meaning) {
  if (counts.size() < 4 || counts.size() > 60) return kOutOfTheQuestion;
  Table table;
  for (const double count : counts) table.push_back({std::ssize(table), std::llround(std::clamp(count, 0.0, 1e12))});
  // A huge first count is more often an outlier or a stray year than the zeros of a table.
  const bool starts_far_out = counts[0] > 30 * (counts[1] + 1);
  return starts_far_out ? kOutOfTheQuestion : table_weight(table, Meaning::index, meaning) - 2.5;
}

std::vector<Reading> layout_readings(const Opening& opening, const Header& header, const ReadOptions& options) {
  return LayoutWeigher(opening, header, options).all();
}

std::vector<Reading> group_readings(const Layout& layout, Rows rows) {
  const Header& header = layout.header;
  Readings readings;
  for (std::size_t at = 0; at < std::min(header.width(), kColumnsPaired); ++at) {
    if (at == layout.frequency || std::ranges::count(layout.values, at) > 0 ||
        std::ranges::count(layout.groups, at) > 0)
      continue;
    const Column column(rows, at, header.names[at]);
    const bool is_label = column.content == Content::text ||
                          (column.content == Content::counts && (layout.frequency || column.meaning == Meaning::label));
    if (!is_label || !may_name_groups(column)) continue;
    std::map<std::string_view, std::size_t> numbers;
    std::vector<Table> groups;
    for (const Record& row : rows) {
      const std::optional<std::int64_t> value =
          layout.values.empty() ? std::nullopt : count_in(row.at(layout.values[0]));
      const std::optional<std::int64_t> count = layout.frequency ? count_in(row.at(*layout.frequency)) : 1;
      if (!value || !count || is_total_row(row)) continue;
      const std::size_t number = numbers.try_emplace(row.at(at), numbers.size()).first->second;
      groups.resize(numbers.size());
      groups[number].push_back({*value, *count});
    }
    // The prior asks for a p-value below about 0.005.
    readings.push_back(
        {Kind::groups, evidence_for_groups(groups) - 2.6, header.words(at), "--by " + header.argument(at)});
  }
  return readings;
}

std::vector<Reading> sample_readings(const Collected& collected, std::string_view name, bool is_dated) {
  const Sample& sample = collected.sample;
  Readings readings;
  if (collected.seen.missing > 0 && sample.frequencies()[0].value > 0) readings.push_back(as_zeros(collected));
  if (!sample.order()) {
    Table values = sample.frequencies();
    const bool ends_open = sample.is_censored() && !sample.classes().front().last;
    if (ends_open) values.pop_back();
    if (ends_open == sample.is_censored() && !values.empty() && has_wide_steps(values))
      readings.push_back({Kind::classes, 1, "the limits of classes that each hold several counts",
                          "write each class as its range, such as 6 to 10"});
    return readings;
  }
  const Order& order = *sample.order();
  const std::int64_t largest = sample.frequencies().back().value;
  if (sample.size() >= 3 && (order.last == largest || order.first == largest)) {
    const bool is_last = order.last == largest;
    readings.push_back({Kind::sum_row, evidence_for_sum(sample) - (is_last ? 4.5 : 6),
                        text("the {} count, {}{}, is the sum of the others", is_last ? "last" : "first", largest,
                             collected.seen.last_line > 0
                                 ? text(" on line {}", is_last ? collected.seen.last_line : collected.seen.first_line)
                                 : ""),
                        is_last ? "--sum-row skip" : "remove it"});
  }
  // A sum is off if a count was since changed or lost, but its row still lacks a label.
  const bool stands_out = sample.frequencies().size() > 1 && order.last == largest &&
                          sample.frequencies().back().count == 1 &&
                          largest > 2 * sample.frequencies().end()[-2].value + 3;
  if (collected.seen.last_lacks_label && stands_out && 2 * largest != sample.total()) {
    readings.push_back({Kind::sum_row, 5,
                        text("the last count, {} on line {}, has no label and is far above the others, whose sum is {}",
                             largest, collected.seen.last_line, sample.total() - largest),
                        "remove it"});
  }
  // A running total may be corrected now and then. Rows with dates are seldom sorted by their counts.
  const bool is_so_named = meaning_of(name) == Meaning::running_total;
  if (sample.size() >= 5 && order.rises >= 3 && (order.falls == 0 || (is_so_named && order.rises > 4 * order.falls))) {
    const double prior = -1.5 + (is_dated ? 0.5 : 0) + (lowercase(name).find("total") != std::string::npos ? 2 : 0);
    readings.push_back({Kind::running_total, is_so_named ? 20 : prior + evidence_for_running_total(sample),
                        "a running total", "--differences"});
  }
  return readings;
}

}  // namespace poissonity::reading
