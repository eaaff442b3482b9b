// Counts with unequal means on every back end.
#include "host/backends/agreement.hpp"
#include "host/experiment/row_draws.hpp"
#include "host/methods/observed.hpp"
#include "host/support/text.hpp"
#include "tests/unit/row_support.hpp"

namespace poissonity {
namespace {

class RowsOnEveryBackend : public OnTarget {};
class RowsOnFastBackend : public OnTarget {};
INSTANTIATE_TEST_SUITE_P(On, RowsOnEveryBackend, testing::ValuesIn(every_target()), target_name);
INSTANTIATE_TEST_SUITE_P(On, RowsOnFastBackend, testing::ValuesIn(fast_targets()), target_name);

void expect_agreement(const ValueMatrix& values, const ValueMatrix& truths) {
  for (std::size_t column = 0; column < truths.columns(); ++column) {
    EXPECT_THAT(relative_errors(values.column(column), truths.column(column), kernels::StatisticId::total),
                testing::Each(testing::Le(1e-7)))
        << "column " << column << ": " << values.at(0, column) << " against " << truths.at(0, column);
  }
}

TEST_P(RowsOnEveryBackend, MatchTheExpectedStatistics) {
  const auto backend = processor();
  for (const ExpectedRows& one : read_expected_rows()) {
    if (one.statistics.empty()) continue;
    std::vector<std::string> tests;
    for (const auto& entry : one.statistics) tests.push_back(entry.first);
    const PreparedRows rows = prepare_rows(one.rows);
    const ValueMatrix values =
        backend->values(row_battery(join(tests, ",")), observed_rows(rows.model, rows.counts), 0, 1);
    for (std::size_t t = 0; t < tests.size(); ++t)
      expect_statistic(if_defined(values.values[t]), one.statistics.at(tests[t]), one.name + ", " + tests[t]);
  }
}

// Few replicates, for the sake of the slow back ends. Expected.UnequalMeans has many.
TEST_P(RowsOnEveryBackend, MatchTheExpectedPValues) {
  Execution execution = on(GetParam());
  execution.keep_gpu_ready = true;
  for (const ExpectedRows& one : read_expected_rows())
    expect_p_values(one, one.rows.counts.size() > 9 ? 63 : 127, execution);
}

TEST_P(RowsOnFastBackend, MatchTheReferenceWhereProbabilitiesUnderflow) {
  const auto backend = processor();
  const auto reference = make_reference_processor();
  const BatteryPlan battery = row_battery("every,power_divergence(0,0.5),power_divergence(-1,1),pit(7)");
  for (const CountRows& given :
       {CountRows{.counts = {0, 1, 2, 1, 0, 400}, .known_means = {0.3, 1, 1.01, 0.99, 1e-9, 0.5}},
        CountRows{.counts = {3, 905, 880, 0, 1010}, .known_means = {900, 901, 899, 950, 1000}},
        CountRows{.counts = {1, 0, 1190, 2}, .known_means = {2, 1250, 1200, 1}},
        CountRows{.counts = {0, 0, 1, 1, 0, 640, 70, 63}, .exposure = {1, 2, 1, 1e-3, 3, 600, 64, 66}},
        CountRows{.counts = {0, 0, 0, 2, 0, 1}, .known_means = {1e-5, 2e-5, 1e-7, 3e-5, 1e-4, 1e-6}}}) {
    SCOPED_TRACE(given.counts[3]);
    const PreparedRows rows = prepare_rows(given);
    const Draw draw = observed_rows(rows.model, rows.counts);
    expect_agreement(backend->values(battery, draw, 0, 1), reference->values(battery, draw, 0, 1));
  }
}

// Fits decide the draws of replicates. A CPU keeps its counts, and takes one segment at a time and all bands at once.
TEST_P(RowsOnFastBackend, FitASampleToTheSameBitsInAnyCompany) {
  const auto backend = processor();
  const auto alone = make_cpu_processor("portable");
  for (const auto& [rows, mean, strata, covariates] :
       {std::tuple(14, 0.25, 0, 3), {530, 2.0, 0, 9}, {9, 40.0, 3, 1}, {700, 0.4, 40, 0}}) {
    SCOPED_TRACE(rows);
    const TrueMeans design(made_up_rows(rows, mean, strata, covariates));
    const BatteryPlan battery(parameter_columns(*design.rows.model));
    const Draw draw = design.samples({kernels::RowLaw::gamma_frailty, 0.8}, 3).with_replicates();
    const std::uint32_t count = rows > 100 ? 5 : 37;
    const std::vector<double> truths = alone->values(battery, draw, 16, count).values;
    EXPECT_TRUE(std::ranges::equal(backend->values(battery, draw, 16, count).values, truths,
                                   [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }));
  }
}

TEST_P(RowsOnFastBackend, KeepTheTotalsOfStrataThatSpanSegments) {
  const PreparedRows rows = prepare_rows(*made_up_sample(1100, 1.5, 3).rows());
  const BatteryPlan battery = row_battery("recommended,zero_count,pit,zero_score");
  expect_agreement(processor()->values(battery, rows.replicates(true, 1), 0, 3),
                   make_reference_processor()->values(battery, rows.replicates(true, 1), 0, 3));
}

TEST_P(RowsOnFastBackend, FindRoomForCountsBeyondTheirHistogram) {
  const TrueMeans design(made_up_rows(6, 9));
  Draw draw = design.samples({kernels::RowLaw::gamma_frailty, 1}, 1).with_replicates();
  const BatteryPlan battery = row_battery("anderson_darling,pearson(0.5),dispersion");
  const ValueMatrix truths = make_cpu_processor("portable")->values(battery, draw, 0, 20);
  std::get<FromRows>(draw.source).highest = 20;
  expect_agreement(processor()->values(battery, draw, 0, 20), truths);
}

TEST_P(RowsOnFastBackend, DecideAsTheCpuDoes) {
  for (const auto& [strata, covariates, method] : {std::tuple(0, 0, Method::conditional),
                                                   {0, 0, Method::bootstrap},
                                                   {3, 0, Method::conditional},
                                                   {3, 0, Method::bootstrap},
                                                   {0, 1, Method::bootstrap},
                                                   {0, 2, Method::warp}}) {
    const Block block{.alternatives = {{"zero_inflation(0.4)"}},
                      .tests = method == Method::warp ? "recommended" : "recommended,combined",
                      .method = method,
                      .alpha = {0.2},
                      .samples = 10,
                      .replicates = 19,
                      .design = {.rows = std::make_shared<CountRows>(made_up_rows(7, 2, strata, covariates))},
                      .keep_method = true};
    EXPECT_EQ(report(power(block, {on(GetParam())}), Format::csv), report(power(block, {on("portable")}), Format::csv));
  }
}

}  // namespace
}  // namespace poissonity
