// p-values and powers against an independent implementation. The tolerances are those of tests/data/README.md.
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <random>

#include "host/methods/limit_laws.hpp"
#include "host/support/text.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

TEST(Expected, ExactPValues) {
  for (const auto& [sample, sections] : read_expected_samples("p_values.json")) {
    for (const auto& [method, values] : sections) {
      std::vector<std::string> tests;
      for (const auto& entry : values) tests.push_back(entry.first);
      const std::vector<TestRow> rows =
          test(sample, {.tests = join(tests, ","), .method = parse_method(method), .replicates = 399'999})
              .samples[0]
              .rows;
      for (std::size_t t = 0; t < tests.size(); ++t) {
        SCOPED_TRACE(sample.name() + ", " + method + ", " + tests[t]);
        const std::optional<double> exact = values.at(tests[t]);
        ASSERT_EQ(rows[t].p_value.has_value(), exact.has_value());
        // The exact values are printed to six places.
        EXPECT_NEAR(rows[t].p_value.value_or(0), exact.value_or(0), 4.5 * rows[t].se.value_or(0) + 1e-6);
      }
    }
  }
}

TEST(Expected, KiruisWorkedExamples) {
  for (const CsvRow& row : read_expected_csv("examples.csv")) {
    const Sample sample = read_samples(source_path("data/" + row.at("data") + ".csv")).samples[0];
    const TestRow result = test(sample, {.tests = row.at("test")}).samples[0].rows[0];
    EXPECT_NEAR(result.statistic.value_or(0), std::stod(row.at("expected_statistic")), 1e-8) << row.at("test");
    EXPECT_NEAR(result.p_value.value_or(0), std::stod(row.at("expected_p")), 0.007) << row.at("test");
  }
}

TEST(Expected, BrownAndZhaosDistances) {
  for (const CsvRow& row : read_expected_csv("null_distance.csv")) {
    const TestSpec spec = parse_tests(row.at("test") + ":lower")[0];
    std::vector<double> cdf;
    for (const SimulatedSample& sample :
         simulate(
             {.alternative = row.at("law"), .n = std::stoi(row.at("n")), .samples = 10'000, .tests = row.at("test")})
             .samples) {
      cdf.push_back(asymptotic_p_value(spec, sample.statistics[0].value(), std::stod(row.at("n")), 0).value());
    }
    std::ranges::sort(cdf);
    double distance = 0;
    for (std::size_t i = 0; i < cdf.size(); ++i)
      distance = std::max({distance, cdf[i] - static_cast<double>(i) / 1e4, static_cast<double>(i + 1) / 1e4 - cdf[i]});
    EXPECT_NEAR(distance, std::stod(row.at("expected")), 0.015) << row.at("test") << " at n = " << row.at("n");
  }
}

class ExpectedPower : public testing::TestWithParam<std::pair<std::string, std::size_t>> {};
// With the number of (law, n) settings that run by default. POISSONITY_ALL_CELLS=1 runs every one.
INSTANTIATE_TEST_SUITE_P(Of, ExpectedPower,
                         testing::Values(std::pair("kirui", 23), std::pair("karlis", 4), std::pair("di_noia", 39),
                                         std::pair("brown_zhao", 12), std::pair("meintanis", 1), std::pair("none", 2)),
                         [](const auto& one) { return one.param.first; });

TEST_P(ExpectedPower, IsReproduced) {
  std::map<std::string, std::vector<CsvRow>> by_setting;
  for (const CsvRow& row : read_expected_csv("power.csv")) {
    if (row.at("paper") == GetParam().first)
      by_setting[row.at("alternative") + row.at("n") + row.at("method") + row.at("alpha")].push_back(row);
  }
  std::vector<std::pair<std::string, std::vector<CsvRow>>> settings(by_setting.begin(), by_setting.end());
  std::shuffle(settings.begin(), settings.end(), std::mt19937(1));
  const bool all_cells = std::getenv("POISSONITY_ALL_CELLS") != nullptr;  // NOLINT(concurrency-mt-unsafe)
  if (!all_cells) settings.resize(std::min(settings.size(), GetParam().second));

  Study study;
  std::vector<double> expected;
  for (const auto& [key, rows] : settings) {
    const CsvRow& first = rows[0];
    Block& block = study.blocks.emplace_back(Block{.alternatives = {{first.at("alternative")}},
                                                   .n = {std::stoi(first.at("n"))},
                                                   .tests = "",
                                                   .method = parse_method(first.at("method")),
                                                   .alpha = {std::stod(first.at("alpha"))},
                                                   .samples = 100'000});
    if (!first.at("lambda").empty()) block.lambda = std::stod(first.at("lambda"));
    if (first.at("paper") == "none") block.replicates = 399'999;
    for (const CsvRow& row : rows) {
      block.tests += (block.tests.empty() ? "" : ",") + row.at("test");
      expected.push_back(std::stod(row.at("expected")));
    }
  }
  const std::vector<PowerRow> rows = power(study).rows;
  ASSERT_EQ(rows.size(), expected.size());
  std::size_t misses = 0;
  double worst = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    worst = std::max(worst, std::abs(rows[i].power - expected[i]));
    if (std::abs(rows[i].power - expected[i]) <= 0.025) continue;
    ++misses;
    std::cout << text("{} at n = {}, {}: {} (se {:.4f}), expected {}\n", rows[i].alternative, rows[i].n, rows[i].test,
                      rows[i].power, rows[i].se, expected[i]);
  }
  std::cout << text("{} of {} cells within 0.025; the worst gap is {:.4f}\n", rows.size() - misses, rows.size(), worst);
  EXPECT_LE(100 * misses, rows.size());
  EXPECT_LE(worst, 0.04);
}

TEST(Expected, BrownAndZhaosApproximations) {
  for (const auto& [n, law, fifth, twentieth] : {std::tuple(20, "poisson_rates(4,8)", 0.560, 0.674),
                                                 {50, "poisson_rates(10,14)", 0.453, 0.496},
                                                 {1000, "poisson_rates(10,12)", 0.620, 0.624},
                                                 {50, "poisson_rates(1,2)", 0.172, 0.255}}) {
    const auto rows = power(Block{.alternatives = {{law}},
                                  .n = {n},
                                  .tests = "anscombe,anscombe_corrected",
                                  .method = Method::approximate})
                          .rows;
    EXPECT_NEAR(rows[0].power, fifth, 0.0005);
    EXPECT_NEAR(rows[1].power, twentieth, 0.0005);
  }
}

}  // namespace
}  // namespace poissonity
