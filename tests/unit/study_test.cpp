// What a study says beside its powers: sizes, undefined samples, unused settings, and the ends of a search.
#include "host/api/simulation.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using testing::Contains;
using testing::HasSubstr;

TEST(Studies, ANullLawIsKnownHoweverItIsSpelled) {
  using kernels::Model;
  const std::vector<Model> poisson{Model::poisson, Model::negative_binomial, Model::discrete_stable};
  for (const auto& [law, families] : std::vector<std::pair<std::string, std::vector<Model>>>{
           {"poisson(0.001)", poisson},
           {"poisson(1000000)", poisson},
           {"poisson(9990000)", poisson},
           {"zero_inflated(0,poisson(3))", poisson},
           {"shifted(-2,shifted(2,poisson_mixture(0.3,5,5)))", poisson},
           {"poisson_rates(3,3)", poisson},
           {"weighted_poisson(4,0,0)", poisson},
           {"generalized_poisson(4,0)", poisson},
           {"hermite(1,2,1)", poisson},
           {"discrete_stable(1,2)", poisson},
           {"negative_binomial(3,0.75)", {Model::negative_binomial}},
           {"negative_binomial(0.2,0.001)", {Model::negative_binomial}},
           {"discrete_weibull(0.6,1)", {Model::negative_binomial}},
           {"poisson_uniform(6)", {Model::poisson_uniform}},
           {"mixture(0.5,discrete_stable(0.5,2),discrete_stable(0.5,2))", {Model::discrete_stable}},
           {"shifted(1,discrete_stable(0.5,2))", {}},
           {"zero_inflated(0.0001,poisson(3))", {}},
           {"beta_binomial(12,8,24)", {}},
           {"poisson_rates(3,4)", {}},
           {"pmf(1)", {}}}) {
    const auto prepared = PreparedLaw::of(parse_law(law));
    for (const Model family :
         {Model::poisson, Model::negative_binomial, Model::poisson_uniform, Model::discrete_stable})
      EXPECT_EQ(prepared->belongs_to(family), std::ranges::count(families, family) > 0) << law << model_name(family);
  }
}

TEST(Studies, ASizeIsNeitherStarredNorAGap) {
  const auto table = [](const char* law, const char* tests) {
    const std::string printed = report(
        power(Block{.alternatives = {{law}}, .n = {30}, .tests = tests, .method = Method::warp, .samples = 500}));
    return printed.substr(0, printed.find("The index is"));
  };
  const auto is_ranked = testing::AnyOf(HasSubstr("*"), HasSubstr("gap"));
  EXPECT_THAT(table("zero_inflated(0,poisson(3))", "ks,dispersion"), testing::Not(is_ranked));
  EXPECT_THAT(table("negative_binomial(2,0.5)", "mixed_gamma,mixed_gamma_limit"), testing::Not(is_ranked));
  EXPECT_THAT(table("poisson(3)", "mixed_uniform(1),mixed_uniform(3)"), is_ranked);
  EXPECT_THAT(table("negative_binomial(2,0.5)", "ks,dispersion,mixed_gamma"),
              testing::ContainsRegex("worst gap to the best +0.[0-9]+ +0.000 +- *\n"));
}

TEST(Studies, SamplesWithoutALimitLawAreUndefinedAsTheyAreInATest) {
  for (const auto& [law, n, name] : {std::tuple("pmf(0.5,0.5)", 40, "pearson"),
                                     {"poisson(0.7)", 35, "pearson"},
                                     {"poisson(0.9)", 12, "power_divergence(-1,1)"},
                                     {"poisson(3)", 1, "dispersion"}}) {
    std::int64_t undefined = 0;
    for (const SimulatedSample& drawn :
         simulate({.alternative = law, .n = n, .samples = 300, .histograms = true}).samples) {
      const TestResult tested =
          test(Sample::from_frequencies(drawn.frequencies), {.tests = name, .method = Method::asymptotic});
      undefined += tested.samples[0].rows[0].p_value ? 0 : 1;
    }
    EXPECT_GT(undefined, 0) << law;
    const Block block{.alternatives = {{law}}, .n = {n}, .tests = name, .method = Method::asymptotic, .samples = 300};
    EXPECT_EQ(power(block).rows[0].undefined, undefined) << law;
  }
}

TEST(Studies, ASettingThatTheMethodIgnoresGetsAWarning) {
  Block block{.alternatives = {{"poisson(2)"}}, .n = {9}, .tests = "ks", .samples = 99, .replicates = 99, .lambda = 5};
  EXPECT_THAT(power(block).run.warnings, testing::ElementsAre(HasSubstr("lambda = 5 is ignored")));
  block.method = Method::fixed;
  EXPECT_THAT(power(block).run.warnings, testing::IsEmpty());
  block.method = Method::warp;
  block.nested = true;
  EXPECT_THAT(power(block).run.warnings,
              testing::ElementsAre(HasSubstr("lambda"), HasSubstr("replicates = 99"), HasSubstr("nested")));
  EXPECT_THAT(
      sample_size({.alternatives = {"binomial(1,0.9)"}, .tests = "ks", .samples = 99, .replicates = 99, .lambda = 5})
          .run.warnings,
      testing::ElementsAre(HasSubstr("lambda = 5 is ignored")));
  EXPECT_THAT(
      test(sample_of({1, 2}), {.tests = "deviance", .method = Method::asymptotic, .replicates = 9}).run.warnings,
      Contains(HasSubstr("replicates = 9 is ignored")));
}

TEST(Studies, CombinedKeepsItsOwnPowerWhereNoSampleSizeWillDo) {
  const std::string law = "zero_inflated(0.01,poisson(3))";
  const std::string tests = "zero_score,cumulant4,gupta,nass,combined";
  const SampleSizeRow row =
      sample_size(
          {.alternatives = {law}, .power = 0.9, .tests = tests, .samples = 2000, .replicates = 499, .max_n = 2000})
          .rows.back();
  EXPECT_FALSE(row.n);
  EXPECT_EQ(row.power,
            power(Block{.alternatives = {{law}}, .n = {2000}, .tests = tests, .samples = 2000, .replicates = 499})
                .rows.back()
                .power);
}

TEST(Studies, ASearchEndsWhereTheLawsTailWouldPassTheLimit) {
  const std::string law = "mixture(0.999,poisson(2),discrete_stable(0.5,1))";
  const SampleSizeResult result = sample_size(
      {.alternatives = {law}, .tests = "dispersion:upper,dispersion:lower", .method = Method::warp, .samples = 500});
  ASSERT_EQ(result.rows.size(), 2U);
  EXPECT_FALSE(result.rows[1].n);
  const std::int64_t limit = result.rows[1].max_n;
  EXPECT_NO_THROW(PreparedLaw::of(parse_law(law))->check_tail(static_cast<double>(limit), false));
  EXPECT_THROW(power(Block{.alternatives = {{law}}, .n = {limit + 1}}), InputError);
  EXPECT_THAT(result.run.warnings, Contains(HasSubstr("ended at n = 5,6")));
  EXPECT_THAT(report(result), HasSubstr("Where n is none for mixture("));
}

TEST(Studies, ASimulationInPartsGivesTheSameSamples) {
  const SimulateOptions options{.alternative = "poisson(2)", .n = 9, .samples = 50, .tests = "ks,mixed_gamma"};
  Simulation simulation(options);
  const std::string first = report(simulation.part(0, 21), Format::csv);
  const std::string second = report(simulation.part(21, 29), Format::csv);
  EXPECT_EQ(first + second.substr(second.find('\n') + 1), report(simulate(options), Format::csv));
}

}  // namespace
}  // namespace poissonity
