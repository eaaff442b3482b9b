// Event logs, and the dates in them.
#include <random>

#include "host/reading/dates.hpp"
#include "host/support/text.hpp"
#include "tests/unit/reading_support.hpp"

namespace poissonity {
namespace {

using reading::DateOrder;
using testing::HasSubstr;

Histogram counts_per(const std::string& events, const std::string& per, const std::string& from = "",
                     const std::string& to = "") {
  return read_text("at\n" + events, {.events = "at", .per = per, .from = from, .to = to}).samples[0].frequencies();
}

TEST(ReadDates, EverySpellingGivesTheSameMoment) {
  constexpr double kUnixTime = 1'741'098'600;  // of 2025-03-04 14:30
  for (const std::string written :
       {"2025-03-04 14:30", "2025-03-04T14:30:00.000Z", "2025/3/4 2:30 PM", "04/03/2025 14:30:00", "4.3.2025 14:30",
        "4/3/25 2:30:00 pm", "04-Mar-25 14:30", "4th March 2025, 14:30", "Tue, Mar 4, 2025 at 2:30PM",
        "Tue Mar  4 14:30:00 2025", "04/Mar/2025:14:30:00 +0000", "2025-03-04 14:30:00 UTC"})
    EXPECT_EQ(reading::parse_moment(written, DateOrder::dmy).value_or(reading::Moment()).time, kUnixTime * 1e6)
        << written;
  EXPECT_EQ(reading::parse_moment("12:05 AM", DateOrder::dmy).value().time, 5 * reading::kMinute);
  EXPECT_EQ(reading::parse_moment("2025-03-04T14:30-05:30", DateOrder::dmy).value().offset, -5.5 * reading::kHour);
  EXPECT_EQ(reading::parse_moment("Feb-24", DateOrder::dmy).value().length, 29 * reading::kDay);
  for (const std::string other : {"2025-02-29", "31/04/2025", "2025-13-01", "2025-03-00", "25:00", "9:60", "13:00 PM",
                                  "1,200,30", "2025.03", "10-14", "4-Mar", "March", "12345", "1 2 2025"})
    EXPECT_FALSE(reading::is_moment(other)) << other;
}

TEST(ReadEvents, SpansAreRoundAndIncludeTheEmptyOnes) {
  EXPECT_EQ(counts_per("1851\n1854\n1851\n", "1"), histogram_of({2, 0, 0, 1}));
  EXPECT_EQ(counts_per("1851\n1854\n1851\n", "year"), histogram_of({2, 0, 0, 1}));
  EXPECT_EQ(counts_per("0.1\n0.29\n0.3\n0.7\n", "0.1"), histogram_of({1, 1, 1, 0, 0, 0, 1}));
  EXPECT_EQ(counts_per("-0.7\n-0.2\n0.125\n0.375\n", "0.5"), histogram_of({1, 1, 2}));
  EXPECT_EQ(counts_per("09:00:59\n09:01:00\n09:03:10\n", "1min"), histogram_of({1, 1, 0, 1}));
  EXPECT_EQ(counts_per("09:00:29\n09:00:30\n09:00:59.9\n", "30s"), histogram_of({1, 2}));
  EXPECT_EQ(counts_per("2024-02-28 23:59\n2024-03-01 00:00\n", "day"), histogram_of({1, 0, 1}));
  EXPECT_EQ(counts_per("2025-03-02\n2025-03-03\n2025-03-09\n2025-03-17\n", "week"), histogram_of({1, 2, 0, 1}));
  EXPECT_EQ(counts_per("1969-11-30\n1969-11-01\n1970-02-01\n", "month"), histogram_of({2, 0, 0, 1}));
  EXPECT_EQ(counts_per("20250301\n20250303\n", "day"), histogram_of({1, 0, 1}));
  // The clocks went forward, so these are an hour apart.
  EXPECT_EQ(counts_per("2025-03-30T01:30+01:00\n2025-03-30T03:30+02:00\n", "1h"), histogram_of({1, 1}));
}

TEST(ReadEvents, FromAndToSetTheEnds) {
  EXPECT_EQ(counts_per("1852\n1853\n", "1", "1851", "1855"), histogram_of({0, 1, 1, 0, 0}));
  EXPECT_EQ(counts_per("0.5\n2.25\n", "1", "0", "4"), histogram_of({1, 0, 1, 0}));
  EXPECT_EQ(counts_per("2025-01-02\n", "day", "2025-01-01", "2025-01-03"), histogram_of({0, 1, 0}));
  EXPECT_EQ(counts_per("2025-01-03 18:00\n", "day", "2025-01-01", "2025-01-03"), histogram_of({0, 0, 1}));
  EXPECT_EQ(counts_per("2025-01-20\n", "month", "2024-12", "2025-02"), histogram_of({0, 1, 0}));
  for (const std::string to : {"2025-03-04T09:03", "2025-03-04 09:02:59", "09:03"})
    EXPECT_EQ(counts_per("2025-03-04 09:01:10\n", "1min", "2025-03-04 09:00", to), histogram_of({0, 1, 0})) << to;
  EXPECT_THAT(objections_to("at\n1\n2\n9\n", {.events = "at", .per = "1", .to = "3"}),
              HasSubstr("1 event outside --from and --to was left out"));
  EXPECT_THAT(refusal([] { counts_per("1\n2\n", "1", "5", "3"); }), HasSubstr("none of its 2 events"));
}

TEST(ReadEvents, AgreeWithCountingByHand) {
  std::mt19937_64 random(1);
  for (const int span : {1, 7, 60, 900}) {
    std::string log = "id,at\n";
    std::vector<std::int64_t> counts(static_cast<std::size_t>(86'400 / span + (86'400 % span > 0 ? 1 : 0)));
    for (int event = 0; event < 1500; ++event) {
      const std::uint64_t second = random() % 86'400;
      ++counts[second / static_cast<std::uint64_t>(span)];
      log += text("{},2025-03-04 {:02}:{:02}:{:02}\n", event, second / 3600, second / 60 % 60, second % 60);
    }
    EXPECT_EQ(read_text(log, {.events = "at", .per = text("{}s", span), .from = "2025-03-04", .to = "2025-03-04"})
                  .samples[0]
                  .frequencies(),
              histogram_of(counts))
        << span;
  }
}

TEST(ReadEvents, DayAndMonthAreNeverGuessed) {
  EXPECT_THAT(refusal([] { counts_per("01/01/2025\n01/02/2025\n03/02/2025\n", "day"); }),
              testing::AllOf(HasSubstr("line 3: the date '01/02/2025' is ambiguous"), HasSubstr("--date-order dmy")));
  EXPECT_EQ(read_text("01/02/2025\n03/02/2025\n", {.events = "1", .per = "day", .date_order = "dmy"}).samples[0].size(),
            3);
  EXPECT_EQ(read_text("01/02/2025\n03/02/2025\n", {.events = "1", .per = "day", .date_order = "mdy"}).samples[0].size(),
            60);
  std::string many;
  for (int i = 0; i < 20'000; ++i) many += "11/02/2025\n";
  EXPECT_EQ(counts_per(many + "13/02/2025\n", "day"), histogram_of({20'000, 0, 1}));
  EXPECT_EQ(counts_per("2025-02-10\n02/11/2025\n02/13/2025\n", "day"), histogram_of({1, 1, 0, 1}));
  EXPECT_THAT(refusal([] { counts_per("13/02/2025\n02/14/2025\n", "day"); }), HasSubstr("line 3"));
  EXPECT_THAT(refusal([] { counts_per("25-03-04\n25-03-05\n25-03-09\n", "day"); }), HasSubstr("--date-order ymd"));
}

TEST(ReadEvents, KeysGroupsAndSeparateTimes) {
  EXPECT_EQ(
      read_text("site,species\nSite 1,wren\nSite 2,tit\nSite 1,tit\n", {.events = "site"}).samples[0].frequencies(),
      histogram_of({2, 1}));
  EXPECT_EQ(read_text("site\nSite 1\nSite 2\nSite 1\n", {.events = "site"}).samples[0].frequencies(),
            histogram_of({2, 1}));
  EXPECT_EQ(read_text("oak\nash\noak\n", {.events = "1"}).samples[0].frequencies(), histogram_of({2, 1}));
  EXPECT_THAT(objections_to("year\n1851\n1851\n1854\n", {.events = "year"}),
              testing::AllOf(HasSubstr("2 values"), HasSubstr("--per 1")));
  EXPECT_EQ(objections_to("year\n1851\n1851\n1852\n", {.events = "year"}), "");
  EXPECT_THAT(objections_to("on\n2025-01-01\n2025-01-04\n", {.events = "on"}), HasSubstr("--per day"));
  EXPECT_EQ(histograms_of(read_text("on;kind\n2025-01-01;fire\n2025-01-03;flood\n2025-01-01;fire\n",
                                    {.by = "kind", .events = "on", .per = "day"})),
            (std::map<std::string, Histogram>{{"fire", histogram_of({2, 0, 0})}, {"flood", histogram_of({0, 0, 1})}}));
  EXPECT_EQ(read_text("date,time\n2025-01-01,23:10\n2025-01-02,01:20\n", {.events = "time", .per = "1h"})
                .samples[0]
                .frequencies(),
            histogram_of({1, 0, 1}));
}

TEST(ReadEvents, WhatCannotBeCountedIsRefusedWithItsRemedy) {
  for (const auto& [events, per, fragment] :
       std::vector<std::array<std::string, 3>>{{"2025-01-01\n", "1", "--per day"},
                                               {"17\n", "day", "--per 1"},
                                               {"2025-01-01\n", "1h", "longer --per"},
                                               {"2025-01-01\nsoon\n2025-01-02\n", "day", "line 3: 'soon'"},
                                               {"2025-01-01\n", "1m", "1min"},
                                               {"1\n", "0", "above 0"},
                                               {"0\n1e9\n", "1", "limit of 100,000,000"},
                                               {"NA\n", "1", "no events"}})
    EXPECT_THAT(refusal_of("at\n" + events, {.events = "at", .per = per}), HasSubstr(fragment)) << events;
  EXPECT_EQ(counts_per("0\n99999999\n", "1"), (Histogram{{0, 99'999'998}, {1, 2}}));
}

TEST(ReadEvents, ASpanThatIsPartlyObservedIsNamed) {
  std::string log = "at\n";
  for (int hour = 14; hour < 72; ++hour) log += text("2025-01-{:02} {:02}:30\n", 1 + hour / 24, hour % 24);
  EXPECT_THAT(objections_to(log, {.events = "at", .per = "day"}), HasSubstr("--from"));
  EXPECT_THAT(objections_to(log, {.events = "at", .per = "day", .from = "2025-01-02"}),
              testing::Not(HasSubstr("too low")));
}

}  // namespace
}  // namespace poissonity
