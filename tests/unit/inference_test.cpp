#include <algorithm>
#include <array>
#include <cmath>
#include <thread>

#include "host/support/text.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using testing::HasSubstr;

TEST(PValues, AreTheSameAloneInAListAndPastAMillionReplicates) {
  const Sample sample = sample_of({0, 0, 1, 4, 0, 2, 0, 0});
  const TestRow alone = test(sample, {.tests = "dispersion", .replicates = 1'000'999}).samples[0].rows[0];
  const TestResult many = test({sample_of({1, 1}), sample}, {.tests = "ks,dispersion", .replicates = 1'000'999});
  EXPECT_EQ(many.samples[1].rows[1].p_value, alone.p_value);
  EXPECT_EQ(many.samples[1].rows[1].undefined, alone.undefined);
  EXPECT_EQ(many.samples[1].rows[2].replicates, 1'000'000);
}

TEST(PValues, AreNeverZeroOrNan) {
  for (const Sample& sample : {sample_of({0, 0, 0}), sample_of({3}), sample_of({0, 1}), sample_of({0, 1, 0, 2, 5000}),
                               sample_of({2990, 3000, 3100})}) {
    for (const auto& [method, tests] : {std::pair<Method, std::string>(Method::bootstrap, kEveryTest),
                                        {Method::conditional, "recommended"},
                                        {Method::asymptotic, "dispersion,smooth,di_noia,pearson"}}) {
      const TestResult result = test(sample, {.tests = tests, .method = method, .replicates = 19});
      for (const TestRow& row : result.samples[0].rows) {
        EXPECT_TRUE(!row.p_value || (*row.p_value > 0 && *row.p_value <= 1 && row.se >= 0)) << row.test;
        EXPECT_TRUE(sample.total() > 0 || !row.statistic) << row.test;
      }
      EXPECT_THAT(report(result, Format::csv) + report(result) + plot_svg(result), testing::Not(HasSubstr("nan")));
    }
  }
}

TEST(PValues, AsymptoticOnesMatchTheirLaws) {
  const Sample discoveries = read_samples(source_path("data/discoveries.csv")).samples[0];
  const TestResult result =
      test(discoveries, {.tests = "zelterman:upper,smooth(3),rayner_mcintyre,deviance", .method = Method::asymptotic});
  const std::vector<TestRow>& rows = result.samples[0].rows;
  EXPECT_NEAR(rows[0].p_value.value(), std::erfc(4.402309960290441 / std::sqrt(2.0)) / 2, 1e-15);
  EXPECT_NEAR(rows[1].p_value.value(), std::exp(-33.03300213711076 / 2), 1e-15);
  EXPECT_NEAR(rows[2].p_value.value(), std::erfc(std::sqrt(20.41415532255251 / 2)), 1e-15);
  EXPECT_THAT(result.run.warnings, testing::Contains(HasSubstr("deviance")));
  EXPECT_THAT(refusal([&] { test(discoveries, {.tests = "nass", .method = Method::asymptotic}); }), HasSubstr("nass"));
}

TEST(PValues, AreAdjustedAcrossSamples) {
  const TestResult result = test({sample_of({0, 0, 9}), sample_of({0, 0}), sample_of({1, 2, 3}), sample_of({0, 1, 6})},
                                 {.tests = "dispersion:upper", .method = Method::asymptotic});
  const auto row = [&](std::size_t i) { return result.samples[i].rows[0]; };
  EXPECT_DOUBLE_EQ(row(0).p_holm.value(), 3 * row(0).p_value.value());
  EXPECT_DOUBLE_EQ(row(3).p_holm.value(), 2 * row(3).p_value.value());
  EXPECT_DOUBLE_EQ(row(3).p_benjamini_hochberg.value(), 1.5 * row(3).p_value.value());
  EXPECT_EQ(row(2).p_benjamini_hochberg, row(2).p_value);
  EXPECT_FALSE(row(1).p_holm);
}

TEST(Power, SharedNullsAgreeWithTheNestedLoop) {
  for (const Method method : {Method::bootstrap, Method::conditional}) {
    Block block{.alternatives = {{"negative_binomial(1,0.5)"}},
                .n = {30},
                .tests = "ks,dispersion,weight_sup_laplace,combined",
                .method = method,
                .samples = 8000,
                .replicates = 399};
    const std::vector<PowerRow> shared = power(block).rows;
    block.nested = true;
    const std::vector<PowerRow> nested = power(block).rows;
    for (std::size_t i = 0; i < shared.size(); ++i)
      EXPECT_NEAR(shared[i].power, nested[i].power, 4 * std::hypot(shared[i].se, nested[i].se)) << shared[i].test;
  }
}

TEST(Power, MixedNullsHoldTheirLevel) {
  // The sizes come from an independent simulation of 5,000 samples or more, hence the second error term.
  for (const auto& [law, name, size] : {std::tuple("negative_binomial(1,0.5)", "mixed_gamma_limit", 0.075),
                                        {"poisson_uniform(4)", "mixed_uniform", 0.101},
                                        {"discrete_stable(0.7,1)", "mixed_stable_damped", 0.096}}) {
    const PowerRow row = power(Block{.alternatives = {{law}},
                                     .n = {100},
                                     .tests = name,
                                     .method = Method::warp,
                                     .alpha = {0.1},
                                     .samples = 10'000})
                             .rows[0];
    EXPECT_NEAR(row.power, size, 4 * std::hypot(row.se, std::sqrt(2 * 0.09 / 5000))) << name;
  }
}

class HonestErrors : public testing::TestWithParam<Method> {};
INSTANTIATE_TEST_SUITE_P(Of, HonestErrors,
                         testing::Values(Method::bootstrap, Method::conditional, Method::asymptotic, Method::warp,
                                         Method::fixed),
                         [](const auto& one) { return std::string(name_of(one.param)); });

TEST_P(HonestErrors, MatchTheSpreadOverFortySeeds) {
  const Method method = GetParam();
  const bool per_total = method == Method::bootstrap || method == Method::conditional;
  Block block{
      .alternatives = {{"negative_binomial(3,0.75)"}, {"zero_inflated(0.1,poisson(3))"}, {"discrete_uniform(0,4)"}},
      .n = {30},
      .tests = method == Method::asymptotic ? "dispersion,pearson,smooth,di_noia_auto"
                                            : std::string("kirui,dispersion") + (per_total ? ",combined" : ""),
      .method = method,
      .samples = 10'000,
      .replicates = per_total ? 999 : 4999};
  std::vector<std::vector<PowerRow>> runs;
  for (block.seed = 1; block.seed <= 40; ++block.seed) runs.push_back(power(block).rows);
  std::size_t honest = 0;
  for (std::size_t cell = 0; cell < runs[0].size(); ++cell) {
    double sum = 0;
    double squares = 0;
    double error = 0;
    for (const std::vector<PowerRow>& run : runs)
      sum += run[cell].power, squares += run[cell].power * run[cell].power, error += run[cell].se / 40;
    const double spread = std::sqrt((squares - sum * sum / 40) / 39);
    honest += spread >= 0.6 * error && spread <= 1.5 * error ? 1 : 0;
  }
  std::cout << text("{} of {} cells have an honest error\n", honest, runs[0].size());
  EXPECT_GE(10 * honest, 9 * runs[0].size());
}

TEST(Critical, ValuesAreTheOnesThatFixedUses) {
  const std::vector<CriticalRow> rows =
      critical({.lambda = {2}, .n = {15}, .tests = "dispersion,ks", .alpha = {0.1, 1e-5}, .replicates = 9999}).rows;
  EXPECT_EQ(rows[1].upper, kInfinity);
  EXPECT_EQ(rows[1].lower, -kInfinity);
  EXPECT_FALSE(rows[2].lower);
  double rejections = 0;
  for (const SimulatedSample& sample :
       simulate({.alternative = "binomial(5,0.4)", .n = 15, .samples = 2000, .tests = "dispersion"}).samples) {
    const double value = sample.statistics[0].value();
    rejections += value < lowest_tie(rows[0].lower.value()) || value > highest_tie(rows[0].upper.value()) ? 1 : 0;
  }
  const Block block{.alternatives = {{"binomial(5,0.4)"}},
                    .n = {15},
                    .tests = "dispersion",
                    .method = Method::fixed,
                    .alpha = {0.1},
                    .samples = 2000,
                    .replicates = 9999};
  EXPECT_EQ(power(block).rows[0].power, rejections / 2000);
}

TEST(SampleSize, FindsTheCrossingOrSaysThatThereIsNone) {
  const SampleSizeResult result = sample_size({.alternatives = {"negative_binomial(1,0.5)", "poisson(2)"},
                                               .tests = "dispersion",
                                               .samples = 4000,
                                               .replicates = 499});
  const SampleSizeRow& row = result.rows[0];
  const auto rows = power(Block{.alternatives = {{row.alternative}},
                                .n = {row.n.value() - 1, *row.n},
                                .tests = "dispersion",
                                .samples = 4000,
                                .replicates = 499})
                        .rows;
  EXPECT_LT(rows[0].power, 0.8);
  EXPECT_GE(rows[1].power, 0.8);
  EXPECT_EQ(rows[1].power, row.power);
  EXPECT_TRUE(row.n_low <= row.n && row.n <= row.n_high);
  EXPECT_FALSE(result.rows[1].n);
  EXPECT_THAT(report(result), HasSubstr("no sample size up to"));
}

TEST(Library, IsThreadSafeAndCanBeCancelled) {
  const Block block{.alternatives = {{"hermite(1,1,2)"}}, .n = {10}, .samples = 2000, .replicates = 199};
  std::array<std::string, 4> reports;
  {
    std::vector<std::jthread> threads;
    threads.reserve(reports.size());
    for (std::string& one : reports) threads.emplace_back([&] { one = report(power(block), Format::csv); });
  }
  EXPECT_THAT(reports, testing::Each(report(power(block), Format::csv)));

  Progress last;
  const Execution execution{.progress = [&](const Progress& progress) { last = progress; },
                            .cancelled = [&] { return last.done > 1; }};
  EXPECT_THROW(test(sample_of({1, 2}), {.replicates = kMaxSimulations, .execution = execution}), Cancelled);
  EXPECT_GT(last.total, 1e11);
}

TEST(Library, PassesACallbacksExceptionOn) {
  const Execution execution{.statistics = {{"own", Tail::upper, [](const Histograms&) -> std::vector<double> {
                                              throw std::domain_error("mine");
                                            }}}};
  EXPECT_EQ(refusal<std::domain_error>([&] {
              test(sample_of({1, 2}), {.tests = "own", .execution = execution});
            }),
            "mine");
}

}  // namespace
}  // namespace poissonity
