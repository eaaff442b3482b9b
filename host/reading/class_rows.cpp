#include "host/reading/class_rows.hpp"

#include <algorithm>

#include "host/reading/dates.hpp"
#include "host/reading/numbers.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

constexpr std::string_view kDateRemedy =
    "A spreadsheet makes one of a range such as 5-9 or 10-14. Write the range as 10 to 14, or format the column as "
    "text "
    "and type it again.";

/// As in 14-Oct, Oct-14 and 10/14, which have no year.
bool is_short_date(std::string_view field) {
  const std::string letters = letters_of(field);
  const bool has_digit = letters.find_first_of("0123456789") != std::string::npos;
  if (!has_digit || field.size() > 14) return false;
  if (field.find('/') != std::string_view::npos && field.find_first_not_of("0123456789/") == std::string_view::npos)
    return true;
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"jan", "feb", "mar", "apr", "may", "mai", "jun", "jul", "aug", "sep",
                                              "oct", "okt", "nov", "dec", "dez"},
      [&](std::string_view month) { return letters.find(month) != std::string::npos; });
}

}  // namespace

void check_for_lost_class(std::string_view field, std::int64_t line) {
  if (is_moment(field) || is_short_date(field))
    refuse("line {}: {} is a date, but must be a whole number or a class. {}", line, quoted_text(field), kDateRemedy);
  const bool is_range = field.find('-', 1) != std::string_view::npos && looks_numeric(field);
  if (is_open_class(field) || is_range) {
    refuse("line {}: {} is no class that can be read: {}, with whole numbers that rise, up to {}", line,
           quoted_text(field), kClassForms, grouped(kMaxCount));
  }
}

bool ClassRows::add(std::string_view field, std::int64_t count, std::int64_t line) {
  const std::optional<ClassLabel> label = parse_class_label(field);
  if (!label && count == 0 && !unread_) unread_ = {std::string(field), line};
  if (!label) return count == 0;
  listed_.try_emplace(*label, Row{std::string(field), line}).first->second.count += count;
  size_ += count;
  return true;
}

void ClassRows::add_empty_value(std::int64_t value) {
  if (empty_values_.empty() || empty_values_.back() != value) empty_values_.push_back(value);
}

void ClassRows::adopt_groups_of(const ClassRows& other) {
  for (const auto& [label, row] : other.listed_) {
    if (label.first && row.count > 0) adopted_.insert(label);
  }
  adopted_.insert(other.adopted_.begin(), other.adopted_.end());
}

/// A date without its format is the number of its day, which for this century is near 45,000.
void ClassRows::check_for_day_numbers(const std::vector<Frequency>& values) const {
  const auto is_small_group = [](const auto& entry) { return entry.first.last && *entry.first.last < 1000; };
  const auto group = std::ranges::find_if(listed_, is_small_group);
  const auto far = std::ranges::find_if(values, [](const Frequency& one) { return one.value >= 1000; });
  if (group == listed_.end() || far == values.end() || far->value < 36'526 || far->value > 55'000) return;
  refuse("line {}: beside the class {} there is the value {}, which is how a spreadsheet numbers a date. {}",
         group->second.line, quoted_text(group->second.written), far->value, kDateRemedy);
}

Sample ClassRows::sample(const std::vector<Frequency>& values, std::string name) const {
  if (size_ > 0 && unread_) check_for_lost_class(unread_->written, unread_->line);
  if (size_ > 0) check_for_day_numbers(values);
  std::vector<LabelledCount> rows;
  std::vector<const Row*> origins;
  for (const auto& [label, row] : listed_) {
    rows.push_back({label, row.count});
    origins.push_back(&row);
  }
  for (const auto& [value, count] : values) rows.push_back({{value, value}, count});
  for (const std::int64_t value : empty_values_) rows.push_back({{value, value}});
  std::vector<ValueClass> classes = resolved(rows);
  if (const auto overlap = find_overlap(classes)) {
    if (size_ == 0) return Sample::from_frequencies(values, std::move(name));
    // Of two rows that overlap, the wider is a class. The later line is named.
    auto [wider, other] = *overlap;
    if (other < origins.size() && origins[other]->line > origins[wider]->line) std::swap(wider, other);
    refuse(
        "line {}: the class {} overlaps {}. Each value must be in one class, as in 0-4, 5-9 and 10+; both ends of a "
        "range belong to it.",
        origins[wider]->line, quoted_text(origins[wider]->written),
        other < origins.size() ? text("{} on line {}", quoted_text(origins[other]->written), origins[other]->line)
                               : text("the value {}", classes[other].first));
  }
  const auto more = listed_.find({});
  if (more != listed_.end() && more->second.count > 0 && rows.size() == 1)
    refuse("line {}: {} follows no value, so it does not say where it starts; write it as in 5+", more->second.line,
           quoted_text(more->second.written));
  for (const ClassLabel& label : adopted_) {
    if (listed_.contains(label)) continue;
    classes.push_back({label.first.value_or(0), label.last});
    if (find_overlap(classes)) classes.pop_back();
  }
  return Sample::from_classes(std::move(classes), std::move(name));
}

}  // namespace poissonity::reading
