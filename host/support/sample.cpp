#include "poissonity/sample.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/classes.hpp"
#include "host/support/count_rows.hpp"
#include "host/support/counter.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

std::int64_t checked_whole(double number, std::string_view what, std::size_t position, std::int64_t limit) {
  if (!(number >= 0 && number <= static_cast<double>(limit) && number == std::floor(number))) {
    refuse("{} {} is {}, but must be a whole number from 0 to the limit of {}{}", what, position + 1, number,
           grouped(limit), std::isnan(number) ? "; leave missing values out" : "");
  }
  return static_cast<std::int64_t>(number);
}

template <class Numbers>
Sample count_each(const Numbers& counts, std::string name) {
  Counter counter;
  for (std::size_t i = 0; i < counts.size(); ++i)
    counter.append(checked_whole(static_cast<double>(counts[i]), "count", i, kMaxCount));
  return counter.sample(std::move(name));
}

}  // namespace

std::vector<Frequency> Counter::frequencies() const {
  std::vector<Frequency> table;
  table.reserve(small_.size() + large_.size());
  for (std::size_t value = 0; value < small_.size(); ++value)
    table.push_back({static_cast<std::int64_t>(value), small_[value]});
  for (const auto& [value, count] : large_) table.push_back({value, count});
  std::erase_if(table, [](const Frequency& one) { return one.count == 0; });
  std::ranges::sort(table, {}, &Frequency::value);
  return table;
}

Sample Counter::sample(std::string name) const {
  Sample made = Sample::from_frequencies(frequencies(), std::move(name));
  if (appended_ != size_) return made;
  Order& order = made.order_.emplace(order_);
  const auto n = static_cast<double>(size_);
  const double covariance = (position_sum_ - (n - 1) / 2 * static_cast<double>(made.total() - size_ * order.first)) / n;
  const double variance = made.variance() * (n - 1) / n;
  if (variance > 0) order.correlation = covariance / std::sqrt(variance * (n * n - 1) / 12);
  return made;
}

Sample Sample::from_counts(std::span<const double> counts, std::string name) {
  return count_each(counts, std::move(name));
}

Sample Sample::from_counts(const std::vector<std::int64_t>& counts, std::string name) {
  return count_each(counts, std::move(name));
}

Sample Sample::from_frequencies(std::span<const double> values, std::span<const double> frequencies, std::string name) {
  if (values.size() != frequencies.size())
    refuse("the values number {} and the frequencies {}, but each value needs one frequency", values.size(),
           frequencies.size());
  std::vector<Frequency> table;
  for (std::size_t i = 0; i < values.size(); ++i)
    table.push_back({checked_whole(values[i], "value", i, kMaxCount),
                     checked_whole(frequencies[i], "frequency", i, kMaxSampleSize)});
  return from_frequencies(std::move(table), std::move(name));
}

Sample Sample::from_frequencies(std::vector<Frequency> frequencies, std::string name) {
  for (std::size_t i = 0; i < frequencies.size(); ++i) {
    checked_whole(static_cast<double>(frequencies[i].value), "value", i, kMaxCount);
    checked_whole(static_cast<double>(frequencies[i].count), "frequency", i, kMaxSampleSize);
  }
  std::ranges::sort(frequencies, {}, &Frequency::value);
  Sample sample;
  sample.name_ = std::move(name);
  for (const auto& [value, count] : frequencies) {
    if (count == 0) continue;
    if ((sample.size_ += count) > kMaxSampleSize)
      refuse("the sample has more observations than the limit of 1,000,000,000 (1e9)");
    sample.total_ += value * count;
    if (sample.frequencies_.empty() || sample.frequencies_.back().value != value)
      sample.frequencies_.push_back({value, 0});
    sample.frequencies_.back().count += count;
  }
  if (sample.size_ == 0) refuse("the sample is empty, but needs at least one observation");
  return sample;
}

Sample Sample::from_classes(std::vector<ValueClass> classes, std::string name) {
  std::vector<Frequency> frequencies;
  for (const ValueClass& one : classes) {
    if (one.last && (*one.last < one.first || *one.last > kMaxCount))
      refuse("a class runs from {} to {}, but its values must rise, up to the limit of {}", one.first, *one.last,
             grouped(kMaxCount));
    // An empty "More" may start just past the limit.
    if (one.count != 0 || one.first != kMaxCount + 1) frequencies.push_back({one.first, one.count});
  }
  Sample sample = from_frequencies(std::move(frequencies), std::move(name));
  if (const auto overlap = find_overlap(classes)) {
    refuse("the classes {} and {} overlap, but each value must be in one class; both ends of a range belong to it",
           label_of(classes[overlap->first]), label_of(classes[overlap->second]));
  }
  std::ranges::sort(classes, {}, &ValueClass::first);
  for (const ValueClass& one : classes) {
    if (one.last == one.first) continue;
    if (sample.classes_.empty() || sample.classes_.back().first != one.first)
      sample.classes_.push_back({one.first, one.last});
    sample.classes_.back().count += one.count;
  }
  return sample;
}

Sample Sample::from_classes(const std::vector<std::string>& labels, std::span<const double> frequencies,
                            std::string name) {
  if (labels.size() != frequencies.size())
    refuse("the classes number {} and the frequencies {}, but each class needs one frequency", labels.size(),
           frequencies.size());
  std::vector<LabelledCount> rows;
  for (std::size_t i = 0; i < labels.size(); ++i) {
    const std::optional<ClassLabel> label = parse_class_label(labels[i]);
    if (!label)
      refuse("value {} is {}, but must be a whole number or a class; {}", i + 1, quoted_text(labels[i]), kClassForms);
    rows.push_back({*label, checked_whole(frequencies[i], "frequency", i, kMaxSampleSize)});
  }
  return from_classes(resolved(rows), std::move(name));
}

Sample Sample::from_rows(CountRows rows, std::string name) {
  Counter counter;
  for (const std::size_t i : usable_rows(rows, false).positions)
    counter.add(static_cast<std::int64_t>(rows.counts[i]), 1);
  if (counter.size() == 0) refuse("no row has every value and an exposure; give at least one that does");
  Sample sample = counter.sample(std::move(name));
  sample.rows_ = std::make_shared<const CountRows>(std::move(rows));
  return sample;
}

bool Sample::is_censored() const {
  return std::ranges::any_of(classes_, [](const ValueClass& one) { return one.count > 0; });
}

double Sample::mean() const { return static_cast<double>(total_) / static_cast<double>(size_); }

double Sample::variance() const {
  const long double centre = static_cast<long double>(total_) / size_;
  long double squares = 0;
  for (const auto& [value, count] : frequencies_) squares += count * (value - centre) * (value - centre);
  return size_ > 1 ? static_cast<double>(squares / (size_ - 1)) : 0;
}

}  // namespace poissonity
