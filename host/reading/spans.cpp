#include "host/reading/spans.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/reading/dates.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

constexpr double kAverageMonth = 30.436875 * kDay;

struct Unit {
  std::string_view names;  ///< with a space on either side of each
  double length;
  int months = 0;
};

constexpr Unit kUnits[] = {{" ms millisecond ", kSecond / 1000},
                           {" s sec second ", kSecond},
                           {" min minute ", kMinute},
                           {" h hr hour ", kHour},
                           {" d day ", kDay},
                           {" w wk week ", 7 * kDay},
                           {" mo month ", kAverageMonth, 1},
                           {" quarter ", 3 * kAverageMonth, 3},
                           {" y yr year ", 12 * kAverageMonth, 12},
                           {" decade ", 120 * kAverageMonth, 120}};

}  // namespace

Span parse_span(std::string_view written) {
  if (const std::optional<double> length = parse_number(written); length && *length > 0) return {*length};
  const std::size_t letters = std::min(written.find_first_not_of("0123456789. "), written.size());
  const double number =
      trim(written.substr(0, letters)).empty() ? 1 : parse_decimal(written.substr(0, letters)).value_or(0);
  std::string name = lowercase(trim(written.substr(letters)));
  if (name.size() > 2 && name.ends_with('s')) name.pop_back();
  for (const Unit& unit : kUnits) {
    const double months = number * unit.months;
    const double length = std::round(number * unit.length);
    if (unit.names.find(text(" {} ", name)) == std::string_view::npos || length < 1 || length > 1e17 ||
        months != std::floor(months))
      continue;
    return {length, static_cast<std::int64_t>(months), true, unit.length == 7 * kDay};
  }
  refuse("--per is {}, but must be a number above 0, or a span of time such as 30s, 1min, 2h, day, week, month or year",
         quoted_text(written));
}

SpanGrid::SpanGrid(const Span& span, std::optional<double> from) : span_(span) {
  // 1970 began on a Thursday.
  origin_ = from.value_or(span.is_week ? -3 * kDay : 0);
  if (span.months > 0) origin_ = from ? static_cast<double>(month_of(*from)) : 0;
}

double SpanGrid::distance(double position) const {
  if (span_.months > 0) return (static_cast<double>(month_of(position)) - origin_) / static_cast<double>(span_.months);
  const double spans = (position - origin_) / span_.length;
  // 0.3 starts a span of 0.1, although 0.3 / 0.1 rounds to less than 3. Times are whole numbers, and exact.
  const double rounding = span_.is_time ? 0
                                        : 4 * std::numeric_limits<double>::epsilon() *
                                              std::max(std::abs(position), std::abs(origin_)) / span_.length;
  return std::abs(spans - std::round(spans)) <= rounding ? std::round(spans) : spans;
}

double SpanGrid::index_of(double position) const { return std::floor(distance(position)) + 0.0; }

double SpanGrid::start_of(double index) const {
  return span_.months > 0 ? start_of_month(std::llround(origin_ + index * static_cast<double>(span_.months)))
                          : origin_ + index * span_.length;
}

bool SpanGrid::starts_span(double position) const {
  return span_.is_time ? start_of(index_of(position)) == position : distance(position) == index_of(position);
}

void SpanCounter::add(std::size_t group, double position) {
  if ((window_.from && position < *window_.from) || (window_.end && position >= *window_.end)) {
    ++outside_;
    return;
  }
  earliest_ = inside_ == 0 ? position : std::min(earliest_, position);
  latest_ = inside_ == 0 ? position : std::max(latest_, position);
  ++inside_;
  if (group >= counts_.size()) counts_.resize(group + 1);
  ++counts_[group][grid_.index_of(position)];
}

double SpanCounter::first_index() const { return grid_.index_of(window_.from.value_or(earliest_)); }

double SpanCounter::last_index() const {
  if (!window_.end) return grid_.index_of(latest_);
  return grid_.index_of(*window_.end) - (grid_.starts_span(*window_.end) ? 1 : 0);
}

Counter SpanCounter::counts_of(std::size_t group) const {
  std::vector<std::pair<double, std::int64_t>> filled;
  if (group < counts_.size()) filled.assign(counts_[group].begin(), counts_[group].end());
  std::ranges::sort(filled);
  Counter counter;
  double next = first_index();
  for (const auto& [index, count] : filled) {
    if (count > kMaxCount)
      refuse("a span holds {} events, which is above the limit of {}; give a shorter --per", grouped(count),
             grouped(kMaxCount));
    counter.append(0, std::llround(index - next));
    counter.append(count);
    next = index + 1;
  }
  counter.append(0, std::llround(std::max(last_index() + 1 - next, 0.0)));
  return counter;
}

}  // namespace poissonity::reading
