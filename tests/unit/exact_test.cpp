// --exact, through the public functions.
#include <cmath>
#include <random>

#include "host/support/text.hpp"
#include "poissonity/saved.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using testing::HasSubstr;

constexpr const char* kFewTests = "dispersion,ks,cumulant3,combined";

TEST(Exact, MatchesTheExpectedPValues) {
  for (const auto& [sample, sections] : read_expected_samples("p_values.json")) {
    for (const auto& [method, values] : sections) {
      std::vector<std::string> tests;
      for (const auto& entry : values) tests.push_back(entry.first);
      const TestResult result =
          test(sample, {.tests = join(tests, ","), .method = parse_method(method), .exact = true});
      for (std::size_t t = 0; t < tests.size(); ++t) {
        SCOPED_TRACE(sample.name() + ", " + method + ", " + tests[t]);
        const TestRow& row = result.samples[0].rows[t];
        ASSERT_EQ(row.p_value.has_value(), values.at(tests[t]).has_value());
        // They are printed to six places.
        EXPECT_NEAR(row.p_value.value_or(0), values.at(tests[t]).value_or(0), row.error_bound.value_or(0) + 5e-7);
        EXPECT_LE(row.error_bound.value_or(0), 1.5e-6);
      }
    }
  }
}

TEST(Exact, SimulatedPValuesLieWithinTheirErrorsOfIt) {
  std::mt19937 random(1);
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    std::vector<std::int64_t> counts(4 + random() % 8);
    for (std::int64_t& count : counts) count = static_cast<std::int64_t>(random() % 3 * (random() % 3));
    TestOptions options{.tests = seed < 3 ? "every" : "recommended,pearson(1),weight_sup_laplace",
                        .method = seed % 2 == 0 && seed > 2 ? Method::bootstrap : Method::conditional,
                        .replicates = seed < 3 ? 1999 : 19'999,
                        .seed = seed};
    const std::vector<TestRow> simulated = test(sample_of(counts), options).samples[0].rows;
    options.exact = true;
    const std::vector<TestRow> summed = test(sample_of(counts), options).samples[0].rows;
    for (std::size_t t = 0; t < summed.size(); ++t) {
      const TestRow& row = simulated[t];
      SCOPED_TRACE(comma_list(counts) + ": " + row.test);
      ASSERT_EQ(row.p_value.has_value(), summed[t].p_value.has_value());
      // The simulated p-value also counts the sample itself.
      const double step = 2 / static_cast<double>(row.replicates - row.undefined + 1);
      EXPECT_NEAR(row.p_value.value_or(0), summed[t].p_value.value_or(0), 4.5 * (row.se.value_or(0) + step));
      EXPECT_LT(summed[t].error_bound.value_or(0), 1e-5);
    }
  }
}

TEST(Exact, SimulatedPowersLieWithinTheirErrorsOfIt) {
  std::mt19937 random(2);
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    Block block{
        .alternatives = {{text("binomial(2,0.{})", 1 + random() % 3)}, {text("hermite(0.{},0.1,2)", 1 + random() % 3)}},
        .n = {static_cast<std::int64_t>(6 + random() % 5)},
        .tests = kFewTests,
        .method = seed % 2 == 0 ? Method::bootstrap : Method::conditional,
        .alpha = {0.047, 0.21},
        .samples = 20'000,
        .replicates = 99'999,
        .seed = seed};
    const std::vector<PowerRow> simulated = power(block).rows;
    // An atom of the null falls on either side of a simulated critical value, which is no normal error. So each power
    // must lie between the exact ones at levels that are 4.5 standard errors away.
    block.exact = true;
    auto summed_at = [block](double errors) mutable {
      block.alpha = {0.047, 0.21};
      for (double& alpha : block.alpha) alpha += errors * 2 * std::sqrt(alpha / 2 / 99'999);
      return power(block).rows;
    };
    const std::vector<PowerRow> low = summed_at(-4.5);
    const std::vector<PowerRow> high = summed_at(4.5);
    for (std::size_t i = 0; i < simulated.size(); ++i) {
      const PowerRow& row = simulated[i];
      SCOPED_TRACE(text("{} at n = {}, {} at {}", row.alternative, row.n, row.test, row.alpha));
      const double error = std::sqrt(high[i].power * (1 - low[i].power) / 20'000);
      EXPECT_GE(row.power, low[i].power - 4.5 * error);
      EXPECT_LE(row.power, high[i].power + 4.5 * error);
      EXPECT_LT(high[i].error_bound.value_or(1), 1e-5);
    }
  }
}

TEST(Exact, APowerIsTheMassOfTheSamplesThatTestRejects) {
  constexpr int kSize = 6;
  std::vector<Sample> samples;
  std::vector<double> masses;
  for (int ones = 0; ones <= kSize; ++ones) {
    for (int threes = 0; ones + threes <= kSize; ++threes) {
      const int zeros = kSize - ones - threes;
      samples.push_back(Sample::from_frequencies({{0, zeros}, {1, ones}, {3, threes}}));
      masses.push_back(720 / (std::tgamma(zeros + 1) * std::tgamma(ones + 1) * std::tgamma(threes + 1)) *
                       std::pow(0.5, zeros) * std::pow(0.3, ones) * std::pow(0.2, threes));
    }
  }
  for (const Method method : {Method::bootstrap, Method::conditional}) {
    const TestResult tested = test(samples, {.tests = kFewTests, .method = method, .exact = true});
    const Block block{.alternatives = {{"pmf(0.5,0.3,0,0.2)"}},
                      .n = {kSize},
                      .tests = kFewTests,
                      .method = method,
                      .alpha = {0.2},
                      .exact = true};
    const std::vector<PowerRow> rows = power(block).rows;
    for (std::size_t t = 0; t < rows.size(); ++t) {
      double rejected = 0;
      for (std::size_t s = 0; s < samples.size(); ++s)
        rejected += tested.samples[s].rows[t].p_value.value_or(1) <= 0.2 ? masses[s] : 0;
      EXPECT_GT(rejected, 0.01);
      EXPECT_LE(rows[t].power, rejected + 1e-12);
      EXPECT_GE(rows[t].power + rows[t].error_bound.value_or(0), rejected);
      EXPECT_LT(rows[t].error_bound.value_or(1), 1e-6);
    }
    // Samples that share a null get what they would get alone.
    const TestResult alone = test(samples[9], {.tests = kFewTests, .method = method, .exact = true});
    for (std::size_t t = 0; t < rows.size(); ++t)
      EXPECT_EQ(alone.samples[0].rows[t].p_value, tested.samples[9].rows[t].p_value);
  }
}

TEST(Exact, TheSizeOfAConditionalTestNeverPassesAlpha) {
  const Block block{.alternatives = {{"poisson(0.1)"}, {"poisson(0.6)"}},
                    .n = {3, 20},
                    .tests = "recommended,dispersion,pearson(1),combined",
                    .method = Method::conditional,
                    .alpha = {0.01, 0.05, 0.5},
                    .exact = true};
  double closest = 0;
  for (const PowerRow& row : power(block).rows) {
    EXPECT_LE(row.power, row.alpha) << row.alternative << " at n = " << row.n << ", " << row.test;
    closest = std::max(closest, row.power / row.alpha);
  }
  EXPECT_GT(closest, 0.8);
}

TEST(Exact, APValueThatEqualsAlphaRejects) {
  const Sample pair = Sample::from_frequencies({{0, 19}, {2, 1}});
  const TestResult result = test(pair, {.tests = "dispersion:upper,ks", .method = Method::conditional, .exact = true});
  for (const TestRow& row : result.samples[0].rows) EXPECT_EQ(row.p_value, 0.05) << row.test;
  EXPECT_THAT(verdict(result.samples[0], 0.05), HasSubstr("is rejected"));
  const Block block{.alternatives = {{"pmf(0.999,0,0.001)"}},
                    .n = {20},
                    .tests = "dispersion:upper,combined",
                    .method = Method::conditional,
                    .exact = true};
  for (const PowerRow& row : power(block).rows) EXPECT_NEAR(row.power, 1 - std::pow(0.999, 20), 1e-6) << row.test;
}

TEST(Exact, ATestThatIsSeldomOrNeverDefinedDoesNotWidenCombined) {
  const auto combined = [](const Sample& sample, const char* tests) {
    return test(sample, {.tests = tests, .exact = true}).samples[0].rows.back();
  };
  const Sample three = sample_of({0, 0, 4});
  EXPECT_NEAR(combined(three, "dispersion,ks,cumulant4").p_value.value_or(1),
              combined(three, "dispersion,ks").p_value.value_or(0), 1e-9);
  // nass needs a count of 2, which one replicate in a million has.
  const Sample sparse = Sample::from_frequencies({{0, 1'999'998}, {1, 2}});
  EXPECT_LT(combined(sparse, "dispersion:lower,nass").error_bound.value_or(1), 1e-11);
  const Block block{.alternatives = {{"binomial(2,0.5)"}},
                    .n = {3},
                    .tests = "dispersion,cumulant4,combined",
                    .alpha = {0.3},
                    .exact = true};
  const std::vector<PowerRow> rows = power(block).rows;
  EXPECT_GT(rows[2].power, 0);
  EXPECT_LT(rows[2].error_bound.value_or(1), 1e-6);
}

TEST(Exact, AnExtremeSampleGetsItsBound) {
  const Sample clump = Sample::from_frequencies({{0, 29}, {30, 1}});
  const TestResult result = test(clump, {.tests = "deviance", .method = Method::conditional, .exact = true});
  const TestRow& row = result.samples[0].rows[0];
  EXPECT_EQ(row.p_value, row.error_bound);
  EXPECT_THAT(row.p_value.value_or(0), testing::AllOf(testing::Gt(0), testing::Lt(1e-9)));
  EXPECT_THAT(verdict(result.samples[0], 0.05), HasSubstr("at its error bound"));
}

TEST(Exact, CriticalValuesAreThoseOfTheKnownLaw) {
  // With one observation the statistic is that count, so these are Poisson quantiles, given a count above 0.
  const Statistic count{"count", Tail::both, [](const Histograms& h) {
                          std::vector<double> values(h.samples);
                          for (std::size_t i = 0; i < h.samples * h.width; ++i)
                            values[i / h.width] +=
                                static_cast<double>(h.counts[i] * static_cast<std::int64_t>(i % h.width));
                          return values;
                        }};
  const CriticalResult result = critical({.lambda = {20},
                                          .n = {1},
                                          .tests = "count",
                                          .alpha = {0.05, 0.001},
                                          .execution = {.statistics = {count}},
                                          .exact = true});
  EXPECT_EQ(std::pair(result.rows[0].lower, result.rows[0].upper), std::pair(std::optional(12.0), std::optional(29.0)));
  EXPECT_EQ(std::pair(result.rows[1].lower, result.rows[1].upper), std::pair(std::optional(7.0), std::optional(36.0)));
  EXPECT_LT(result.rows[0].error_bound.value_or(1), 1e-9);
  EXPECT_EQ(report(std::get<CriticalResult>(from_bytes(to_bytes(result))), Format::csv), report(result, Format::csv));
}

TEST(Exact, ACompiledStatisticIsSummedAsItsBuiltInTwin) {
  const TestOptions options{
      .tests = "own_squared_gaps,cvm_unweighted", .execution = {.statistics = {own_squared_gaps()}}, .exact = true};
  const std::vector<TestRow> rows = test(sample_of({0, 0, 0, 1, 2, 4}), options).samples[0].rows;
  for (const TestRow& row : rows) EXPECT_NEAR(row.p_value.value_or(0), rows[1].p_value.value_or(1), 1e-9);
}

TEST(Exact, WhatItCannotSumIsRefusedWithTheAdviceToSimulate) {
  const Sample small = sample_of({1, 2, 1, 4});
  const auto of_law = [](const char* law, std::int64_t n) {
    return refusal([&] { power(Block{.alternatives = {{law}}, .n = {n}, .exact = true}); });
  };
  for (const auto& [message, fragment] : {
           std::pair(refusal([] {
                       test(Sample::from_frequencies({{4, 50}, {6, 50}}), {.exact = true});
                     }),
                     "needs about"),
           {refusal([] { test(sample_of({9'000'000}), {.exact = true}); }), "values, and the limit is 2,048"},
           {refusal([&] { test(small, {.null = "geometric", .exact = true}); }), "geometric"},
           {refusal([&] { test(small, {.start = 1, .exact = true}); }), "truncated"},
           {refusal([&] { test(small, {.tests = "mixed_gamma", .exact = true}); }), "mixed_gamma"},
           {refusal([] {
              test(Sample::from_classes({{0, 0, 3}, {1, 1, 4}, {2, {}, 5}}), {.exact = true});
            }),
            "classes"},
           {refusal([] {
              test(Sample::from_rows({.counts = {1, 2}, .exposure = {1, 3}}), {.exact = true});
            }),
            "unequal"},
           {refusal([] { critical({.lambda = {1e6}, .n = {1'000'000'000}, .exact = true}); }), "needs over"},
           {of_law("poisson(5)", 30), "needs about"},
           {of_law("discrete_uniform(0,6)", 30), "the bootstrap null of n = 30"},
           {of_law("poisson_rates(1,2)", 4), "different laws"},
           {of_law("discrete_stable(0.9,0.1)", 2), "too many values"},
       }) {
    EXPECT_THAT(message, testing::AllOf(HasSubstr(fragment), HasSubstr("to simulate")));
  }
  EXPECT_THAT(refusal([&] { test(small, {.method = Method::asymptotic, .exact = true}); }), HasSubstr("conditional"));
  EXPECT_THAT(refusal([&] { test(small, {.exact = true, .auto_replicates = true}); }), HasSubstr("leave one"));
}

}  // namespace
}  // namespace poissonity
