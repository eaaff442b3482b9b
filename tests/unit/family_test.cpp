// Other nulls, classes and truncation, through the public functions.
#include <cmath>
#include <random>

#include "host/backends/agreement.hpp"
#include "host/experiment/family_null.hpp"
#include "host/methods/observed.hpp"
#include "host/reference/reference.hpp"
#include "host/support/distributions.hpp"
#include "host/support/text.hpp"
#include "tests/unit/family_support.hpp"

namespace poissonity {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

Sample federalist() { return Sample::from_frequencies({{0, 156}, {1, 63}, {2, 29}, {3, 8}, {4, 4}, {5, 1}, {6, 1}}); }
Sample with_open_class() { return Sample::from_classes({{0, 0, 30}, {1, 1, 25}, {2, 2, 14}, {3, 3, 6}, {4, {}, 5}}); }

std::vector<std::string> tests_in(const TestResult& result) {
  std::vector<std::string> names;
  for (const TestRow& row : result.samples[0].rows) names.push_back(row.test);
  return names;
}

void expect_p_value(const TestRow& row, const std::vector<double>& expected, std::optional<double> replicates) {
  SCOPED_TRACE(row.test);
  ASSERT_EQ(row.p_value.has_value(), !expected.empty());
  if (expected.empty()) return;
  const auto ours = static_cast<double>(row.replicates);
  // A simulated p-value counts the sample itself.
  EXPECT_NEAR(row.p_value.value_or(0), expected[0], 4.5 * std::hypot(expected[1], row.se.value_or(0)) + 1 / ours);
  const double undefined = static_cast<double>(row.undefined) / ours;
  EXPECT_NEAR(undefined, expected[2],
              4.5 * std::sqrt(std::max(undefined, expected[2]) * (1 / ours + 1 / replicates.value_or(kInfinity))));
}

TEST(Expected, PValuesOfOtherNulls) {
  for (const ExpectedNull& one : read_expected_nulls()) {
    for (const auto& [method, expected] : one.by_method) {
      SCOPED_TRACE(text("{}, {}, {}", one.sample.name(), one.null, method));
      TestOptions options{.tests = join(expected.battery, ",") + ",combined",
                          .method = parse_method(method),
                          .null = one.null,
                          .start = one.start};
      expect_p_value(test(one.sample, options).samples[0].rows.back(), expected.by_test.at("combined"),
                     expected.replicates);
      std::vector<std::string> singles;
      for (const auto& entry : expected.by_test) {
        if (entry.first != "combined") singles.push_back(entry.first);
      }
      options.tests = join(singles, ",");
      const std::vector<TestRow> rows = test(one.sample, options).samples[0].rows;
      for (std::size_t t = 0; t < singles.size(); ++t)
        expect_p_value(rows[t], expected.by_test.at(singles[t]), expected.replicates);
    }
  }
}

TEST(Expected, EstimatesAndRefusalsOfOtherNulls) {
  for (const ExpectedNull& one : read_expected_nulls()) {
    SCOPED_TRACE(one.sample.name() + ", " + one.null);
    const TestOptions options{.tests = "ks", .replicates = 1, .null = one.null, .start = one.start};
    if (one.is_refused) {
      EXPECT_THROW(test(one.sample, options), InputError);
      continue;
    }
    const std::optional<NullFit> tested = test(one.sample, options).samples[0].fit;
    const NullFit found = tested ? *tested : fit(one.sample, {.replicates = 1}).samples[0].rows[0].fit;
    const Table table = to_table(FitResult{{{one.sample, {{found}}}}});
    EXPECT_EQ(found.mu.has_value(), !one.fit.empty());
    EXPECT_EQ(found.on_boundary, one.on_boundary);
    for (const auto& [name, expected] : one.fit) {
      const Field& field =
          table.rows[0][static_cast<std::size_t>(std::ranges::find(table.columns, name) - table.columns.begin())];
      one.expect_near(std::holds_alternative<double>(field) ? std::get<double>(field) : kUndefined, expected, name);
    }
    for (const std::string name : {"zero_score", "dispersion_score", "mean_score"}) {
      const std::string message =
          refusal([&] { test(one.sample, {.tests = name, .replicates = 1, .null = one.null, .start = one.start}); });
      EXPECT_TRUE(one.fit.empty() || one.statistics.contains(name) == (message == "nothing was refused"))
          << name << ": " << message;
    }
  }
}

TEST(Families, OnExactPoissonCountsTheyGiveThePlainStatistics) {
  const auto cpu = make_cpu_processor(usable_instruction_sets().front());
  const auto null = std::make_shared<const Hypothesis>();
  const std::vector<TestSpec> tests = parse_tests("every", {}, null.get());
  for (const auto& [law, n] :
       {std::pair("negative_binomial(3,0.6)", 40), {"poisson(0.001)", 1e7}, {"poisson(5000)", 30}}) {
    const ValueMatrix plain = cpu->values(BatteryPlan(columns_of(tests)), draw_of(law, n), 0, 64);
    const ValueMatrix general = cpu->values(BatteryPlan(columns_of(tests, true)), draw_of(law, n).under(null), 0, 64);
    for (std::size_t t = 0; t < tests.size(); ++t)
      EXPECT_THAT(relative_errors(general.column(t), plain.column(t), tests[t].id), testing::Each(testing::Le(1e-7)))
          << law << tests[t].label;
  }
}

/// A random table: a law's sample, cut into random classes.
std::pair<Sample, std::int64_t> random_table(std::mt19937& random) {
  const auto below = [&](unsigned limit) { return static_cast<std::int64_t>(random() % limit); };
  const std::int64_t start = below(3) == 0 ? 1 + below(2) : 0;
  const auto width = static_cast<unsigned>(1 + below(3) * below(9));
  const auto most = static_cast<unsigned>(std::pow(10, 1 + below(4)));
  std::vector<ValueClass> classes;
  for (std::int64_t first = start, left = 4 + below(6); left > 0; --left) {
    const bool is_open = left == 1 && below(2) == 0;
    classes.push_back({first, is_open ? std::nullopt : std::optional(first + below(width)),
                       below(4) == 0 ? 0 : below(most) * left / 4 + 1});
    first = classes.back().last.value_or(0) + 1;
  }
  ++classes[1].count;
  return {Sample::from_classes(classes), start};
}

TEST(Families, RandomTablesMatchTheReference) {
  const auto cpu = make_cpu_processor(usable_instruction_sets().front());
  const auto reference = make_reference_processor();
  std::mt19937 random(1);  // NOLINT(cert-msc51-cpp, cert-msc32-c): the test is seeded
  for (int trial = 0; trial < 60; ++trial) {
    const auto [sample, start] = random_table(random);
    for (const std::string spec :
         {"poisson", "poisson(3)", "geometric", "binomial(160)", "negative_binomial", "zero_inflated_poisson"}) {
      if (start > 0 && spec.starts_with("zero")) continue;
      const auto null = std::make_shared<const Hypothesis>(seen_as(parse_null(spec, start), sample));
      const std::vector<TestSpec> tests = parse_tests("every", {}, null.get());
      const BatteryPlan battery(columns_of(tests, true));
      const ValueMatrix values = cpu->values(battery, observed_draw(sample, null), 0, 1);
      const ValueMatrix truths = reference->values(battery, observed_draw(sample, null), 0, 1);
      for (std::size_t t = 0; t < tests.size(); ++t) {
        EXPECT_LE(relative_errors(values.column(t), truths.column(t), tests[t].id)[0], 1e-7)
            << "trial " << trial << ", " << null->canonical() << ", " << tests[t].label << ": " << values.values[t]
            << " against " << truths.values[t];
      }
    }
  }
}

TEST(Families, TheShapeIsFoundFarFromItsMomentEstimate) {
  const auto cpu = make_cpu_processor(usable_instruction_sets().front());
  const auto null = std::make_shared<const Hypothesis>(parse_null("negative_binomial", 0));
  const std::vector<ColumnSpec> shape{ColumnSpec::fact(kernels::ClassStatistic::fitted_shape)};
  HistogramSampler sampler;
  for (const auto& [law, n] : {std::pair("zero_inflated(0.9,poisson(900))", 30),
                               {"mixture(0.995,poisson(3),poisson(2000))", 300},
                               {"poisson(40)", 1e8},
                               {"zero_inflated(0.5,poisson(60))", 3},
                               {"poisson(0.001)", 1e7},
                               {"negative_binomial(0.02,0.01)", 50}}) {
    const Draw draw = draw_of(law, n).under(null);
    const ValueMatrix values = cpu->values(BatteryPlan(shape), draw, 0, 40);
    std::vector<double> truths;
    for (std::size_t i = 0; i < values.count; ++i)
      truths.push_back(
          reference::evaluate(shape, *null, sampler.sample(draw.range(0, 0), i).pairs)[0].value_or(kUndefined));
    for (std::size_t i = 0; i < values.count; ++i)
      EXPECT_THAT(values.values[i],
                  testing::NanSensitiveDoubleNear(truths[i], std::isnan(truths[i]) ? 0 : 1e-7 * truths[i] + 1e-10))
          << law;
  }
}

TEST(Families, ASummaryGivesTheFitOfEverySampleThatHasIt) {
  const auto cpu = make_cpu_processor(usable_instruction_sets().front());
  for (const auto& [spec, start, classes] : {std::tuple("poisson", 0, "3+"),
                                             {"geometric", 1, ""},
                                             {"binomial(5)", 1, "4+"},
                                             {"zero_inflated_poisson", 0, ""},
                                             {"zero_inflated_poisson", 0, "3+"}}) {
    const auto null = std::make_shared<const Hypothesis>(seen_through(parse_null(spec, start), classes));
    std::vector<ColumnSpec> columns = FittedSummary::columns();
    columns.push_back(ColumnSpec::fact(kernels::ClassStatistic::summary));
    const Draw draw =
        Draw::alternative(PreparedLaw::of(parse_law("beta_binomial(5,1,2)"), start), 5, 1, kernels::Model::poisson)
            .under(null);
    const ValueMatrix values = cpu->values(BatteryPlan(columns), draw, 0, 500);
    for (std::size_t i = 0; i < values.count; ++i) {
      if (std::isnan(values.at(i, 0))) continue;
      const Member fit = FittedSummary::from_key(*null, 5, values.at(i, columns.size() - 1)).fit;
      EXPECT_EQ(std::pair(fit.mean, fit.inflation), std::pair(values.at(i, 0), values.at(i, 2))) << null->canonical();
    }
  }
}

TEST(Families, SharedNullsAgreeWithTheNestedLoop) {
  for (Block block : {Block{.null = "geometric", .classes = "4+"}, Block{.null = "zero_inflated_poisson"},
                      Block{.null = "poisson(1.5)"}, Block{.method = Method::conditional, .null = "geometric"},
                      Block{.method = Method::conditional, .zero_truncated = true}}) {
    block.alternatives = {{"mixture(0.3,poisson(0.5),binomial(5,0.5))"}};
    block.n = {15};
    block.tests = "anderson_darling,dispersion_score";
    block.samples = 2000;
    block.replicates = 199;
    const std::vector<PowerRow> shared = power(block).rows;
    block.nested = true;
    const std::vector<PowerRow> nested = power(block).rows;
    for (std::size_t t = 0; t < shared.size(); ++t)
      EXPECT_NEAR(shared[t].power, nested[t].power, 4.5 * std::hypot(shared[t].se, nested[t].se))
          << block.null << ", " << shared[t].test;
  }
}

TEST(Families, ExactMethodsHoldTheirLevel) {
  for (const Block& given :
       {Block{{},
              {{"poisson(2)"}},
              {},
              {},
              Method::bootstrap,
              {},
              {},
              {},
              {},
              1,
              {},
              false,
              "poisson(2)",
              1,
              false,
              "3-4,6+"},
        Block{.alternatives = {{"negative_binomial(1,0.4)"}}, .method = Method::conditional, .null = "geometric"},
        Block{.alternatives = {{"binomial(6,0.3)"}}, .method = Method::conditional, .null = "binomial(6)", .start = 1},
        Block{.alternatives = {{"zero_inflated(0.3,poisson(2))"}},
        .method = Method::conditional,
        .null = "zero_inflated_poisson"}}) {
    Block block = given;
    block.n = {12};
    block.tests = "recommended,combined";
    block.alpha = {0.1};
    block.samples = 20'000;
    block.replicates = 999;
    const std::vector<PowerRow> rows = power(block).rows;
    for (const PowerRow& row : rows) {
      EXPECT_LE(row.power, 0.1 + 4.5 * row.se) << block.null << ", " << row.test;
      EXPECT_EQ(row.is_size, true);
    }
    EXPECT_GT(rows.back().power, 0.02) << block.null;
  }
}

TEST(Families, ALawOutsideTheNullHasAPowerAndNoSize) {
  for (const auto& [law, null] : {std::pair("poisson(2)", "geometric"),
                                  {"poisson(2.2)", "poisson(2)"},
                                  {"binomial(5,0.4)", "binomial(6)"},
                                  {"negative_binomial(2,0.5)", "zero_inflated_poisson"},
                                  {"zero_inflated(0.2,poisson(2))", "negative_binomial"}}) {
    EXPECT_EQ(power(Block{.alternatives = {{law}}, .n = {9}, .method = Method::warp, .samples = 20, .null = null})
                  .rows[0]
                  .is_size,
              false)
        << law;
  }
}

TEST(Families, ATruncatedAlternativeIsConditionedOnWhatCanBeSeen) {
  // From 1 on, these two laws are the same.
  const auto rows = [](const char* law) {
    return power(Block{.alternatives = {{law}},
                       .n = {30},
                       .tests = "mean_score",
                       .samples = 20'000,
                       .null = "poisson(1)",
                       .start = 1})
        .rows[0];
  };
  const PowerRow inflated = rows("zero_inflated(0.6,poisson(1.5))");
  const PowerRow plain = rows("poisson(1.5)");
  EXPECT_NEAR(inflated.power, plain.power, 4.5 * std::hypot(inflated.se, plain.se));
  EXPECT_GT(plain.power, 0.3);
}

TEST(Families, ASummaryTooLargeForOneNumberTakesTheNestedLoop) {
  Block block{.alternatives = {{"zero_inflated(0.2,poisson(2))"}},
              .n = {1'000'000},
              .tests = "ks",
              .samples = 40,
              .null = "zero_inflated_poisson",
              .classes = "5+"};
  const std::string shared = report(power(block), Format::csv);
  block.nested = true;
  EXPECT_EQ(shared, report(power(block), Format::csv));
}

TEST(Families, AClaimedMeanIsHeldToItsExactLaw) {
  // The total of 30 counts is Poisson(30 x 400), and mean_score rises with it.
  const Sample sample = Sample::from_frequencies({{390, 10}, {405, 10}, {422, 10}});
  const TestRow row = test(sample, {.tests = "mean_score:upper", .lambda = 400}).samples[0].rows[0];
  EXPECT_NEAR(row.statistic.value_or(0), 170 / std::sqrt(12'000.0), 1e-9);
  EXPECT_NEAR(row.p_value.value_or(0), poisson_tails(12'169, 12'000).upper, 4.5 * row.se.value_or(0));

  const CriticalRow limit = critical({.n = {30}, .tests = "mean_score:upper", .null = "poisson(400)"}).rows[0];
  const double total = 12'000 + limit.upper.value_or(0) * std::sqrt(12'000.0);
  EXPECT_NEAR(poisson_tails(std::round(total), 12'000).upper, 0.05, 4.5 * std::sqrt(0.05 * 0.95 / 99'999) + 0.001);
}

TEST(Families, LimitLawsLoseADegreeOfFreedomForEachEstimate) {
  for (const auto& [null, freedom] : {std::pair("poisson(1.2)", 4), {"poisson", 3}, {"negative_binomial", 2}}) {
    const TestRow row =
        test(with_open_class(), {.tests = "pearson(1)", .method = Method::asymptotic, .null = null}).samples[0].rows[0];
    EXPECT_DOUBLE_EQ(row.p_value.value_or(0), chi_square_tails(row.statistic.value_or(0), freedom).upper) << null;
  }
}

TEST(Families, TheDefaultBatteryFollowsTheNull) {
  using testing::ElementsAre;
  EXPECT_THAT(tests_in(test(federalist(), {.replicates = 9, .null = "negative_binomial"})),
              ElementsAre("anderson_darling", "pearson(2)", "zero_score", "combined"));
  EXPECT_THAT(
      tests_in(test(federalist(), {.replicates = 9, .lambda = 1})),
      ElementsAre("anderson_darling", "pearson(2)", "zero_score", "dispersion_score", "mean_score", "combined"));
  const std::vector<TestRow> plain =
      test(federalist(), {.tests = "dispersion_score,zelterman", .replicates = 99}).samples[0].rows;
  EXPECT_EQ(std::pair(plain[0].statistic, plain[0].p_value), std::pair(plain[1].statistic, plain[1].p_value));
}

TEST(Families, EachOfSeveralSamplesGetsWhatItWouldGetAlone) {
  const std::vector<Sample> samples{with_open_class(), federalist(),
                                    Sample::from_classes({{0, 1, 9}, {2, 3, 14}, {4, 6, 4}}), with_open_class()};
  const TestOptions options{.tests = "ks,zero_score", .replicates = 999};
  const TestResult together = test(samples, options);
  for (std::size_t s = 0; s < samples.size(); ++s) {
    const std::vector<TestRow> alone = test(samples[s], options).samples[0].rows;
    for (std::size_t t = 0; t < alone.size(); ++t)
      EXPECT_EQ(together.samples[s].rows[t].p_value, alone[t].p_value) << s;
  }
}

TEST(Families, WhatDoesNotApplyIsRefusedWithARemedy) {
  const std::vector<std::pair<TestOptions, std::string>> cases{
      {{.tests = "dispersion", .null = "geometric"}, "kin here is dispersion_score"},
      {{.tests = "cumulant2", .null = "negative_binomial"}, "kin here is anderson_darling"},
      {{.tests = "deviance", .lambda = 1}, "kin here is power_divergence(0)"},
      {{.tests = "di_noia(1)", .null = "geometric"}, "kin here is ks"},
      {{.tests = "mixed_gamma", .null = "negative_binomial"}, "a fit of its own"},
      {{.tests = "mean_score"}, "poisson(MEAN)"},
      {{.method = Method::conditional, .null = "negative_binomial"}, "Use the method bootstrap"},
      {{.method = Method::conditional, .lambda = 1}, "known mean"},
      {{.method = Method::asymptotic, .null = "geometric"}, "anderson_darling has no usable limit law"},
      {{.null = "negbin"}, "Did you mean 'negative_binomial'"},
      {{.null = "binomial"}, "binomial(M)"},
      {{.null = "geometric(0.3)"}, "estimated from the counts"},
      {{.null = "binomial(5)"}, "a count of 6"},
      {{.null = "geometric", .lambda = 2}, "leave one of them out"},
      {{.zero_truncated = true}, "the value 0 was seen 156 times"},
      {{.start = -1}, "start is -1"}};
  for (const auto& one : cases) EXPECT_THAT(refusal([&] { test(federalist(), one.first); }), HasSubstr(one.second));
  EXPECT_THAT(refusal([] { test(with_open_class(), {.method = Method::conditional}); }), HasSubstr("hides that total"));

  const std::vector<std::pair<Block, std::string>> blocks{
      {{.method = Method::fixed, .null = "geometric"}, "needs a known mean"},
      {{.method = Method::approximate, .start = 1}, "only the null poisson"},
      {{.classes = "0,1-3,3+"}, "1-3 and 3+, which overlap"},
      {{.classes = "0,few"}, "'few'"},
      {{.classes = "0,1+"}, "only 2 classes"},
      {{.null = "binomial(4)"}, "counts above 4"},
      {{.start = 40}, "all but never reaches 40"}};
  for (auto one : blocks) {
    one.first.alternatives = {{"poisson(2)"}};
    one.first.n = {10};
    EXPECT_THAT(refusal([&] { power(one.first); }), HasSubstr(one.second));
  }
  EXPECT_THAT(refusal([] { critical({.lambda = {2}, .n = {9}, .classes = "4+"}); }), HasSubstr("--null 'poisson(2)'"));
}

TEST(Fit, RanksTheLawsAndSaysWhichFit) {
  const FitResult result = fit(federalist(), {.trials = 4});
  const std::vector<FitRow>& rows = result.samples[0].rows;
  ASSERT_EQ(rows.size(), 5U);
  EXPECT_EQ(rows[1].aic_excess, 0);
  EXPECT_NEAR(rows[0].aic_excess.value_or(0), 607.801013802 - 584.852035605, 1e-6);
  EXPECT_THAT(rows[4].fit.note, HasSubstr("refused: there is a count of 6"));
  EXPECT_THAT(verdict(result.samples[0], 0.05),
              AllOf(HasSubstr("The geometric law fits best"), HasSubstr("Poisson (p = 0.0001)")));
  for (const FitRow& row : std::span(rows).first(4)) {
    EXPECT_EQ(row.p_value, test(federalist(), {.tests = "anderson_darling", .replicates = 9999, .null = row.fit.null})
                               .samples[0]
                               .rows[0]
                               .p_value);
    // The law reads back as a member of its own null.
    EXPECT_EQ(
        power(
            Block{
                .alternatives = {{row.fit.law}}, .n = {9}, .method = Method::warp, .samples = 20, .null = row.fit.null})
            .rows[0]
            .is_size,
        true);
  }
}

TEST(Fit, MaySayThatNoneFits) {
  const Sample two_humps = Sample::from_frequencies({{1, 30}, {2, 40}, {3, 20}, {11, 30}, {12, 40}, {13, 20}});
  EXPECT_THAT(verdict(fit(two_humps, {.replicates = 999}).samples[0], 0.05),
              AllOf(HasSubstr("none fits"), HasSubstr("--zero-truncated")));
  const FitResult zeros = fit(Sample::from_frequencies({{0, 12}}));
  EXPECT_THAT(report(zeros), AllOf(HasSubstr("No verdict"), HasSubstr("all observations lie in one class")));
  EXPECT_THAT(plot_svg(zeros), HasSubstr("no law can be fitted"));
  const Sample tight = Sample::from_frequencies({{0, 9}, {1, 22}, {2, 6}, {3, 2}, {4, 1}});
  EXPECT_THAT(fit(tight, {.replicates = 9}).samples[0].rows[2].fit.note, HasSubstr("no better than the Poisson law"));
}

TEST(Fit, ARootogramHoldsEveryObservationAndTheWholeLaw) {
  std::mt19937 random(2);  // NOLINT(cert-msc51-cpp, cert-msc32-c): the test is seeded
  for (int trial = 0; trial < 40; ++trial) {
    const auto [sample, start] = random_table(random);
    const FitResult result = fit(sample, {.start = start, .trials = 160, .replicates = 1});
    for (const FitRow& row : result.samples[0].rows) {
      if (!row.fit.mu) continue;
      const std::vector<RootogramBar> bars = rootogram(sample, row.fit, {.most_bars = 3 + trial});
      double observed = 0;
      double expected = 0;
      for (const RootogramBar& bar : bars) {
        observed += static_cast<double>(bar.observed);
        expected += bar.expected;
        EXPECT_TRUE(bar.envelope_low <= std::ceil(bar.expected) && std::floor(bar.expected) <= bar.envelope_high);
      }
      EXPECT_LE(std::ssize(bars), 3 + trial);
      EXPECT_EQ(observed, static_cast<double>(sample.size()));
      // Under half an observation is expected below the first bar.
      EXPECT_NEAR(expected, observed - 0.25, 0.25 + 1e-6) << trial << row.fit.null;
    }
  }
}

TEST(Fit, ARejectionPointsToItAndToTruncation) {
  const auto words = [](const Sample& sample, const TestOptions& options = {}) {
    return verdict(test(sample, options).samples[0], 0.05);
  };
  const Sample groups = Sample::from_frequencies({{1, 310}, {2, 150}, {3, 51}, {4, 11}, {5, 3}});
  EXPECT_THAT(words(federalist()), AllOf(HasSubstr("poissonity fit"), Not(HasSubstr("--zero-truncated"))));
  EXPECT_THAT(words(federalist(), {.null = "geometric"}), Not(HasSubstr("poissonity fit")));
  EXPECT_THAT(words(groups, {.null = "geometric"}), HasSubstr("--zero-truncated"));
  EXPECT_THAT(words(groups, {.null = "geometric", .start = 1}),
              AllOf(HasSubstr("vary less"), Not(HasSubstr("--zero-truncated"))));
  EXPECT_THAT(report(test(std::vector{federalist(), groups})),
              AllOf(HasSubstr("--zero-truncated"), HasSubstr("`poissonity")));
}

}  // namespace
}  // namespace poissonity
