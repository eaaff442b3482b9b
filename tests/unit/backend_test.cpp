// One suite for the reference, each instruction set, a GPU, the CUDA source on the CPU shim, and nvcc's PTX.
#include <algorithm>
#include <cmath>

#include "host/backends/agreement.hpp"
#include "host/backends/recount.hpp"
#include "host/backends/self_check.hpp"
#include "host/support/text.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using kernels::Model;

class EveryBackend : public OnTarget {};
class FastBackend : public OnTarget {};
class VectorBackend : public OnTarget {};
INSTANTIATE_TEST_SUITE_P(On, VectorBackend, testing::ValuesIn(usable_instruction_sets()), target_name);
INSTANTIATE_TEST_SUITE_P(On, EveryBackend, testing::ValuesIn(every_target()), target_name);
INSTANTIATE_TEST_SUITE_P(On, FastBackend, testing::ValuesIn(fast_targets()), target_name);

bool same_bits(std::span<const double> a, std::span<const double> b) {
  return std::ranges::equal(a, b, [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); });
}

void expect_value(double value, std::optional<double> expected, double tolerance) {
  if (!expected) {
    EXPECT_TRUE(std::isnan(value)) << value;
  } else if (std::isinf(*expected)) {
    EXPECT_EQ(value, *expected);
  } else {
    EXPECT_NEAR(value, *expected, *expected == 0 ? 1e-10 : tolerance * std::abs(*expected));
  }
}

void expect_statistics(Processor& backend, const std::string& file, std::size_t tests_in_each) {
  for (const auto& [sample, sections] : read_expected_samples(file)) {
    std::vector<std::string> tests;
    for (const auto& entry : sections.at("statistics")) tests.push_back(entry.first);
    ASSERT_GE(tests.size(), tests_in_each);
    const std::vector<double> values = statistics_of(backend, sample, join(tests, ","));
    for (std::size_t t = 0; t < tests.size(); ++t) {
      SCOPED_TRACE(sample.name() + ": " + tests[t]);
      expect_value(values[t], sections.at("statistics").at(tests[t]), tests[t].starts_with("mixture_") ? 1e-4 : 1e-7);
    }
  }
}

/// The mixture fits keep their own tolerance.
void expect_as_the_reference(Processor& backend, const Sample& sample, const std::string& tests,
                             std::optional<double> tighter = std::nullopt) {
  const std::vector<TestSpec> specs = parse_tests(tests);
  const std::vector<double> values = statistics_of(backend, sample, tests);
  const std::vector<double> truths = statistics_of(*make_reference_processor(), sample, tests);
  for (std::size_t t = 0; t < specs.size(); ++t) {
    SCOPED_TRACE(text("{} at n = {}, mean {}", specs[t].label, sample.size(), sample.mean()));
    expect_value(values[t], std::isnan(truths[t]) ? std::nullopt : std::optional(truths[t]),
                 tighter && !is_mixture_fit(specs[t].id) ? *tighter : tolerance_of(specs[t].id));
  }
}

TEST_P(EveryBackend, MatchesTheExpectedStatistics) { expect_statistics(*processor(), "statistics.json", 50); }

TEST_P(EveryBackend, MatchesThePeersRemainingTests) { expect_statistics(*processor(), "more_tests.json", 9); }

TEST_P(EveryBackend, AUsersStatisticHasParametersIntegralsAndFunctions) {
  const auto backend = processor();
  const std::vector own{own_formulas()};
  const auto values_of_own = [&](const Sample& sample, const std::string& tests) {
    return statistics_of(*backend, sample, tests, own);
  };
  // They reach both Gauss rules and the trapezoid rule.
  for (const Sample& sample :
       {sample_of({0, 1, 1, 4}), sample_of({9, 12, 20}), sample_of({0, 3, 900}), sample_of({4000, 4100})}) {
    const std::vector<double> values = values_of_own(sample,
                                                     "own_formulas,baringhaus_henze(0.5),own_formulas(1,0),own_"
                                                     "formulas(1,-1/2),own_formulas(2,3),own_formulas(1,-1)");
    expect_value(values[0], values[1], 1e-9);
    std::size_t t = 2;
    for (const double power : {0.0, -0.5, 3.5}) {
      double integral = 0;
      for (const auto& [x, count] : sample.frequencies())
        integral += static_cast<double>(count) / (static_cast<double>(x) + power + 1);
      expect_value(values[t++], integral / static_cast<double>(sample.size()), 1e-10);
    }
    expect_value(values[t], std::nullopt, 0);
  }
  const std::optional<double> none;
  for (const auto& [arguments, expected] : {std::pair("3,2.5", std::optional(2.5)),
                                            {"3,0", 0},
                                            {"3,-1", none},
                                            {"4,-1", -1},
                                            {"4,-2", none},
                                            {"5,2", 16.25},
                                            {"5,-2", -7.25},
                                            {"5,-0.5", none},
                                            {"6,-0.5", 0.5723649429247001 + 0.3085375387259869},
                                            {"6,3", std::log(2) + 0.9986501019683699 + 3},
                                            {"7,-4", -4},
                                            {"7,4", -4}}) {
    SCOPED_TRACE(arguments);
    expect_value(values_of_own(sample_of({1, 3}), text("own_formulas({})", arguments))[0], expected, 1e-13);
  }
}

TEST_P(EveryBackend, KeepsItsDigitsAtTinyMeans) {
  const auto backend = processor();
  expect_statistics(*backend, "tiny_means.json", 8);
  // Three ones among 10^9. To first order in the mean L, shares and probabilities differ by L^2 / 2 at 0 and 2, and
  // by L^2 at 1. The next order is 1e-9 of that.
  constexpr double kN = 1e9;
  constexpr double kSquare = 9e-18;
  const std::vector<double> values =
      statistics_of(*backend, Sample::from_frequencies({{0, 999'999'997}, {1, 3}}),
                    "weight_l1_fitted,weight_l1_empirical,weight_sup_fitted,ks,pearson(1),power_divergence(2/3,1)");
  const double chi_square = kN * kSquare * kSquare / 4 / 3e-9;
  const double expected[] = {2 * kSquare, 1.5 * kSquare, kSquare, std::sqrt(kN) * kSquare / 2, chi_square, chi_square};
  for (std::size_t t = 0; t < values.size(); ++t) EXPECT_NEAR(values[t] / expected[t], 1, 1e-7) << "test " << t;
}

TEST_P(EveryBackend, ExactZerosAndOnesAreExact) {
  const auto backend = processor();
  EXPECT_EQ(statistics_of(*backend, sample_of({1, 1, 4}), "smooth(2),zelterman"), std::vector({0.0, 0.0}));
  EXPECT_EQ(statistics_of(*backend, sample_of({2, 2, 4}), "cumulant3")[0], 0);
  EXPECT_EQ(statistics_of(*backend, sample_of({0, 0, 0, 0, 0, 0, 1}), "bohning,rayner_mcintyre"),
            std::vector({0.0, 0.0}));
  EXPECT_EQ(statistics_of(*backend, sample_of({7, 7, 7}), "anscombe,deviance,dispersion,mixture_lrt,mixture_hellinger"),
            std::vector(5, 0.0));
  EXPECT_EQ(statistics_of(*backend, sample_of({9, 10, 14}), "weight_sup_laplace")[0], 1);
  EXPECT_TRUE(std::isnan(statistics_of(*backend, sample_of({1, 2}), "kocherlakota(1)")[0]));
}

TEST_P(FastBackend, AgreesWithTheReferenceOnHardSamples) {
  const std::string tests = std::string(kEveryTest) +
                            ",kocherlakota(0),kocherlakota(-0.9),kocherlakota(0.95),kocherlakota(1.5),di_noia(1),di_"
                            "noia(30),smooth(9),pearson(0.5),power_divergence(-1,1),"
                            "power_divergence(-0.5),power_divergence(-2),weight_l2_laplace(0.01),weight_l1_laplace(5),"
                            "meintanis_nikitin(0.5),mixed_gamma(0.5),mixed_gamma(40),mixed_uniform(1)";
  const auto backend = processor();
  const std::vector<std::vector<Frequency>> samples{
      {{5, 1}},
      {{0, 1}, {1, 1}},
      {{0, 1}, {900, 1}},
      {{0, 99'990}, {1, 9}, {2, 1}},
      {{0, 9'999'997}, {1, 3}},
      {{0, 999'999'800}, {1, 199}, {2, 1}},
      {{0, 30}, {1, 10}, {3000, 1}},
      {{0, 1}, {95, 3}, {100, 4}, {110, 3}},
      {{2, 1}, {690, 2}, {705, 2}, {730, 1}},
      {{8000, 1}, {8100, 2}, {8190, 1}},
      {{0, 400'000'000}, {1, 350'000'000}, {2, 200'000'000}, {3, 50'000'000}}};
  for (const std::vector<Frequency>& table : samples)
    expect_as_the_reference(*backend, Sample::from_frequencies(table), tests);
}

// The values are from a separate search in extended precision.
TEST_P(EveryBackend, FindsMixturesThatAreFaintOrHaveARival) {
  const auto backend = processor();
  // A billionth above the single law, along a flat ridge.
  const Sample faint = sample_of({86, 88, 93, 97, 102, 104, 108, 108, 113, 116, 117, 125});
  EXPECT_NEAR(statistics_of(*backend, faint, "mixture_hellinger")[0], 2.9282099e-7, 1e-9);
  const auto fit = [&](const char* test, const std::vector<std::int64_t>& frequencies) {
    std::vector<Frequency> table;
    table.reserve(frequencies.size());
    for (const std::int64_t count : frequencies) table.push_back({std::ssize(table), count});
    return statistics_of(*backend, Sample::from_frequencies(table), test)[0];
  };
  // A component at 0 narrowly beats one further in.
  EXPECT_NEAR(fit("mixture_hellinger", {4448, 6664, 5061, 2466, 967, 317, 60, 13, 4}) / 0.0521037, 1, 1e-4);
  EXPECT_NEAR(fit("mixture_lrt", {5, 16, 52, 71, 82, 91, 68, 49, 37, 12, 11, 3, 3}) / 0.415028, 1, 1e-4);
  // Only a narrow band of second means gains anything.
  EXPECT_NEAR(fit("mixture_lrt", {4476, 6778, 4938, 2493, 956, 275, 67, 15, 2}), 3.06e-6, 1e-7);
}

TEST_P(FastBackend, PassesVerify) {
  for (const VerifyRow& row : verify({.samples = 3, .execution = on(GetParam())}).rows) {
    EXPECT_GT(row.compared, 0);
    EXPECT_EQ(row.mismatches, 0) << row.test << " is off by " << row.worst_error << " on " << row.worst_case;
  }
}

/// One draw for each regime of each sampler.
std::vector<Draw> every_sampler() {
  std::vector<Draw> draws{draw_of("binomial(9,0.3)", 37),
                          draw_of("discrete_uniform(0,900)", 21),
                          draw_of("poisson(4)", 1e9),
                          draw_of("poisson_rates(1,400,7)", 50),
                          draw_of("mixture(0.3,discrete_stable(0.5,2),shifted(3,discrete_weibull(0.9,0.3)))", 15),
                          draw_of("zero_inflated(0.4,discrete_stable(0.8,30))", 9),
                          Draw::conditional(70, 40, 1),
                          Draw::conditional(4000, 5, 1),
                          Draw::conditional(9000, 3000, 1),
                          Draw::conditional(3e5, 9000, 1),
                          Draw::conditional(1e9, 7e8, 1)};
  for (const auto& [model, first, second, n] : {std::tuple(Model::poisson, 3.0, 0.0, 130.0),
                                                {Model::poisson, 5000, 0, 7},
                                                {Model::poisson, 700, 0, 1e6},
                                                {Model::negative_binomial, 3, 2, 30},
                                                {Model::negative_binomial, 4, 40, 11},
                                                {Model::negative_binomial, 6, 1, 9000},
                                                {Model::discrete_stable, 0.4, 1, 12}}) {
    draws.push_back(Draw::null(model, {first, second}, n, 1));
  }
  for (const Model null : {Model::poisson, Model::negative_binomial, Model::poisson_uniform, Model::discrete_stable}) {
    draws.push_back(Draw::warp(PreparedLaw::of(parse_law("mixture(0.5,poisson(0.3),poisson(600))")), 2, 1, null));
    draws.push_back(Draw::warp(PreparedLaw::of(parse_law("negative_binomial(2,0.4)")), 25, 1, null));
  }
  return draws;
}

TEST_P(FastBackend, DrawsTheSameSamplesAsTheScalarSampler) {
  const auto backend = processor();
  const BatteryPlan battery({{kernels::StatisticId::total}, {kernels::StatisticId::anscombe}});
  // Past 2^32, where the sample number spills into a second word of the counter.
  constexpr std::uint64_t kFirst = (std::uint64_t{1} << 32U) - 16;
  for (const Draw& draw : every_sampler()) {
    const ValueMatrix values = backend->values(battery, draw, kFirst, 45);
    const ValueMatrix truths = make_reference_processor()->values(battery, draw, kFirst, 45);
    for (std::size_t column = 0; column < 2 * draw.generations(); column += 2) {
      EXPECT_TRUE(same_bits(values.column(column), truths.column(column))) << "n = " << draw.n;
      EXPECT_THAT(relative_errors(values.column(column + 1), truths.column(column + 1), kernels::StatisticId::anscombe),
                  testing::Each(testing::Lt(1e-9)));
    }
  }
}

// A GPU gives each of these to a block. Their values come in no order, and are nearly all distinct or nearly all tied.
TEST_P(FastBackend, DrawsLargeWideSamplesAsTheScalarSamplerDoes) {
  const auto backend = processor();
  const BatteryPlan battery(columns_of(parse_tests("dispersion,anscombe,cumulant4,deviance")));
  for (const Draw& draw : {draw_of("discrete_uniform(0,100000)", 2049), draw_of("discrete_uniform(0,1500)", 4500),
                           draw_of("zero_inflated(0.9,discrete_stable(0.9,3))", 3000), Draw::poisson(1e5, 2100, 1)}) {
    const ValueMatrix values = backend->values(battery, draw, 0, 2);
    const ValueMatrix truths = make_reference_processor()->values(battery, draw, 0, 2);
    EXPECT_THAT(relative_errors(values.values, truths.values, kernels::StatisticId::anscombe),
                testing::Each(testing::Lt(1e-9)))
        << "n = " << draw.n;
  }
  EXPECT_THAT(backend->take_warnings(), testing::IsEmpty());
}

TEST_P(FastBackend, AValueDoesNotDependOnTheRestOfTheBattery) {
  const auto backend = processor();
  const std::vector<ColumnSpec> columns = columns_of(
      parse_tests("weight_l1_laplace(2),ks,cumulant3,weight_l2_fitted,energy_m,weight_sup_laplace(0.5),dispersion,"
                  "weight_l2_laplace(2),anderson_darling,pearson,weight_l1_laplace,weight_sup_empirical"));
  for (const Draw& draw : {draw_of("negative_binomial(2,0.4)", 30), draw_of("poisson(150)", 6)}) {
    const ValueMatrix together = backend->values(BatteryPlan(columns), draw, 0, 20);
    for (std::size_t t = 0; t < columns.size(); ++t)
      EXPECT_TRUE(same_bits(backend->values(BatteryPlan({columns[t]}), draw, 0, 20).column(0), together.column(t)))
          << t;
  }
}

// Samples this large fit so closely that a short walk, or a quadrature, is off by 1e-5.
TEST_P(FastBackend, KeepsItsDigitsInABillionObservations) {
  const auto backend = processor();
  for (const auto& [law, test] :
       {std::tuple("poisson(0.000142)", "weight_l1_fitted"), {"poisson(21000)", "baringhaus_henze"}}) {
    const BatteryPlan battery(columns_of(parse_tests(test)));
    const ValueMatrix values = backend->values(battery, draw_of(law, 1e9), 32, 14);
    const ValueMatrix truths = make_reference_processor()->values(battery, draw_of(law, 1e9), 32, 14);
    EXPECT_THAT(relative_errors(values.values, truths.values, battery.specs()[0].id), testing::Each(testing::Lt(1e-7)))
        << test;
  }
}

// Each pair of samples lies on either side of a place where a statistic changes its method.
TEST_P(FastBackend, AgreesWithTheReferenceWhereItsMethodsMeet) {
  const std::string tests = "recommended,kirui,energy_m_ad,meintanis_nikitin(1000),mixture_lrt,mixture_hellinger";
  const auto backend = processor();
  std::vector<Sample> samples;
  for (const std::int64_t step : {0, 1}) {
    samples.push_back(sample_of({11, 15, 17, 27 + step}));
    samples.push_back(sample_of({0, 2, 9, 48 + step}));
    samples.push_back(sample_of({41, 47, 50, 55, 63 + step}));
    samples.push_back(sample_of({60, 70, 74, 84 + step}));
    samples.push_back(sample_of({3, 40, 90, 121 + step}));
    samples.push_back(sample_of({220, 231, 240, 255 + step}));
    samples.push_back(Sample::from_frequencies({{0, 382 + step}, {1, 1}, {2, 1}}));
    samples.push_back(Sample::from_frequencies({{99, 1}, {100, 1 + 100'000 * step}, {101, 1}}));
  }
  for (const Sample& sample : samples) expect_as_the_reference(*backend, sample, tests, 1e-9);
}

TEST_P(FastBackend, AValueDependsOnItsOwnHistogramAlone) {
  const auto backend = processor();
  const BatteryPlan battery(columns_of(parse_tests(kEveryTest)));
  for (const Draw& draw :
       {draw_of("negative_binomial(1,0.3)", 12), draw_of("poisson(0.1)", 9), draw_of("poisson(40)", 6),
        draw_of("poisson(72)", 4), draw_of("mixture(0.6,poisson(60),poisson(130))", 3),
        draw_of("mixture(0.9,poisson(1),poisson(500))", 4)}) {
    const ValueMatrix together = backend->values(battery, draw, 0, 20);
    for (std::uint32_t i = 0; i < together.count; ++i) {
      const ValueMatrix alone =
          backend->values(battery, Draw::observed(HistogramSampler().sample(draw.range(0, 0), i).pairs, draw.n), 0, 1);
      for (std::size_t t = 0; t < battery.width(); ++t)
        EXPECT_TRUE(same_bits(alone.column(t), together.column(t).subspan(i, 1)))
            << "test " << t << ", sample " << i << ", n = " << draw.n;
    }
  }
}

// A run of under 64 samples never uses the CPU's table of repeated histograms, and a long one does.
TEST_P(VectorBackend, RepeatedHistogramsGetTheSameBits) {
  const auto warp = [](std::string_view law, double n, Model null) {
    return Draw::warp(PreparedLaw::of(parse_law(law)), n, 1, null);
  };
  const auto remembering = processor();
  for (const auto& [tests, draw, count] :
       {std::tuple(kEveryTest, draw_of("poisson(1.5)", 7), 400U),
        {kEveryTest, draw_of("poisson(30)", 1), 200},
        {kEveryTest, draw_of("zero_inflated(0.9995,poisson(5))", 4000), 200},
        {"kirui", draw_of("poisson(0.3)", 1000), 200},  // counts on both sides of the code's largest digit
        {"kirui", warp("mixture(0.995,poisson(0.2),poisson(900))", 7, Model::poisson), 2000},
        {"kirui", Draw::conditional(9, 7, 1), 500},
        {"mixed_gamma", warp("negative_binomial(2,0.6)", 7, Model::negative_binomial), 500},
        {"kirui,rueda", warp("poisson(1.2)", 63, Model::poisson),
         150'000}}) {  // more histograms than there is room for
    const BatteryPlan battery(columns_of(parse_tests(tests)));
    const auto plain = processor();
    constexpr std::uint32_t kShortRun = 48;
    const ValueMatrix all = remembering->values(battery, draw, 0, count);
    for (std::uint32_t first = 0; first + kShortRun <= count; first += kShortRun) {
      const ValueMatrix part = plain->values(battery, draw, first, kShortRun);
      for (std::size_t column = 0; column < battery.width() * draw.generations(); ++column)
        ASSERT_TRUE(same_bits(part.column(column), all.column(column).subspan(first, kShortRun)))
            << tests << " at n = " << draw.n << ", column " << column << ", from sample " << first;
    }
  }
}

TEST_P(EveryBackend, EveryMethodGivesTheSameDecisions) {
  const Block shared{.alternatives = {{"zero_inflated(0.3,poisson(1))"}},
                     .n = {12},
                     .tests = "ks,dispersion,pearson(1)",
                     .alpha = {0.1, 0.05},
                     .samples = 300,
                     .replicates = 99};
  Study study;
  for (const auto& [method, tests] : {std::pair(Method::bootstrap, "ks,cumulant3,combined"),
                                      {Method::conditional, "ks,dispersion"},
                                      {Method::fixed, "cvm,nass"},
                                      {Method::asymptotic, "pearson(1),bohning"},
                                      {Method::bootstrap, "mixed_gamma_limit"},
                                      {Method::warp, "klar_l1,dispersion"}}) {
    Block& block = study.blocks.emplace_back(shared);
    block.method = method;
    block.tests = tests;
    if (method == Method::warp) block.samples = 3000;
  }
  EXPECT_EQ(report(power(study, {on(GetParam())}), Format::csv), report(power(study, {on("portable")}), Format::csv));
}

TEST_P(EveryBackend, TheNestedLoopGivesTheSameDecisions) {
  for (const Method method : {Method::bootstrap, Method::conditional}) {
    const Block block{.alternatives = {{"zero_inflated(0.5,poisson(1))"}},
                      .n = {6},
                      .tests = "ks,dispersion,combined",
                      .method = method,
                      .alpha = {0.3},
                      .samples = 40,
                      .replicates = 29,
                      .nested = true};
    const PowerResult result = power(block, {on(GetParam())});
    EXPECT_GT(result.rows[2].power, 0);
    EXPECT_EQ(report(result, Format::csv), report(power(block, {on("portable")}), Format::csv));
  }
}

// Of the three nulls one has many undefined replicates, one has no other, and one needs the sparse kernel.
TEST_P(EveryBackend, ReducesNullsAsALiteralCountDoes) {
  const auto backend = processor();
  const BatteryPlan battery(columns_of(parse_tests("dispersion,ks,weight_l1_laplace(0.01)")));
  const std::vector<Draw> nulls{Draw::poisson(0.2, 5, 1), Draw::poisson(1e-12, 5, 1),
                                draw_of("mixture(0.99,poisson(2),poisson(400))", 4)};
  for (const std::uint32_t count : {1U, 19U, 129U}) {
    std::vector<ValueMatrix> values;
    values.reserve(nulls.size());
    for (const Draw& null : nulls) values.push_back(backend->values(battery, null, 0, count));
    for (const Reduction& reduction : exacting_ranks(values[0])) {
      std::vector<PartialResult> results(nulls.size());
      std::vector<Request> requests;
      for (std::size_t i = 0; i < nulls.size(); ++i) requests.push_back({&nulls[i], 0, count, &reduction, &results[i]});
      backend->run(battery, requests);
      for (std::size_t i = 0; i < nulls.size(); ++i) expect_recount(reduction, values[i], results[i]);
    }
  }
}

TEST_P(EveryBackend, CountsCappedDraws) {
  const SimulateOptions options{.alternative = "discrete_stable(0.05,1)",
                                .n = 10,
                                .samples = 40,
                                .tests = "mixed_stable_damped",
                                .execution = on(GetParam())};
  SimulateOptions histograms = options;
  histograms.histograms = true;
  std::int64_t at_cap = 0;
  for (const SimulatedSample& sample : simulate(histograms).samples)
    at_cap += sample.frequencies.back().value == 1'000'000'000'000'000 ? sample.frequencies.back().count : 0;
  const RunInfo run = simulate(options).run;
  EXPECT_GT(at_cap, 0);
  EXPECT_EQ(run.capped_draws, at_cap);
  EXPECT_THAT(run.warnings, testing::Contains(testing::HasSubstr("capped")));
}

TEST_P(EveryBackend, AUsersStatisticSeesTheSameSamples) {
  Execution execution = on(GetParam());
  const auto zeros = [](const Histograms& histograms) {
    std::vector<double> values;
    for (std::size_t i = 0; i < histograms.samples; ++i)
      values.push_back(static_cast<double>(histograms.counts[i * histograms.width]));
    return values;
  };
  execution.statistics = {own_squared_gaps(), {"zeros", Tail::upper, zeros}};
  for (const Method method : {Method::warp, Method::conditional}) {
    const Block block{.alternatives = {{"mixture(0.995,poisson(0.6),poisson(300))"}},
                      .n = {5},
                      .tests = "own_squared_gaps,cvm_unweighted,zeros,di_noia(0):lower",
                      .method = method,
                      .alpha = {0.2},
                      .samples = 150,
                      .replicates = 49};
    const std::vector<PowerRow> rows = power(block, {execution}).rows;
    EXPECT_GT(rows[0].power, 0);
    EXPECT_EQ(rows[0].power, rows[1].power);
    EXPECT_EQ(rows[2].undefined, rows[3].undefined);
    // Given the total, the number of zeros is the zero score.
    EXPECT_TRUE(method == Method::warp || rows[2].power == rows[3].power);
  }
}

TEST_P(EveryBackend, AListedHistogramGivesTheBitsOfAnObservedOne) {
  const std::unique_ptr<Processor> backend = processor();
  const BatteryPlan battery(columns_of(parse_tests("dispersion,ks,baringhaus_henze")));
  // The second list is too wide for a dense histogram.
  for (const std::size_t values : {7U, 700U}) {
    const Draw list = listed_examples(values, 37);
    const ValueMatrix found = backend->values(battery, list, 16, 21);
    for (std::size_t i = 16; i < 37; i += 5) {
      std::vector<double> pairs;
      for (std::size_t x = 0; x < values; ++x) {
        const double count = (*std::get<Listed>(list.source).list)[kernels::place_in_list(i, values) + 16 * x];
        if (count > 0) pairs.insert(pairs.end(), {static_cast<double>(1 + x), count});
      }
      const ValueMatrix alone = backend->values(battery, Draw::observed(pairs, list.n), 0, 1);
      for (std::size_t t = 0; t < battery.width(); ++t) EXPECT_EQ(found.at(i - 16, t), alone.values[t]) << i;
    }
  }
}

}  // namespace
}  // namespace poissonity
