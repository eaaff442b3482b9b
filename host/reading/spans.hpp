// Counts events in equal spans of an axis of numbers or of time, empty spans included.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "host/support/counter.hpp"

namespace poissonity::reading {

constexpr double kMostSpans = 1e8;

struct Span {
  double length = 0;        ///< a plain number, or microseconds; an average for months
  std::int64_t months = 0;  ///< if it follows the calendar
  bool is_time = false;
  bool is_week = false;
};

/// As in 0.5, 30s, 1min and day. Throws InputError.
Span parse_span(std::string_view written);

/// The time observed. It includes `from`, and ends before `end`.
struct Window {
  std::optional<double> from{};
  std::optional<double> end{};
};

/// Spans start at the window's start, or else at round values: whole hours, Mondays, the firsts of months.
class SpanGrid {
 public:
  SpanGrid(const Span& span, std::optional<double> from);

  /// A whole number.
  [[nodiscard]] double index_of(double position) const;
  [[nodiscard]] double start_of(double index) const;
  [[nodiscard]] bool starts_span(double position) const;

 private:
  /// In spans from the origin.
  [[nodiscard]] double distance(double position) const;

  Span span_;
  double origin_ = 0;
};

class SpanCounter {
 public:
  SpanCounter(const Span& span, const Window& window) : grid_(span, window.from), window_(window) {}

  void add(std::size_t group, double position);

  [[nodiscard]] const SpanGrid& grid() const { return grid_; }
  [[nodiscard]] const Window& window() const { return window_; }
  [[nodiscard]] std::int64_t inside() const { return inside_; }
  [[nodiscard]] std::int64_t outside() const { return outside_; }
  /// Of the events inside.
  [[nodiscard]] double earliest() const { return earliest_; }
  [[nodiscard]] double latest() const { return latest_; }
  /// Every group has the same spans. They need an event inside, or both ends.
  [[nodiscard]] double first_index() const;
  [[nodiscard]] double last_index() const;
  [[nodiscard]] double spans() const { return last_index() - first_index() + 1; }
  [[nodiscard]] Counter counts_of(std::size_t group) const;

 private:
  SpanGrid grid_;
  Window window_;
  std::vector<std::unordered_map<double, std::int64_t>> counts_;  ///< by group, of the spans that hold events
  std::int64_t inside_ = 0;
  std::int64_t outside_ = 0;
  double earliest_ = 0;
  double latest_ = 0;
};

}  // namespace poissonity::reading
