// Places the events of a log on its axis, and counts them by span.
#pragma once

#include "host/reading/collector.hpp"
#include "host/reading/dates.hpp"
#include "host/reading/spans.hpp"

namespace poissonity::reading {

class Timeline {
 public:
  /// `opening` holds the first events as they were written.
  Timeline(const ReadOptions& options, const CountParser& parser, const std::vector<std::string>& opening);

  void add(std::size_t group, std::string_view field, std::int64_t line);
  /// Refuses if the dates could be read in two ways, or if there are too many spans. Fills in all but the samples.
  const SpanCounter& finish(Contents& contents);

 private:
  /// Whether 04/03/2025 has its day or its month first may show only at the end of the file, so each order is counted
  /// until a date rules it out.
  struct Hypothesis {
    DateOrder order;
    std::optional<SpanCounter> counter{};
    std::optional<double> offset{};  ///< from UTC, of the first event that gives one: the clock that spans follow
  };

  void add_moment(std::size_t group, std::string_view field, std::int64_t line);
  [[nodiscard]] double position_of(std::string_view flag, const std::string& written, const Hypothesis& hypothesis,
                                   const Moment& first, double& unit) const;
  /// Starts it at the first event.
  SpanCounter& counter_of(Hypothesis& hypothesis, const Moment& first) const;
  void check(const Moment& moment, std::string_view field, std::int64_t line);
  [[noreturn]] void refuse_event(std::string_view field, std::int64_t line) const;
  void settle_order();
  [[nodiscard]] std::string position_text(double position) const;
  void add_doubts(const SpanCounter& counter, Contents& contents) const;

  const ReadOptions& options_;
  CountParser parser_;
  Span span_;
  double resolution_ = 0;  ///< of the events: 1 for whole numbers, a day for dates, 0 for real numbers
  std::optional<bool> has_dates_;
  bool order_is_open_ = true;  ///< no flag has given it, and no date has needed it yet
  std::vector<Hypothesis> hypotheses_;
  std::string ambiguous_;  ///< the first date that the orders read differently
  std::int64_t ambiguous_line_ = 0;
};

}  // namespace poissonity::reading
