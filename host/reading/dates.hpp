// Dates and times, as ISO 8601 and spreadsheets write them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace poissonity::reading {

/// Times are in microseconds from the start of 1970, which a double holds exactly for centuries.
constexpr double kSecond = 1e6;
constexpr double kMinute = 60 * kSecond;
constexpr double kHour = 60 * kMinute;
constexpr double kDay = 24 * kHour;

/// How to read 04/03/25. Dates that name their month, or start with four digits, do not need it.
enum class DateOrder : std::uint8_t { dmy, mdy, ymd };
inline constexpr std::array kDateOrders{DateOrder::dmy, DateOrder::mdy, DateOrder::ymd};

struct Moment {
  double time = 0;                 ///< on the clock as written
  double length = 0;               ///< of the last unit written: a day for a date, a minute for 09:30
  std::optional<double> offset{};  ///< of that clock from UTC
  bool has_date = false;
  bool has_time = false;
  bool needs_order = false;
};

/// `from_digits` also takes 2025 for a year, and 20250304 for a day.
std::optional<Moment> parse_moment(std::string_view field, DateOrder order, bool from_digits = false);
/// Under any order.
std::optional<Moment> any_moment(std::string_view field);
inline bool is_moment(std::string_view field) { return any_moment(field).has_value(); }

/// Months are counted from January of the year 0.
std::int64_t month_of(double time);
double start_of_month(std::int64_t month);
/// In ISO 8601, with a space before the time.
std::string moment_text(double time, bool with_date, bool with_time);

}  // namespace poissonity::reading
