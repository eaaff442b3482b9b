#include "host/reading/dates.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <span>
#include <vector>

#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

/// A run of digits, a run of letters, or one other character. Spaces only separate.
struct DatePart {
  std::string_view text{};

  [[nodiscard]] bool is_digits(std::size_t fewest, std::size_t most) const {
    return text.size() >= fewest && text.size() <= most && text[0] >= '0' && text[0] <= '9';
  }
  [[nodiscard]] int number() const {
    int value = 0;
    for (const char digit : text) value = 10 * value + (digit - '0');
    return value;
  }
};
using DateParts = std::vector<DatePart>;

DateParts parts_of_date(std::string_view words) {
  const auto kind = [](char c) { return c >= '0' && c <= '9' ? 1 : (c >= 'a' && c <= 'z' ? 2 : 0); };
  DateParts parts;
  parts.reserve(16);
  for (std::size_t start = 0, end = 0; start < words.size(); start = end) {
    for (end = start + 1; end < words.size() && kind(words[start]) != 0 && kind(words[end]) == kind(words[start]);)
      ++end;
    if (words[start] != ' ') parts.push_back({words.substr(start, end - start)});
  }
  return parts;
}

/// From 1, for a name or at least its first three letters; 0 if there is none.
int position_among(std::string_view word, std::initializer_list<std::string_view> names) {
  const auto* found =
      std::ranges::find_if(names, [&](std::string_view name) { return word.size() >= 3 && name.starts_with(word); });
  return found == names.end() ? 0 : static_cast<int>(found - names.begin()) + 1;
}

/// Takes a time of day, with its zone, out of the parts. False if there is one that is malformed.
bool take_time(DateParts& parts, Moment& moment) {
  std::size_t next = 0;
  const auto at = [&](std::size_t ahead) { return next + ahead < parts.size() ? parts[next + ahead] : DatePart{" "}; };
  const auto take = [&](std::initializer_list<std::string_view> words) {
    const bool found = std::ranges::find(words, at(0).text) != words.end();
    next += found ? 1 : 0;
    return found;
  };
  const auto take_number = [&] { return parts[next++].number(); };
  while (next < parts.size() && !(at(0).is_digits(1, 2) && at(1).text == ":" && at(2).is_digits(2, 2))) ++next;
  if (next == parts.size()) return true;
  const std::size_t start = next;
  int hour = take_number();
  take({":"});
  const int minute = take_number();
  double second = 0;
  moment.length = kMinute;
  if (at(1).is_digits(2, 2) && take({":"})) {
    second = take_number();
    moment.length = kSecond;
    if (at(1).is_digits(1, 60) && take({".", ","})) {
      const DatePart fraction{parts[next++].text.substr(0, 6)};
      moment.length = kSecond / std::pow(10.0, static_cast<double>(fraction.text.size()));
      moment.time = fraction.number() * moment.length;
    }
  }
  if (const bool is_afternoon = at(0).text == "pm"; take({"am", "pm"})) {
    if (hour > 12) return false;
    hour = hour % 12 + (is_afternoon ? 12 : 0);
  }
  if (take({"z", "utc", "gmt"})) moment.offset = 0;
  if (const double sign = at(0).text == "-" ? -1 : 1; at(1).is_digits(2, 4) && take({"+", "-"})) {
    const bool has_minutes = at(0).text.size() > 2;
    int offset = take_number() * (has_minutes ? 1 : 100);
    if (!has_minutes && at(1).is_digits(2, 2) && take({":"})) offset += take_number();
    const int hours = offset / 100;
    moment.offset = sign * (hours * kHour + offset % 100 * kMinute);
  }
  moment.time += hour * kHour + minute * kMinute + second * kSecond;
  moment.has_time = true;
  parts.erase(parts.begin() + static_cast<std::ptrdiff_t>(start), parts.begin() + static_cast<std::ptrdiff_t>(next));
  return minute < 60 && second <= 60 && (hour < 24 || moment.time == kDay);
}

/// A day or month of 0 was not written.
struct CivilDate {
  int year = 0;
  int month = 0;
  int day = 0;
};

std::optional<CivilDate> date_from(const DatePart& year, int month, const DatePart* day) {
  if (month == 0 || (!year.is_digits(2, 2) && !year.is_digits(4, 4)) ||
      (day != nullptr && (!day->is_digits(1, 2) || day->number() == 0)))
    return std::nullopt;
  const int century = year.text.size() == 4 ? 0 : (year.number() < 50 ? 2000 : 1900);
  return CivilDate{century + year.number(), month, day != nullptr ? day->number() : 0};
}

struct WrittenDate {
  DateParts numbers{};
  int named_month = 0;
  bool month_leads = false;
  std::string marks{};
};

std::optional<WrittenDate> sort_parts(const DateParts& parts) {
  WrittenDate date;
  for (const DatePart& part : parts) {
    const int month = position_among(part.text, {"january", "february", "march", "april", "may", "june", "july",
                                                 "august", "september", "october", "november", "december"});
    const bool is_filler =
        part.text == "t" || part.text == "at" || part.text == "st" || part.text == "nd" || part.text == "rd" ||
        part.text == "th" ||
        position_among(part.text, {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}) > 0;
    if (part.is_digits(1, 8)) {
      date.numbers.push_back(part);
    } else if (month > 0 && date.named_month == 0) {
      date.named_month = month;
      date.month_leads = date.numbers.empty();
    } else if (part.text.find_first_of("-/.,:[]") == 0) {
      date.marks += part.text;
    } else if (!is_filler) {
      return std::nullopt;
    }
  }
  return date;
}

std::optional<CivilDate> civil_date(const WrittenDate& date, DateOrder order, bool from_digits, bool& needs_order) {
  const DateParts& n = date.numbers;
  const auto month_in = [](const DatePart& part) { return part.is_digits(1, 2) ? part.number() : 0; };
  if (date.named_month > 0 && n.size() == 2)
    return n[0].is_digits(4, 4) ? date_from(n[0], date.named_month, &n[1])
                                : date_from(n[1], date.named_month, n.data());
  if (date.named_month > 0) {
    // Mar-25 is a spreadsheet's month, where Mar 25 and 25-Mar are days of no year.
    const bool is_month = n.size() == 1 && (n[0].is_digits(4, 4) || (date.month_leads && date.marks == "-"));
    return is_month ? date_from(n[0], date.named_month, nullptr) : std::nullopt;
  }
  const bool is_joined = !date.marks.empty() && date.marks.find_first_of("-/.") != std::string::npos;
  if (n.size() == 3 && is_joined && date.marks.find(',') > 1 && date.marks.size() >= 2) {
    needs_order = !n[0].is_digits(4, 4);
    if (!needs_order || order == DateOrder::ymd) return date_from(n[0], month_in(n[1]), &n[2]);
    return order == DateOrder::dmy ? date_from(n[2], month_in(n[1]), n.data()) : date_from(n[2], month_in(n[0]), &n[1]);
  }
  if (n.size() == 2 && (date.marks == "-" || date.marks == "/")) {
    if (n[0].is_digits(4, 4)) return date_from(n[0], month_in(n[1]), nullptr);
    if (n[1].is_digits(4, 4) && date.marks == "/") return date_from(n[1], month_in(n[0]), nullptr);
  }
  if (n.size() != 1 || !from_digits || !date.marks.empty()) return std::nullopt;
  if (n[0].is_digits(4, 4)) return CivilDate{n[0].number()};
  if (!n[0].is_digits(8, 8)) return std::nullopt;
  const DatePart day{n[0].text.substr(6)};
  return date_from({n[0].text.substr(0, 4)}, DatePart{n[0].text.substr(4, 2)}.number(), &day);
}

std::chrono::year_month_day calendar_day(double time) {
  return std::chrono::sys_days(std::chrono::days(static_cast<int>(std::floor(time / kDay))));
}

double start_of_day(std::chrono::year_month_day day) {
  return static_cast<double>(std::chrono::sys_days(day).time_since_epoch().count()) * kDay;
}

}  // namespace

std::optional<Moment> parse_moment(std::string_view field, DateOrder order, bool from_digits) {
  if (field.size() < 4 || field.size() > 60 || field.find_first_of("0123456789") == std::string_view::npos)
    return std::nullopt;
  const std::string words = lowercase(field);
  DateParts parts = parts_of_date(words);
  Moment moment;
  if (!take_time(parts, moment)) return std::nullopt;
  if (parts.empty()) return moment.has_time ? std::optional(moment) : std::nullopt;
  const std::optional<WrittenDate> written = sort_parts(parts);
  const std::optional<CivilDate> date =
      written ? civil_date(*written, order, from_digits, moment.needs_order) : std::nullopt;
  if (!date || (moment.has_time && date->day == 0)) return std::nullopt;
  const auto day = std::chrono::year(date->year) / std::max(date->month, 1) / std::max(date->day, 1);
  if (!day.ok()) return std::nullopt;
  moment.has_date = true;
  moment.time += start_of_day(day);
  if (!moment.has_time)
    moment.length =
        date->day > 0 ? kDay : start_of_month(month_of(moment.time) + (date->month > 0 ? 1 : 12)) - moment.time;
  return moment;
}

std::optional<Moment> any_moment(std::string_view field) {
  for (const DateOrder order : kDateOrders) {
    if (const std::optional<Moment> moment = parse_moment(field, order)) return moment;
  }
  return std::nullopt;
}

std::int64_t month_of(double time) {
  const std::chrono::year_month_day day = calendar_day(time);
  return std::int64_t{12} * static_cast<int>(day.year()) + static_cast<unsigned>(day.month()) - 1;
}

double start_of_month(std::int64_t month) {
  return start_of_day(std::chrono::year(0) / 1 / 1 + std::chrono::months(month));
}

std::string moment_text(double time, bool with_date, bool with_time) {
  const std::chrono::year_month_day day = calendar_day(time);
  const auto micros = static_cast<std::int64_t>(time - std::floor(time / kDay) * kDay);
  const std::int64_t seconds = micros / 1'000'000;
  std::vector<std::string> parts;
  if (with_date)
    parts.push_back(text("{:04}-{:02}-{:02}", static_cast<int>(day.year()), static_cast<unsigned>(day.month()),
                         static_cast<unsigned>(day.day())));
  if (with_time) {
    parts.push_back(text("{:02}:{:02}:{:02}{}", seconds / 3600, seconds / 60 % 60, seconds % 60,
                         micros % 1'000'000 > 0 ? text(".{:03}", micros / 1000 % 1000) : ""));
  }
  return join(parts, " ");
}

}  // namespace poissonity::reading
