#include "host/reading/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

constexpr std::string_view kDateExamples = "2025-03-04, 04/03/2025 9:30 or 4 Mar 2025";

std::optional<Moment> moment_under_any_order(std::string_view field) {
  const std::optional<Moment> moment = any_moment(field);
  return moment ? moment : parse_moment(field, DateOrder::ymd, true);
}

}  // namespace

Timeline::Timeline(const ReadOptions& options, const CountParser& parser, const std::vector<std::string>& opening)
    : options_(options), parser_(parser), span_(parse_span(options.per)), resolution_(span_.is_time ? 366 * kDay : 1) {
  std::set<double> times;
  for (const std::string& field : opening) {
    const std::optional<Moment> moment = span_.is_time ? moment_under_any_order(field) : std::nullopt;
    if (moment) resolution_ = std::min(resolution_, moment->length);
    if (moment) times.insert(moment->time);
    if (const auto number = span_.is_time ? std::nullopt : number_in(field); number && *number != std::floor(*number))
      resolution_ = 0;
  }
  // Dates are often written with the time 00:00:00, and minutes with :00.
  for (const double unit : {kMinute, kHour, kDay}) {
    if (times.size() >= 5 && std::ranges::all_of(times, [&](double time) { return std::fmod(time, unit) == 0; }))
      resolution_ = std::max(resolution_, unit);
  }
  order_is_open_ = options.date_order.empty();
  hypotheses_.push_back(
      {kDateOrders.at(order_is_open_ ? 0 : choose("--date-order", options.date_order, {"dmy", "mdy", "ymd"}))});
}

double Timeline::position_of(std::string_view flag, const std::string& written, const Hypothesis& hypothesis,
                             const Moment& first, double& unit) const {
  if (!span_.is_time) {
    const std::optional<double> number = parse_decimal(written);
    if (!number) refuse("{} is {}, but must be a number, as the events are", flag, quoted_text(written));
    if (*number != std::floor(*number)) unit = 0;
    return *number;
  }
  std::optional<Moment> moment = parse_moment(written, hypothesis.order, true);
  if (!moment) moment = any_moment(written);
  if (moment && moment->needs_order && order_is_open_ &&
      parse_moment(written, DateOrder::mdy).value_or(*moment).time != moment->time)
    refuse("{} is {}, whose day and month are ambiguous; write it as year-month-day", flag, quoted_text(written));
  if (!moment || (moment->has_date && !first.has_date))
    refuse("{} is {}, but must be {}", flag, quoted_text(written),
           first.has_date ? "a date such as 2025-03-04, or 2025-03-04T09:30 with a time"
                          : "a time of day such as 09:30, as the events are");
  // A date stands for its whole day, and a time of day alone is on the first event's day.
  unit = moment->has_time ? std::min(unit, kDay) : moment->length;
  const double day = moment->has_date ? 0 : std::floor(first.time / kDay) * kDay;
  return day + moment->time + (moment->offset && first.offset ? *first.offset - *moment->offset : 0);
}

SpanCounter& Timeline::counter_of(Hypothesis& hypothesis, const Moment& first) const {
  if (hypothesis.counter) return *hypothesis.counter;
  Window window;
  double unit = resolution_;
  if (!options_.from.empty()) window.from = position_of("--from", options_.from, hypothesis, first, unit);
  if (!options_.to.empty()) {
    unit = resolution_;
    const double to = position_of("--to", options_.to, hypothesis, first, unit);
    // From 09:00 to 10:00 there are 60 minutes, but from 1851 to 1962 there are 112 years.
    const bool is_boundary = unit < 0.9 * span_.length && SpanGrid(span_, window.from).starts_span(to);
    window.end = is_boundary ? to : (unit > 0 ? to + unit : std::nextafter(to, INFINITY));
  }
  return hypothesis.counter.emplace(span_, window);
}

void Timeline::refuse_event(std::string_view field, std::int64_t line) const {
  if (!span_.is_time && is_moment(field))
    refuse("line {}: {} is a date or a time, so --per needs a unit, as in --per {}", line, quoted_text(field),
           any_moment(field).value_or(Moment()).has_time ? "1h" : "day");
  if (!span_.is_time)
    refuse(
        "line {}: the event is at {}, but --per needs a number. To count the events of each such value, leave --per "
        "out.",
        line, quoted_text(field));
  if (is_number(field))
    refuse(
        "line {}: {} is a plain number, so --per must be one too, in the same unit, as in --per 1. A spreadsheet's "
        "serial dates count days, and Unix times count seconds.",
        line, quoted_text(field));
  if (is_moment(field))
    refuse("line {}: the date {} has its day and month in another order than {}. Write every date as year-month-day.",
           line, quoted_text(field), options_.date_order.empty() ? "an earlier one" : "--date-order says");
  refuse("line {}: {} is no date or time. Write it as in {}, or write NA if it is missing.", line, quoted_text(field),
         kDateExamples);
}

void Timeline::add(std::size_t group, std::string_view field, std::int64_t line) {
  if (span_.is_time) return add_moment(group, field, line);
  const std::optional<double> position = parser_.parse_real(field, line);
  if (!position) refuse_event(field, line);
  counter_of(hypotheses_[0], {}).add(group, *position);
}

void Timeline::check(const Moment& moment, std::string_view field, std::int64_t line) {
  // Months and years vary in length by up to 11%.
  if (std::min(moment.length, resolution_) > 1.11 * span_.length)
    refuse("line {}: {} is not exact enough for spans of {}; give a longer --per", line, quoted_text(field),
           printable(options_.per));
  if (!has_dates_) has_dates_ = moment.has_date;
  if (moment.has_date != has_dates_)
    refuse("line {}: {} has {} date, unlike the rows above; give every event one", line, quoted_text(field),
           moment.has_date ? "a" : "no");
}

void Timeline::add_moment(std::size_t group, std::string_view field, std::int64_t line) {
  std::optional<Moment> moment = parse_moment(field, hypotheses_[0].order, true);
  if (order_is_open_ && (!moment || moment->needs_order)) {
    order_is_open_ = false;
    hypotheses_.resize(kDateOrders.size(), Hypothesis(hypotheses_[0]));
    for (std::size_t i = 0; i < kDateOrders.size(); ++i) hypotheses_[i].order = kDateOrders.at(i);
  }
  std::optional<double> agreed;
  for (auto hypothesis = hypotheses_.begin(); hypothesis != hypotheses_.end();) {
    if (hypothesis != hypotheses_.begin() || !moment) moment = parse_moment(field, hypothesis->order, true);
    if (!moment) {
      hypothesis = hypotheses_.erase(hypothesis);
      continue;
    }
    check(*moment, field, line);
    if (!hypothesis->offset) hypothesis->offset = moment->offset;
    const double position = moment->time + (moment->offset ? hypothesis->offset.value_or(0) - *moment->offset : 0);
    if (agreed && *agreed != position && ambiguous_line_ == 0) {
      ambiguous_ = field;
      ambiguous_line_ = line;
    }
    agreed = position;
    counter_of(*hypothesis, *moment).add(group, position);
    ++hypothesis;
  }
  if (hypotheses_.empty()) refuse_event(field, line);
}

void Timeline::settle_order() {
  const auto extent = [](const Hypothesis& one) {
    return one.counter ? one.counter->latest() - one.counter->earliest() : 0;
  };
  // Few write the year first with two digits, so that order counts only if it gives the shorter log.
  if (hypotheses_.size() > 1 && hypotheses_.back().order == DateOrder::ymd &&
      extent(hypotheses_.back()) >= extent(hypotheses_[0]))
    hypotheses_.pop_back();
  if (hypotheses_.size() == 1 || ambiguous_line_ == 0) return;
  std::vector<std::string> choices;
  for (const Hypothesis& hypothesis : hypotheses_) {
    constexpr std::array kFlags{"dmy if the day", "mdy if the month", "ymd if the year"};
    choices.push_back(
        text("--date-order {} comes first ({})", kFlags.at(static_cast<std::size_t>(hypothesis.order)),
             moment_text(parse_moment(ambiguous_, hypothesis.order).value_or(Moment()).time, true, false)));
  }
  refuse(
      "line {}: the date {} is ambiguous, and no other date shows which part is the day and which the month. Give {}.",
      ambiguous_line_, quoted_text(ambiguous_), join_with(choices, "or"));
}

std::string Timeline::position_text(double position) const {
  if (!span_.is_time) return text("{:.12g}", position);
  return moment_text(position, has_dates_ == true,
                     has_dates_ == false || std::fmod(position, kDay) != 0 || span_.length < kDay);
}

void Timeline::add_doubts(const SpanCounter& counter, Contents& contents) const {
  const SpanGrid& grid = counter.grid();
  const Window& window = counter.window();
  const double mean = static_cast<double>(counter.inside()) / counter.spans();
  const double start = grid.start_of(counter.first_index());
  const double end = grid.start_of(counter.last_index() + 1);
  // A stretch of a span that was not observed matters if it would have held several events.
  const auto is_notable = [&](double stretch, bool is_known) {
    return mean * stretch / span_.length > (is_known ? 0.5 * std::sqrt(mean) : 7);
  };
  if (const double first = window.from.value_or(counter.earliest());
      is_notable(first - start, window.from.has_value())) {
    contents.doubts.push_back(
        text("the first span starts at {}, but the log only at {}, so its count may be too low. Set --from to the "
             "start of a whole span",
             position_text(start), position_text(first)));
  }
  if (const double last = window.end.value_or(counter.latest() + resolution_);
      is_notable(end - last, window.end.has_value())) {
    contents.doubts.push_back(
        text("the last span ends at {}, but the log already at {}, so its count may be too low. Set --to to the end of "
             "a whole span",
             position_text(end), position_text(last)));
  }
  // The squared coefficient of variation of the months' lengths, times the mean, adds to the dispersion index.
  if (span_.months == 1 && 7.1e-4 * mean > 0.5 * std::sqrt(2 / counter.spans()))
    contents.doubts.emplace_back(
        "months differ in length, which alone makes counts this large overdispersed. --per week or --per 28day has "
        "equal spans");
  if (const double steps = span_.length / resolution_; resolution_ > 0 && span_.months == 0 && resolution_ <= kDay &&
                                                       steps < 20 && std::abs(steps - std::round(steps)) > 1e-9) {
    contents.doubts.push_back(
        text("the events are rounded, so that spans of {} hold unequal numbers of their possible values. Give a whole "
             "multiple of their unit to --per",
             printable(options_.per)));
  }
}

const SpanCounter& Timeline::finish(Contents& contents) {
  settle_order();
  const std::optional<SpanCounter>& counter = hypotheses_[0].counter;
  if (!counter) refuse("it holds no events, only missing values");
  if (counter->inside() == 0)
    refuse("none of its {} lies between --from and --to; check them", counted(counter->outside(), "event"));
  // Far from the origin, a double could not tell neighbouring spans apart.
  if (!(counter->spans() <= kMostSpans && std::abs(counter->first_index()) < 1e15)) {
    refuse(
        "--per {} makes {:.3g} spans from {} to {}, which is above the limit of 100,000,000 (1e8), or too fine for "
        "these numbers. Give a longer span, or --from and --to.",
        printable(options_.per), counter->spans(), position_text(counter->window().from.value_or(counter->earliest())),
        position_text(counter->window().end.value_or(counter->latest())));
  }
  contents.description = text(" per {}: {}, the first starting at {} and the last at {}", printable(options_.per),
                              counted(std::llround(counter->spans()), "span"),
                              position_text(counter->grid().start_of(counter->first_index())),
                              position_text(counter->grid().start_of(counter->last_index())));
  if (counter->outside() > 0)
    contents.warnings.push_back(text("{} outside --from and --to {} left out", counted(counter->outside(), "event"),
                                     counter->outside() == 1 ? "was" : "were"));
  add_doubts(*counter, contents);
  return *counter;
}

}  // namespace poissonity::reading
