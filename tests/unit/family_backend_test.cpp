// The families and their classes on every back end.
#include <cmath>

#include "host/backends/agreement.hpp"
#include "host/experiment/family_null.hpp"
#include "host/methods/observed.hpp"
#include "host/support/text.hpp"
#include "tests/unit/family_support.hpp"

namespace poissonity {
namespace {

class FamiliesOnEveryBackend : public OnTarget {};
class FamiliesOnFastBackend : public OnTarget {};
INSTANTIATE_TEST_SUITE_P(On, FamiliesOnEveryBackend, testing::ValuesIn(every_target()), target_name);
INSTANTIATE_TEST_SUITE_P(On, FamiliesOnFastBackend, testing::ValuesIn(fast_targets()), target_name);

/// The tests, and then the fit's mean, shape and inflation.
std::vector<ColumnSpec> columns_with_fit(const Hypothesis& null, std::string_view tests) {
  std::vector<ColumnSpec> columns = columns_of(parse_tests(tests, {}, &null), true);
  std::ranges::copy_n(FittedSummary::columns().begin(), 3, std::back_inserter(columns));
  return columns;
}

std::vector<double> values_under(Processor& backend, const Hypothesis& null, const Sample& sample,
                                 std::string_view tests) {
  return backend
      .values(BatteryPlan(columns_with_fit(null, tests)),
              observed_draw(sample, std::make_shared<const Hypothesis>(null)), 0, 1)
      .values;
}

TEST_P(FamiliesOnEveryBackend, MatchTheExpectedFitsAndStatistics) {
  const auto backend = processor();
  for (const ExpectedNull& one : read_expected_nulls()) {
    if (one.is_refused) continue;
    SCOPED_TRACE(one.sample.name() + ", " + one.null);
    std::vector<std::string> tests;
    for (const auto& entry : one.statistics) tests.push_back(entry.first);
    const std::vector<double> values =
        values_under(*backend, one.hypothesis(), one.sample, tests.empty() ? "every" : join(tests, ","));
    if (one.fit.empty()) {
      EXPECT_THAT(values, testing::Each(testing::IsNan()));
    }
    for (std::size_t t = 0; t < tests.size(); ++t) one.expect_near(values[t], one.statistics.at(tests[t]), tests[t]);
    for (const auto& [place, name] : {std::pair(0U, "mu"), {1U, "k"}, {2U, "pi"}}) {
      if (one.fit.contains(name)) one.expect_near(values[tests.size() + place], one.fit.at(name), name);
    }
  }
}

TEST_P(FamiliesOnFastBackend, MatchTheReferenceWhereProbabilitiesUnderflow) {
  const auto backend = processor();
  const auto reference = make_reference_processor();
  const Sample outlier = Sample::from_frequencies({{0, 300}, {1, 120}, {2, 30}, {1500, 1}});
  const Sample two_humps = Sample::from_frequencies({{0, 9}, {3, 1}, {1480, 7}, {1500, 9}, {1541, 8}});
  const Sample far_classes = Sample::from_classes({{0, 1, 400}, {2, 2, 50}, {3, 9, 10}, {700, 799, 1}, {900, {}, 1}});
  for (const auto& [sample, null, start] : {std::tuple(&outlier, "geometric", 0),
                                            {&outlier, "poisson(0.4)", 0},
                                            {&outlier, "poisson(2500)", 0},
                                            {&outlier, "binomial(1500)", 0},
                                            {&outlier, "negative_binomial", 0},
                                            {&two_humps, "zero_inflated_poisson", 0},
                                            {&far_classes, "poisson", 0},
                                            {&far_classes, "poisson", 1},
                                            {&far_classes, "geometric", 0},
                                            {&far_classes, "poisson(1100)", 0}}) {
    SCOPED_TRACE(text("{} from {} at n = {}", null, start, sample->size()));
    const Hypothesis seen = seen_as(parse_null(null, start), *sample);
    const std::string tests = "every,power_divergence(0),power_divergence(-1),power_divergence(-0.7,1)";
    const std::vector<double> values = values_under(*backend, seen, *sample, tests);
    const std::vector<double> truths = values_under(*reference, seen, *sample, tests);
    for (std::size_t t = 0; t < values.size(); ++t) {
      EXPECT_LE(relative_errors({&values[t], 1}, {&truths[t], 1}, kernels::StatisticId::total)[0], 1e-7)
          << "column " << t << ": " << values[t] << " against " << truths[t];
    }
  }
}

// Each fit is iterated, so a lane that went on with its neighbours would end in other last digits.
TEST_P(FamiliesOnFastBackend, GiveASampleTheSameBitsInAnyCompany) {
  const auto backend = processor();
  const auto alone = make_cpu_processor("portable");
  for (const auto& [law, n, spec, start, classes] :
       {std::tuple("negative_binomial(2,0.4)", 15, "negative_binomial", 0, "2-3,6+"),
        {"negative_binomial(1,0.5)", 9, "negative_binomial", 1, ""},
        {"zero_inflated(0.1,poisson(150))", 8, "zero_inflated_poisson", 0, "140-149"},
        {"discrete_uniform(0,3)", 3, "binomial(3)", 0, ""},
        {"mixture(0.9,poisson(2),discrete_uniform(100,900))", 6, "geometric", 0, "10-99,500+"},
        {"poisson(0.3)", 4, "poisson", 0, "2+"}}) {
    SCOPED_TRACE(text("{} as {}", law, spec));
    const auto null = std::make_shared<const Hypothesis>(seen_through(parse_null(spec, start), classes));
    const BatteryPlan battery(columns_with_fit(*null, "every"));
    const Draw draw = Draw::warp(PreparedLaw::of(parse_law(law), start), n, 3, kernels::Model::poisson).under(null);
    EXPECT_THAT(backend->values(battery, draw, 16, 37).values,
                testing::Pointwise(testing::Truly([](const auto& pair) {
                                     const auto [a, b] = pair;
                                     return a == b || (std::isnan(a) && std::isnan(b));
                                   }),
                                   alone->values(battery, draw, 16, 37).values));
  }
}

TEST_P(FamiliesOnFastBackend, DecideAsTheCpuDoes) {
  for (Block block : {Block{.null = "geometric", .classes = "3+"},
                      Block{.method = Method::conditional, .null = "zero_inflated_poisson"},
                      Block{.method = Method::conditional, .null = "binomial(4)"}, Block{.null = "negative_binomial"},
                      Block{.null = "poisson(1)", .start = 1}}) {
    block.alternatives = {{"zero_inflated(0.4,binomial(4,0.5))"}};
    block.n = {6};
    block.tests = "recommended,combined";
    block.alpha = {0.2};
    block.samples = 12;
    block.replicates = 19;
    EXPECT_EQ(report(power(block, {on(GetParam())}), Format::csv), report(power(block, {on("portable")}), Format::csv))
        << block.null;
  }
}

}  // namespace
}  // namespace poissonity
