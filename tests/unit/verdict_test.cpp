// The verdict's words, and the figures behind them.
#include <algorithm>
#include <cmath>
#include <random>

#include "host/support/text.hpp"
#include "host/verdict/departures.hpp"
#include "host/verdict/outliers.hpp"
#include "tests/unit/reading_support.hpp"

namespace poissonity {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

std::string verdict_on(const Sample& sample, const TestOptions& options = {.replicates = 999}) {
  return verdict(test(sample, options).samples[0], 0.05);
}
std::string verdict_on(const Histogram& table, const TestOptions& options = {.replicates = 999}) {
  return verdict_on(Sample::from_frequencies(table), options);
}
Histogram poisson_and(const Histogram& more) {
  Histogram table{{0, 37}, {1, 36}, {2, 19}, {3, 6}, {4, 2}};
  table.insert(table.end(), more.begin(), more.end());
  return table;
}

TEST(Verdict, NamesTheCellsThatCarryTheEvidenceAndNeverClaimsProof) {
  EXPECT_THAT(verdict_on({{0, 40}, {3, 20}, {4, 20}, {5, 20}}),
              AllOf(HasSubstr("overdispersed"), HasSubstr("too many zeros (40, where 9.07 are expected)")));
  EXPECT_THAT(verdict_on({{2, 40}, {3, 40}}),
              AllOf(HasSubstr("underdispersed"), HasSubstr("too few zeros"), HasSubstr("short right tail")));
  EXPECT_THAT(verdict_on(poisson_and({{6, 2}, {8, 2}, {9, 1}})),
              AllOf(HasSubstr("long right tail (3 counts of 8 or more"), Not(HasSubstr("outlier"))));
  EXPECT_THAT(verdict_on({{0, 9}, {1, 22}, {2, 6}, {3, 2}, {4, 1}}, {.tests = "ks"}),
              HasSubstr("too many counts of 1 (22, where 14.6 are expected)"));
  EXPECT_THAT(verdict_on({{0, 594}, {1, 5}, {2, 1}}, {}),
              AllOf(HasSubstr("The evidence is one count of 2"), Not(HasSubstr("zeros"))));
  EXPECT_THAT(verdict_on(poisson_and({})),
              AllOf(HasSubstr("not rejected"), HasSubstr("no proof"), HasSubstr("95% interval")));
}

TEST(Verdict, NamesOutliersAndTestsTheRest) {
  const TestResult result = test(Sample::from_frequencies(poisson_and({{400, 1}})), {.replicates = 999});
  const TestResult rest = test(Sample::from_frequencies(poisson_and({})), {.replicates = 999});
  for (std::size_t t = 0; t < rest.samples[0].rows.size(); ++t)
    EXPECT_EQ(result.samples[0].rows[t].p_without_outliers, rest.samples[0].rows[t].p_value);
  EXPECT_THAT(verdict(result.samples[0], 0.05), AllOf(HasSubstr("one outlier, 400"), HasSubstr("not rejected for them"),
                                                      Not(HasSubstr("zeros")), Not(HasSubstr("tail"))));
  EXPECT_THAT(report(result), testing::ContainsRegex("\n +400 +1 +0.0 .*outlier\n"));
  EXPECT_THAT(plot_svg(result), HasSubstr(">400<"));
  EXPECT_THAT(verdict_on(poisson_and({{15, 1}, {9000, 1}})), HasSubstr("two outliers, 15 and 9,000"));
  EXPECT_THAT(verdict_on(poisson_and({{99, 2}})), HasSubstr("two outliers, 99 and 99"));
  EXPECT_THAT(verdict_on({{0, 40}, {3, 20}, {4, 20}, {5, 20}, {300, 1}}),
              AllOf(HasSubstr("still rejected"), HasSubstr("too many zeros")));
  EXPECT_THAT(verdict_on(sample_of({0, 91, 104, 97, 110, 88, 102, 99, 115, 95})), HasSubstr("one outlier, 0"));
  EXPECT_THAT(verdict_on({{0, 30}, {50, 1}}), HasSubstr("are all 0"));
}

TEST(Verdict, ARootogramWithOutliersHoldsEveryObservationOnce) {
  for (const Sample& sample :
       {Sample::from_frequencies(poisson_and({{15, 1}, {9000, 1}})), Sample::from_frequencies(poisson_and({{99, 2}})),
        Sample::from_frequencies({{0, 30}, {50, 1}}), sample_of({0, 91, 104, 97, 110, 88, 102, 99, 115, 95, 700})}) {
    const std::vector<RootogramBar> bars = rootogram(sample, {.outliers_apart = true});
    EXPECT_TRUE(std::ranges::any_of(bars, &RootogramBar::is_outlier));
    for (const RootogramBar& bar : bars) {
      std::int64_t inside = 0;
      for (const auto& [value, count] : sample.frequencies())
        inside += value >= bar.first && (value <= bar.last || bar.open_above) ? count : 0;
      EXPECT_EQ(bar.observed, inside) << label_of(bar);
    }
  }
}

TEST(Verdict, HasOnlyFiniteFiguresForAnySample) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 150; ++round) {
    Histogram table;
    for (std::uint64_t cells = 1 + random() % 4; cells > 0; --cells) {
      table.push_back({static_cast<std::int64_t>(random() % std::array{3U, 40U, 10'000'000U}.at(random() % 3)),
                       1 + static_cast<std::int64_t>(random() % std::array{1U, 9U, 200'000'000U}.at(random() % 3))});
    }
    const TestResult result =
        test(Sample::from_frequencies(table), {.tests = "dispersion", .method = Method::asymptotic});
    const std::string shown = report(result);
    EXPECT_THAT(shown, Not(testing::ContainsRegex("nan|inf"))) << shown;
    for (std::size_t start = 0, end = 0; start < shown.size(); start = end + 1) {
      end = shown.find('\n', start);
      EXPECT_LE(end - start, 80U) << shown;
    }
  }
}

TEST(Verdict, SeldomSeesOutliersOrTrendsInOrdinaryCounts) {
  constexpr int kSamples = 500;
  for (const std::string law :
       {"poisson(0.05)", "poisson(3)", "poisson(200)", "negative_binomial(2,0.4)", "negative_binomial(0.5,0.1)"}) {
    int outliers = 0;
    int trends = 0;
    for (std::uint64_t seed = 0; seed < kSamples; ++seed) {
      const Sample sample = sample_of(random_counts(law, 15 << (seed % 4), seed));
      outliers += find_outliers(sample) ? 1 : 0;
      trends += trend_words(sample).empty() ? 0 : 1;
    }
    const double most = kSamples * 0.01 + 4.5 * std::sqrt(kSamples * 0.01);
    EXPECT_LE(outliers, most) << law;
    EXPECT_LE(trends, most) << law;
  }
}

TEST(Verdict, TheIndexHasAnIntervalThatHoldsWithoutThePoissonLaw) {
  constexpr int kSamples = 1000;
  for (const auto& [law, truth] : {std::pair("poisson(3)", 1.0),
                                   {"negative_binomial(2,0.4)", 2.5},
                                   {"binomial(6,0.5)", 0.5},
                                   {"zero_inflated(0.3,poisson(4))", 2.2}}) {
    int covered = 0;
    for (std::uint64_t seed = 0; seed < kSamples; ++seed) {
      const DispersionIndex index = dispersion_index(sample_of(random_counts(law, 200, seed))).value();
      covered += index.low <= truth && truth <= index.high ? 1 : 0;
    }
    std::cout << text("{}: {} of {} intervals hold the index\n", law, covered, kSamples);
    EXPECT_GE(covered, 0.95 * kSamples - 4.5 * std::sqrt(kSamples * 0.95 * 0.05)) << law;
  }
  // With light tails it is the chi-square interval: qchisq(c(0.975, 0.025), 3) in R.
  const DispersionIndex index = dispersion_index(sample_of({1, 1, 3, 3})).value();
  EXPECT_NEAR(index.low, 2 / 9.348403604, 1e-9);
  EXPECT_NEAR(index.high, 2 / 0.2157952826, 1e-8);
  EXPECT_FALSE(dispersion_index(sample_of({4})));
}

TEST(Verdict, SaysWhenADepartureIsTiny) {
  const auto table_of = [](const std::string& law, std::int64_t n) {
    return simulate({.alternative = law, .n = n, .samples = 1, .histograms = true}).samples[0].frequencies;
  };
  EXPECT_THAT(verdict_on(table_of("negative_binomial(300,0.99)", 2'000'000)),
              AllOf(HasSubstr("is rejected"), HasSubstr("departure is tiny"),
                    testing::ContainsRegex("mean. is 1[.]0(09|10|11)")));
  EXPECT_THAT(verdict_on(table_of("negative_binomial(6,0.67)", 2'000'000)), Not(HasSubstr("tiny")));
}

TEST(Verdict, NotesATrendButNoMereSorting) {
  std::vector<std::int64_t> counts = random_counts("poisson(9)", 30, 1);
  for (const std::int64_t count : random_counts("poisson(3)", 30, 2)) counts.push_back(count);
  EXPECT_THAT(verdict_on(sample_of(counts)), HasSubstr("fall with their order"));
  std::ranges::reverse(counts);
  EXPECT_THAT(verdict_on(sample_of(counts)), HasSubstr("rise with their order"));
  std::ranges::sort(counts);
  EXPECT_THAT(verdict_on(sample_of(counts)), Not(HasSubstr("order")));
  EXPECT_NEAR(sample_of({1, 0, 2, 5}).order().value().correlation, 7 / std::sqrt(70.0), 1e-14);
}

TEST(Verdict, NotesAFloorAndATinyMean) {
  const Histogram spread{{0, 40}, {5, 40}};
  for (const std::string tests : {"recommended", "ks", "dispersion"})
    EXPECT_THAT(verdict_on(spread, {.tests = tests, .replicates = 999}), HasSubstr("at its floor")) << tests;
  EXPECT_THAT(verdict_on(spread, {.tests = "dispersion", .method = Method::asymptotic}), Not(HasSubstr("floor")));
  EXPECT_THAT(verdict_on(poisson_and({})), AllOf(Not(HasSubstr("floor")), Not(HasSubstr("conditional"))));
  const Histogram rare{{0, 980}, {1, 20}};
  EXPECT_THAT(verdict_on(rare), HasSubstr("conditional has more power"));
  EXPECT_THAT(verdict_on(rare, {.method = Method::conditional, .replicates = 999}), Not(HasSubstr("more power")));
}

TEST(Verdict, SaysThatHolmCannotRejectOnlyWhenItCannot) {
  std::vector<Sample> samples(19, Sample::from_frequencies(poisson_and({})));
  samples.push_back(Sample::from_frequencies({{0, 40}, {5, 40}}));
  for (const std::string tests : {"ks", "dispersion", "recommended"}) {
    for (const std::int64_t replicates : {99, 398, 399, 798, 799, 1500, 6399}) {
      SCOPED_TRACE(text("{}, {}", tests, replicates));
      const TestResult result = test(samples, {.tests = tests, .replicates = replicates});
      const bool rejects = result.samples.back().rows.back().p_holm <= 0.05;
      for (const Format format : {Format::table, Format::json, Format::markdown, Format::latex})
        EXPECT_EQ(report(result, format).find("cannot reject") == std::string::npos, rejects);
      ASSERT_EQ(result.run.warnings.empty(), rejects);
      if (rejects) continue;
      const std::string& warning = result.run.warnings[0];
      EXPECT_EQ(warning.starts_with("Holm's adjustment of combined"), tests == "recommended");
      const std::int64_t advised = std::stoll(warning.substr(warning.rfind(' ')));
      EXPECT_LE(test(samples, {.tests = tests, .replicates = advised}).samples.back().rows.back().p_holm, 0.05);
      EXPECT_EQ(advised, tests == "ks" ? 399 : (tests == "dispersion" ? 799 : 6399));
    }
  }
}

}  // namespace
}  // namespace poissonity
