#include "poissonity/in_memory.hpp"

#include <algorithm>
#include <cmath>

#include "host/reading/readings.hpp"
#include "host/support/classes.hpp"

namespace poissonity::reading {
namespace {

bool is_whole_up_to(double number, std::int64_t limit) {
  return number >= 0 && number <= static_cast<double>(limit) && number == std::floor(number);
}

}  // namespace

bool is_class(std::string_view label) { return parse_class_label(label).has_value(); }

bool are_apart(const std::vector<std::string>& labels) {
  std::vector<LabelledCount> rows;
  for (const std::string& written : labels) {
    const std::optional<ClassLabel> label = parse_class_label(written);
    if (!label) return false;
    rows.push_back({*label});
  }
  return !find_overlap(resolved(rows));
}

double weight_as_table(const HeldNumbers& held) {
  constexpr double kNoTable = -1e6;
  std::vector<Frequency> table;
  for (std::size_t i = 0; i < std::min(held.labels.size(), held.numbers.size()); ++i) {
    if (std::isnan(held.labels[i]) || std::isnan(held.numbers[i])) continue;
    if (!is_whole_up_to(held.labels[i], kMaxCount) || !is_whole_up_to(held.numbers[i], kMaxSampleSize)) return kNoTable;
    table.push_back({std::llround(held.labels[i]), std::llround(held.numbers[i])});
  }
  std::ranges::sort(table, {}, &Frequency::value);
  if (table.empty() || std::ranges::adjacent_find(table, {}, &Frequency::value) != table.end()) return kNoTable;
  const Meaning labels = meaning_of(held.label_name);
  const bool holds_years = table.front().value >= 1800 && table.back().value <= 2100;
  // A tally by site or by year is a sample of counts. One by anything else is taken to be a table.
  if (held.is_tally && !holds_years && (labels == Meaning::index || !names_rows(labels))) return 10;
  return table_weight(table, labels, held.is_tally ? Meaning::count : meaning_of(held.name));
}

std::vector<std::string> rivals_of_observations(const HeldNumbers& held) {
  // No table is this long, and an array may be.
  constexpr std::size_t kLongestTable = 10'000;
  if (held.numbers.size() <= kLongestTable && weight_as_table(held) > 0) return {"table"};
  Counter counter;
  for (const double number : held.numbers) {
    if (is_whole_up_to(number, kMaxCount)) counter.append(std::llround(number));
  }
  if (counter.size() == 0) return {};
  const bool is_bare =
      held.labels.empty() && counter.size() == std::ssize(held.numbers) && held.numbers.size() <= kLongestTable;
  if (is_bare && bare_table_weight({held.numbers.begin(), held.numbers.end()}, meaning_of(held.name)) > 0)
    return {"bare_table"};
  std::vector<std::string> rivals;
  for (const Reading& reading : sample_readings({counter.sample("")}, held.name, false)) {
    if (reading.weight > 0) rivals.emplace_back(reading.kind == Reading::Kind::sum_row ? "sum" : "running_total");
  }
  return rivals;
}

}  // namespace poissonity::reading
