// Counts with unequal means: their fits, p-values, studies and reports.
#include <cmath>
#include <numeric>

#include "host/experiment/row_draws.hpp"
#include "host/experiment/row_memory.hpp"
#include "host/support/distributions.hpp"
#include "host/support/text.hpp"
#include "kernels/numbers/poisson_cdf.hpp"
#include "tests/unit/row_support.hpp"

namespace poissonity {
namespace {

using testing::Contains, testing::HasSubstr, testing::IsEmpty, testing::Not;

TestResult test_of_rows(const CountRows& rows, const TestOptions& options = {.replicates = 199}) {
  return test(Sample::from_rows(rows), options);
}

MeanFit fit_in(const TestResult& result) { return result.samples[0].means.value_or(MeanFit()); }

Block block_on(const CountRows& rows, const std::string& law, std::int64_t samples) {
  return {.alternatives = {{law}},
          .tests = "recommended,combined",
          .samples = samples,
          .design = {.rows = std::make_shared<CountRows>(rows)}};
}

TEST(Expected, UnequalMeans) {
  for (const ExpectedRows& one : read_expected_rows()) {
    SCOPED_TRACE(one.name);
    if (one.is_refused) {
      EXPECT_THROW(test_of_rows(one.rows), InputError);
      continue;
    }
    const TestResult result = test_of_rows(one.rows);
    const MeanFit fit = fit_in(result);
    EXPECT_EQ(fit.positions, one.positions);
    EXPECT_EQ(fit.parameters, one.parameters);
    ASSERT_EQ(fit.means.size(), one.means.size());
    for (std::size_t i = 0; i < one.means.size(); ++i) expect_statistic(fit.means[i], one.means[i], "mean");
    for (std::size_t j = 0; j < one.coefficients.size(); ++j) {
      EXPECT_NEAR(fit.coefficients.at(j).estimate.value_or(NAN), one.coefficients[j],
                  1e-7 * std::abs(one.coefficients[j]) + 1e-10);
      expect_statistic(fit.coefficients[j].se, one.standard_errors[j], "se");
    }
    EXPECT_EQ(fit.worst ? std::optional(fit.worst->position) : std::nullopt, one.worst);
    if (one.means.empty()) {
      EXPECT_THAT(verdict(result.samples[0], 0.05), HasSubstr("No verdict: every count is 0"));
    }
    expect_p_values(one, 19'999, {});
  }
}

TEST(UnequalMeans, TheCdfHoldsOnBothSidesOfItsExpansion) {
  for (const double mean : {1e-6, 0.7, 9.0, 30.0, 63.5, 64.0, 110.0, 800.0, 1e4, 1e7}) {
    for (int step = -24; step <= 24; ++step) {
      const double y = std::max(std::round(mean + 0.4 * step * std::sqrt(mean + 1)), 0.0);
      const auto [below, pmf] = kernels::poisson_at(y, mean, std::exp(-mean), kernels::unit_deviance(y, mean));
      const double truth = poisson_tails(y - 1, mean).lower;
      EXPECT_NEAR(below, truth, 1e-12) << y << " at " << mean;
      EXPECT_NEAR(pmf, poisson_tails(y, mean).lower - truth, 1e-12) << y << " at " << mean;
    }
  }
}

TEST(UnequalMeans, EqualExposuresGiveThePlainTests) {
  const std::vector<double> counts{0, 3, 1, 1, 7, 2, 0, 0, 4, 2, 1, 1, 0, 5, 2, 3, 0, 1, 2, 9};
  const std::string tests =
      "dispersion,deviance,dispersion_score,potthoff_whittinghill,zero_score,zero_count,ks,cvm,anderson_darling,"
      "pearson,"
      "power_divergence";
  const auto plain = test(Sample::from_counts(counts), {tests, Method::conditional}).samples[0].rows;
  const auto exposed = test_of_rows({.counts = counts, .exposure = std::vector(20, 0.3)}, {tests}).samples[0].rows;
  for (std::size_t t = 0; t + 1 < plain.size(); ++t) {
    expect_statistic(exposed[t].statistic, plain[t].statistic, plain[t].test);
    EXPECT_NEAR(exposed[t].p_value.value_or(9), plain[t].p_value.value_or(0),
                4.5 * std::sqrt(2) * plain[t].se.value_or(0));
  }
}

TEST(UnequalMeans, GivenTheirTotalsRowsAreMultinomialAcrossSegments) {
  const PreparedRows rows = prepare_rows(*made_up_sample(900, 3, 5).rows());
  constexpr int kSamples = 300;
  std::vector<double> sums(900);
  RowMemory memory;
  for (int sample = 0; sample < kSamples; ++sample) {
    const std::vector<double> counts = memory.counts_of(rows.replicates(true, 1), static_cast<std::uint64_t>(sample));
    std::vector<double> totals(5);
    for (std::size_t i = 0; i < counts.size(); ++i) {
      totals[static_cast<std::size_t>(rows.model->strata[i])] += counts[i];
      sums[i] += counts[i];
    }
    ASSERT_EQ(totals, *rows.totals);
  }
  double pearson = 0;
  for (std::size_t i = 0; i < sums.size(); ++i)
    pearson += std::pow(sums[i] - kSamples * (*rows.means)[i], 2) / (kSamples * (*rows.means)[i]);
  EXPECT_NEAR(pearson, 895, 4.5 * std::sqrt(2 * 895));
}

TEST(UnequalMeans, CountsThatAreDrawnAgainAreThoseThatWereKept) {
  // One row more than a CPU keeps.
  const TrueMeans design(made_up_rows((1 << 16) + 1, 1, 0, 2));
  const BatteryPlan battery = row_battery("dispersion,zero_count");
  const Draw draw = design.samples({}, 1);
  const ValueMatrix values = make_cpu_processor(usable_instruction_sets().front())->values(battery, draw, 0, 1);
  const ValueMatrix truths = make_reference_processor()->values(battery, draw, 0, 1);
  for (std::size_t t = 0; t < 2; ++t) expect_statistic(values.values[t], truths.values[t], "");
}

TEST(UnequalMeans, TheDefaultMethodFollowsTheModel) {
  const CountRows one_factor{.counts = {1, 4, 2, 7, 5, 9},
                             .covariates = {Covariate::factor("g", {"b", "a", "b", "c", "a", "c"})}};
  const TestResult result = test_of_rows(one_factor);
  EXPECT_EQ(result.method, Method::conditional) << "it is a rate for each level";
  EXPECT_EQ(fit_in(result).coefficients[1].name, "g = b");
  expect_statistic(fit_in(result).coefficients[1].estimate, std::log(3.0 / 9), "g = b");
  EXPECT_EQ(test_of_rows(one_factor, {.replicates = 9, .keep_method = true}).method, Method::bootstrap);
  TestOptions named{.replicates = 9};
  set_options(named, {{"method", {"bootstrap"}}});
  EXPECT_EQ(test_of_rows(one_factor, named).method, Method::bootstrap);
  EXPECT_EQ(test(made_up_sample(20, 3, 0, 1), {.replicates = 9}).method, Method::bootstrap);
  EXPECT_THAT(refusal([] { test(made_up_sample(20, 3, 0, 1), {.method = Method::conditional}); }),
              HasSubstr("regression"));
}

TEST(UnequalMeans, WhatWasDoneToTheDataIsTold) {
  const auto warnings = [](const CountRows& rows, const TestOptions& options = {.replicates = 99}) {
    return test_of_rows(rows, options).run.warnings;
  };
  const Covariate x{"x", {1, 2, 3, 4, 5, 6, 7}};
  const std::vector<double> counts{0, 0, 9, 12, 8, 14, 11};
  EXPECT_THAT(warnings({.counts = counts, .covariates = {x}}), IsEmpty());
  EXPECT_THAT(warnings({.counts = counts, .covariates = {x, {"twice", {2, 4, 6, 8, 10, 12, 14}}}}),
              Contains(HasSubstr("'twice' is a combination of those before (aliased), and was left out")));
  EXPECT_THAT(
      warnings({.counts = counts, .covariates = {x, {"early", {1, 1, 0, 0, 0, 0, 0}}}}),
      testing::ElementsAre(testing::ContainsRegex("separation.*left out: row 1 and row 2"), HasSubstr("'early'")));
  EXPECT_THAT(warnings({.counts = counts, .exposure = {0, NAN, 1, 1, 1, 1, 1}}),
              testing::ElementsAre(HasSubstr("missing value was left out: row 2"),
                                   HasSubstr("no exposure was left out: row 1")));
  EXPECT_THAT(warnings({.counts = {1, 0, 2, 1, 0, 3, 1}, .covariates = {x}}),
              Contains(HasSubstr("under 5 events for each parameter (8 for 2)")));
  EXPECT_THAT(warnings({.counts = counts, .covariates = {x}}, {"zero_score", Method::asymptotic}),
              testing::ElementsAre(HasSubstr("asymptotic"), HasSubstr("use zero_count")));
}

TEST(UnequalMeans, ALevelThatMayBeMisspeltGetsAWarning) {
  const auto warnings = [](const std::vector<std::string>& last) {
    std::vector<std::string> sites{"North", "North", "North", "North", "Aa", "Aa", "Aa", "Aa"};
    sites.insert(sites.end(), last.begin(), last.end());
    const CountRows rows{.counts = std::vector<double>(sites.size(), 9), .strata = {Covariate::factor("site", sites)}};
    return test_of_rows(rows, {.tests = "deviance", .replicates = 99}).run.warnings;
  };
  EXPECT_THAT(warnings({"north.", "north."}), Contains(HasSubstr("'North' (row 1) and 'north.' (row 9)")));
  EXPECT_THAT(warnings({"Nroth"}), Contains(HasSubstr("'Nroth' (row 9) in one row only")));
  EXPECT_THAT(warnings({"AA", "AA"}), IsEmpty());
  EXPECT_THAT(warnings({"East", "West"}), IsEmpty());
}

TEST(UnequalMeans, WhatDoesNotApplyIsRefusedByName) {
  const CountRows rows{.counts = {1, 4, 2}, .exposure = {1, 2, 3}};
  EXPECT_THAT(refusal([&] { test_of_rows(rows, {"cumulant2"}); }),
              HasSubstr("nearest kin here is potthoff_whittinghill"));
  EXPECT_THAT(refusal([&] { test_of_rows(rows, {"pearson", Method::asymptotic}); }), HasSubstr("no usable limit law"));
  EXPECT_THAT(refusal([&] { test_of_rows(rows, {.null = "geometric"}); }), HasSubstr("only against the Poisson law"));
  EXPECT_THAT(refusal([&] { test_of_rows(rows, {.zero_truncated = true}); }), HasSubstr("truncation"));
  EXPECT_THAT(refusal([&] { fit(Sample::from_rows(rows)); }), HasSubstr("one mean for all counts"));
  EXPECT_THAT(refusal([] { test(sample_of({1, 2}), {"pit"}); }), HasSubstr("needs an exposure"));
  EXPECT_THAT(refusal([] { test_of_rows({.counts = {1, 2}, .exposure = {1}}); }), HasSubstr("exposure has 1 entries"));
  EXPECT_THAT(refusal([] {
                test_of_rows({.counts = {1, 2.5}, .exposure = {1, 1}});
              }),
              HasSubstr("row 2: the count is 2.5"));
  EXPECT_THAT(refusal([] {
                test_of_rows({.counts = {1, 2}, .offset = {1, 5e4}});
              }),
              HasSubstr("give it as the exposure"));
  const CountRows large{.counts = {200'000, 399'000, 7}, .exposure = {1, 2, 1e-4}};
  EXPECT_THAT(refusal([&] { test_of_rows(large, {"ks"}); }), HasSubstr("limit is a count or mean of 100,000"));
  EXPECT_EQ(test_of_rows(large, {.tests = "every", .replicates = 9}).samples[0].rows.size(), 10U);
  EXPECT_THAT(refusal([] { test(made_up_sample(300, 1, 0, 200)); }),
              HasSubstr("201 coefficients, but the limit is 200"));
  Block block = block_on(rows, "poisson(2)", 9);
  EXPECT_THAT(refusal([&] { power(block); }), HasSubstr("gamma_frailty(k)"));
  EXPECT_THAT(refusal([] { power(Block{.alternatives = {{"gamma_frailty(1)"}}, .n = {9}}); }),
              HasSubstr("needs --design"));
  block.n = {50};
  EXPECT_THAT(refusal([&] { power(block); }), HasSubstr("the design has 3 rows"));
}

TEST(UnequalMeans, AsymptoticLawsLoseADegreeOfFreedomForEachParameter) {
  const TestRow row = test(made_up_sample(30, 5, 0, 3), {"deviance", Method::asymptotic}).samples[0].rows[0];
  expect_statistic(row.p_value, chi_square_tails(row.statistic.value_or(0), 26).upper, "p");
}

TEST(UnequalMeans, EachOfSeveralSamplesGetsWhatItWouldAlone) {
  const std::vector<Sample> samples{made_up_sample(20, 3), Sample::from_rows({.counts = {4}, .exposure = {1}}, "lone"),
                                    Sample::from_rows({.counts = {0, 0}, .exposure = {1, 2}}), made_up_sample(31, 1)};
  const TestResult all = test(samples, {.replicates = 999});
  for (const std::size_t s : {0U, 3U})
    EXPECT_EQ(all.samples[s].rows.back().p_value, test(samples[s], {.replicates = 999}).samples[0].rows.back().p_value);
  EXPECT_THAT(all.run.warnings, Contains(HasSubstr("'lone', nothing was tested")));
  EXPECT_THAT(verdict(all.samples[1], 0.05), HasSubstr("1 parameter for 1 row"));
  for (const Format format : {Format::table, Format::csv, Format::json, Format::latex})
    EXPECT_THAT(report(all, format), HasSubstr("lone"));
  EXPECT_THAT(plot_svg(all), HasSubstr("lone: no fit"));
}

TEST(UnequalMeans, TheVerdictNamesTheDeparture) {
  const auto said = [](const Sample& sample) { return verdict(test(sample, {.replicates = 999}).samples[0], 0.05); };
  EXPECT_THAT(said(made_up_sample(200, 4, 0, 2, "gamma_frailty(0.5)")),
              testing::ContainsRegex("regression is rejected.*vary more"));
  EXPECT_THAT(said(made_up_sample(200, 4, 4, 0, "underdispersion(0.3)")),
              testing::ContainsRegex("stratum is rejected.*vary less"));
  EXPECT_THAT(said(made_up_sample(200, 4, 0, 0, "zero_inflation(0.3)")), HasSubstr("too many zeros"));
  CountRows rows = *made_up_sample(100, 4).rows();
  rows.counts[16] = 60;
  EXPECT_THAT(said(Sample::from_rows(rows)),
              testing::AllOf(HasSubstr("row 17, with 60"), Not(HasSubstr("poissonity fit"))));
}

TEST(UnequalMeans, BothHistogramsAddUpAndLieInTheirEnvelopesAsOftenAsTheyShould) {
  int bars = 0;
  int outside = 0;
  for (int rows = 150; rows < 190; ++rows) {
    const MeanFit fit = fit_in(test(made_up_sample(rows, 3, 0, 2), {.tests = "deviance", .replicates = 199}));
    double density = 0;
    for (const PitBar& bar : fit.pit) {
      density += bar.density;
      ++bars;
      outside += bar.density < bar.envelope_low || bar.density > bar.envelope_high ? 1 : 0;
    }
    EXPECT_NEAR(density, 10, 1e-9);
    std::int64_t observed = 0;
    double expected = 0;
    for (const RootogramBar& bar : fit.rootogram) {
      observed += bar.observed;
      expected += bar.expected;
      EXPECT_TRUE(bar.envelope_low <= bar.expected && bar.expected <= bar.envelope_high + 1);
    }
    EXPECT_EQ(observed, rows);
    EXPECT_NEAR(expected, rows, 1e-9);
  }
  EXPECT_NEAR(outside, 0.05 * bars, 4.5 * std::sqrt(0.05 * 0.95 * bars));
  EXPECT_GT(outside, 0);
}

TEST(UnequalMeans, EveryModelHoldsItsLevel) {
  CountRows known = made_up_rows(20, 2);
  known.known_means = known.counts;
  known.exposure.clear();
  for (const CountRows& rows : {known, made_up_rows(40, 1), made_up_rows(30, 1.5, 8), made_up_rows(30, 3, 0, 2)}) {
    const PowerResult result = power(block_on(rows, "poisson", 3000));
    EXPECT_THAT(result.run.warnings, IsEmpty());
    EXPECT_EQ(result.rows.back().is_size, true);
    for (const PowerRow& row : result.rows) EXPECT_LT(row.power, 0.05 + 4.5 * row.se) << row.test;
    // With 199 replicates, the ties among the smallest p-values cost `combined` up to a fifth of its level.
    EXPECT_GT(result.rows.back().power, 0.04 - 4.5 * result.rows.back().se);
  }
}

TEST(UnequalMeans, SharedNullsTheNestedLoopAndWarpSpeedAgree) {
  for (const bool keeps_bootstrap : {false, true}) {
    Block block = block_on(made_up_rows(25, 2), "constant_index(1.6)", 3000);
    block.tests = "deviance";
    block.replicates = 399;
    block.keep_method = keeps_bootstrap;
    const PowerRow shared = power(block).rows[0];
    for (const Method method : {Method::bootstrap, Method::warp}) {
      block.method = method;
      block.nested = true;
      const PowerRow other = power(block).rows[0];
      if (method == Method::warp && !keeps_bootstrap) continue;
      EXPECT_NEAR(other.power, shared.power, 4.5 * std::hypot(other.se, shared.se));
    }
  }
}

TEST(UnequalMeans, TrueMeansOutsideTheModelAreNoSize) {
  CountRows rows = made_up_rows(30, 5, 0, 1);
  rows.covariates.clear();
  const PowerResult result = power(block_on(rows, "poisson", 500));
  EXPECT_THAT(result.run.warnings, Contains(HasSubstr("cannot reproduce the true means")));
  EXPECT_EQ(result.rows[0].is_size, false);
}

TEST(Checkpoint, KnowsADesignByItsModelAndItsMeans) {
  const TemporaryFile file;
  const CountRows rows = made_up_rows(12, 3, 3);
  const auto run = [&](const CountRows& design) {
    return report(power(block_on(design, "poisson", 20), {{}, file.path}), Format::csv);
  };
  CountRows renamed = rows;
  renamed.strata[0].name = "no part of it";
  EXPECT_EQ(run(rows), run(renamed));
  std::vector<CountRows> others(4, rows);
  others[0].counts[5] *= 1.01;
  others[1].exposure[5] *= 1.01;
  others[2].strata[0].values[5] = 1;
  std::swap(others[3].strata, others[3].covariates);
  for (const CountRows& other : others) EXPECT_THAT(refusal([&] { run(other); }), HasSubstr("in block 1"));
}

TEST(UnequalMeans, SimulateGivesTheSamplesOfAStudy) {
  SimulateOptions options{.alternative = "zero_inflation(0.2)",
                          .samples = 20,
                          .tests = "deviance",
                          .design = {.rows = std::make_shared<CountRows>(made_up_rows(12, 4, 2))}};
  const SimulateResult statistics = simulate(options);
  options.histograms = true;
  const SimulateResult histograms = simulate(options);
  for (std::size_t i = 0; i < 20; ++i) {
    const Sample sample = Sample::from_frequencies(histograms.samples[i].frequencies);
    EXPECT_EQ(sample.size(), 12);
    EXPECT_DOUBLE_EQ(sample.mean(), statistics.samples[i].mean);
  }
}

}  // namespace
}  // namespace poissonity
