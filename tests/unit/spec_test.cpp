#include <cmath>

#include "host/catalogue/arithmetic.hpp"
#include "host/methods/design.hpp"
#include "poissonity/options.hpp"
#include "poissonity/report.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using testing::HasSubstr;

std::vector<std::string> canonical_tests(std::string_view list) {
  std::vector<std::string> names;
  for (const TestSpec& test : parse_tests(list)) names.push_back(test.canonical());
  return names;
}

TEST(Spec, ExpandsBatteriesAliasesAndDefaults) {
  EXPECT_EQ(test_catalogue().size(), 61U);
  EXPECT_EQ(parse_tests("every").size(), 50U);
  EXPECT_EQ(parse_tests("all").size(), 45U);
  EXPECT_EQ(parse_tests("karlis").size(), 28U);
  EXPECT_LE(parse_tests("recommended").size(), 8U);
  EXPECT_EQ(parse_tests("kirui")[7].label, "weight_l1_laplace(1)");
  EXPECT_THAT(canonical_tests(" Zero_Score , power_divergence( 1/2 ):both,neyman_scott:upper"),
              testing::ElementsAre("di_noia(0):both", "power_divergence(0.5,2):both", "bohning:upper"));
  EXPECT_EQ(parse_law("Mixture( 1/2, poisson(1e0), pmf(.5,0.50) )").canonical(),
            "mixture(0.5,poisson(1),pmf(0.5,0.5))");
}

TEST(Spec, AnOptionalPowerKeepsThePlainLabel) {
  EXPECT_EQ(parse_tests("rueda")[0].label, "rueda");
  EXPECT_EQ(parse_tests("puig_weiss_1")[0].label, "puig_weiss_1(0)");
  EXPECT_THAT(canonical_tests("baringhaus_henze,baringhaus_henze(0),baringhaus_henze(1/2)"),
              testing::ElementsAre("baringhaus_henze:upper", "baringhaus_henze:upper", "baringhaus_henze(0.5):upper"));
}

TEST(Spec, AUsersStatisticTakesArguments) {
  const auto none = [](const Histograms&) { return std::vector<double>(); };
  const std::vector<Statistic> own{{"Mine", Tail::both, none, nullptr, {{"a", 0.5}, {"b", 2}}},
                                   {"bare", Tail::upper, none, nullptr, {{"k"}}}};
  const std::vector<TestSpec> tests = parse_tests("Mine, Mine(1/2), Mine(-1/4):upper", own);
  EXPECT_EQ(tests[0].label, "Mine");
  EXPECT_EQ(tests[1].canonical(), "Mine:both") << "as checkpoints know it";
  EXPECT_EQ(tests[2].label, "Mine(-1/4)");
  EXPECT_EQ(tests[2].canonical(), "Mine(-0.25,2):upper");
  EXPECT_THAT(refusal([&] { parse_tests("Mine(1,2,3)", own); }), HasSubstr("takes 2 arguments, but was given 3"));
  EXPECT_THAT(refusal([&] { parse_tests("Mine(x)", own); }), HasSubstr("a is 'x'"));
  EXPECT_THAT(refusal([&] { parse_tests("bare", own); }), HasSubstr("as in bare(k)"));
}

TEST(Spec, NumbersMayBeArithmetic) {
  for (const auto& [written, value] : {std::pair("5/(5+3)", 0.625),
                                       {"1 - 2 - 3", -4},
                                       {"8/2/2", 2},
                                       {"-2^2", -4},
                                       {"2^3^2", 512},
                                       {"2**-2", 0.25},
                                       {"1+2*3", 7},
                                       {"1e-1+1E+1", 10.1},
                                       {"-1/3", -1.0 / 3},
                                       {"sqrt(9)", 3},
                                       {"2--1", 3},
                                       {"0^1.5", 0}})
    EXPECT_EQ(evaluate_arithmetic(written), value) << written;
  for (const auto& [written, value] : {std::pair("log(10)", std::log(10)), {"exp(-3)", std::exp(-3)}, {"8^(1/3)", 2}})
    EXPECT_NEAR(evaluate_arithmetic(written).value_or(0), value, 1e-15 * value) << written;
  for (const char* bad : {"", "1+", "(1", "1)", "1 2", "1/0", "1/(1/0)", "(1/0)^0", "sqrt(-1)", "log(0)", "exp(1e3)",
                          "exp(x)", "(-8)^(1/3)", "1e308*10", "inf", "nan", "sqrt 4", "2(3)"})
    EXPECT_FALSE(evaluate_arithmetic(bad)) << bad;
  EXPECT_FALSE(evaluate_arithmetic(std::string(100'000, '(')));
  EXPECT_EQ(parse_law("binomial(0.1*3*10, 1/(1+3))").canonical(), "binomial(3,0.25)");
  EXPECT_THAT(refusal([] { parse_law("binomial(5,1+1/2)"); }), HasSubstr("p is 1+1/2 = 1.5, but must be in [0, 1]"));
  EXPECT_THAT(refusal([] { parse_law("poisson({m})"); }), HasSubstr("--sweep"));
}

TEST(Spec, SpellingsOfALawShareItsStream) {
  EXPECT_EQ(parse_law("geometric(0.25)").canonical(), "negative_binomial(1,0.25)");
  EXPECT_EQ(parse_law("negative_binomial_mean(3,5)").canonical(),
            parse_law("negative_binomial(5,5/(5+3))").canonical());
  EXPECT_EQ(parse_law("hurdle(0.2,poisson(1))").canonical(), "zero_inflated(0.2,zero_truncated(poisson(1)))");
  const auto prepared = [](const char* law) {
    return refusal([&] { PreparedLaw::of(parse_law(law))->check_tail(9, false); });
  };
  EXPECT_THAT(prepared("com_poisson(1,0)"), HasSubstr("must be below 1"));
  EXPECT_THAT(prepared("com_poisson(9,0.1)"), HasSubstr("above the limit"));
  EXPECT_THAT(prepared("zero_truncated(pmf(1))"), HasSubstr("never reaches 1"));
  EXPECT_THAT(prepared("hurdle(0.5,discrete_stable(0.5,1))"), HasSubstr("its tail is too long"));
}

TEST(StudyFile, ASweepFillsInTestsToo) {
  Study study = parse_study(
      "alternative = 'binomial(4,0.5)'\ntests = 'ks,kocherlakota({t}^2):upper,combined'\nsweep = {t = [-0.5, 0.25]}\n"
      "n = 20\nsamples = 300\nreplicates = 99");
  Block plain = study.blocks[0];
  plain.sweep.reset();
  plain.tests = "ks,kocherlakota(0.25):upper,kocherlakota(0.0625):upper,combined";
  const PowerResult swept = power(study);
  const PowerResult written_out = power(plain);
  ASSERT_EQ(swept.rows.size(), 4U);
  for (std::size_t i = 0; i < 4; ++i) EXPECT_EQ(swept.rows[i].power, written_out.rows[i].power);
  EXPECT_EQ(swept.rows[1].swept_argument, -0.5);
  EXPECT_THAT(plot_svg(swept), HasSubstr(">kocherlakota(t^2):upper<"));

  PowerOptions options;
  set_options(study, options, {{"alternative", {"poisson(1+{t})"}}});
  EXPECT_EQ(power(study).rows.size(), 8U) << "each law meets each test";
  set_options(study, options, {{"alternative", {"poisson(1)"}}, {"tests", {"ks"}}});
  EXPECT_FALSE(study.blocks[0].sweep);
}

TEST(Spec, BadTestsAreRefusedByName) {
  for (const auto& [list, message] : {std::pair("kss", "Did you mean 'ks'"),
                                      {"ks(1)", "takes 0 arguments"},
                                      {"smooth(1.5)", "k is 1.5"},
                                      {"smooth(nan)", "'nan'"},
                                      {"ks:left", "'left'"},
                                      {"ks,,cvm", "empty item"},
                                      {"smooth(3", "unbalanced"},
                                      {"smooth(3)x", "name(arguments)"},
                                      {"combined", "needs tests"},
                                      {"", "empty"}}) {
    EXPECT_THAT(refusal([text = list] { parse_tests(text); }), HasSubstr(message));
  }
}

TEST(Spec, BadLawsAreRefusedByName) {
  std::string deep = "poisson(1)";
  for (int depth = 0; depth < 16; ++depth) deep.insert(0, "zero_inflated(0.1,").append(")");
  EXPECT_NO_THROW(parse_law(deep));
  const std::vector<std::pair<std::string, std::string>> laws{
      {"negative_binomial(3,1.5)", "negative_binomial: p is 1.5, but must be in (0, 1]"},
      {"poison(1)", "Did you mean 'poisson'"},
      {"poisson(0)", "lambda is 0"},
      {"poisson(1e999)", "finite"},
      {"poisson(1/0)", "finite"},
      {"binomial(2.5,0.5)", "whole"},
      {"binomial(3)", "binomial(m,p)"},
      {"discrete_uniform(5,2)", "b is 2"},
      {"pmf(0.5,0.4)", "sum to 0.9"},
      {"shifted(-1,poisson(3))", "below 0"},
      {"weighted_poisson(1,1,-3)", "negative"},
      {"mixture(0.5,poisson_rates(1,2),poisson(1))", "does not nest"},
      {"shifted(0," + deep + ")", "16 deep"},
      {"poisson(2e7)", "limit"},
      {"poisson(1e300)", "limit"},
      {"discrete_stable(0.5,1)", "mixed_stable"},
      {"discrete_weibull(0.9,0.1)", "limit"},
      {"hermite(1,1,1e7)", "limit"},
      {"shifted(1e7,poisson(1))", "limit"},
      {"logarithmic(0.99999999)", "limit"},
      {"poisson_rates(1,1e9)", "limit"}};
  for (const auto& [law, message] : laws)
    EXPECT_THAT(refusal([text = law] { design_of({.alternatives = {{text}}, .n = {50}}, {}); }), HasSubstr(message));
}

TEST(Spec, BadSamplesAreRefused) {
  for (const double value : {-1.0, 0.5, 1e8, std::nan("")})
    EXPECT_THAT(refusal([&] { Sample::from_counts(std::vector{1.0, value}); }), HasSubstr("count 2 is"));
  EXPECT_THAT(refusal([] { sample_of({}); }), HasSubstr("empty"));
}

TEST(StudyFile, BlocksInheritFromTheTopAndSweep) {
  const Study study = parse_study(R"toml(
    n = [20, 1e2]
    tests = ["ks", "smooth(3)"]
    alternative = "poisson(1)"
    [[block]]
    [[block]]
    method = "warp"
    n = "10:30:10"
    alternatives = [{ law = "zero_inflated({pi},poisson(2))", label = "ZIP({pi})" }, "poisson(2)"]
    sweep = { pi = "0.1:0.3:0.1" }
  )toml");
  ASSERT_EQ(study.blocks.size(), 2U);
  EXPECT_THAT(study.blocks[0].n, testing::ElementsAre(20, 100));
  EXPECT_THAT(study.blocks[1].n, testing::ElementsAre(10, 20, 30));
  const Design design = design_of(study.blocks[1], {});
  ASSERT_EQ(design.laws.size(), 4U);
  EXPECT_EQ(design.laws[2].spec, "zero_inflated(0.3,poisson(2))");
  EXPECT_EQ(design.laws[2].label, "ZIP(0.3)");
  EXPECT_EQ(design.tests.size(), 2U);
}

TEST(StudyFile, TextBeyondAsciiIsKept) {
  EXPECT_EQ(parse_study("title = '\u03BB ~41 \u2E20' # \u00E9").title, "\u03BB ~41 \u2E20");
}

TEST(StudyFile, MistakesNameTheirLine) {
  for (const auto& [contents, message] :
       {std::pair("n = 5\nsampels = 3", "line 2: there is no key 'sampels' here. Did you mean 'samples'?"),
        {"[[block]]\nmethod = 'wrap'", "line 2: the method is 'wrap'"},
        {"n = [1,", "line 1"},
        {"\u2E20 = 1", "line 1"},
        {"[  { label = 1 }", "line 1"},
        {"n = 2.5", "whole"},
        {"alpha = nan", "finite"},
        {"version = 2", "version is 2"},
        {"[block]", "[[block]]"}}) {
    EXPECT_THAT(refusal([text = contents] { parse_study(text); }), HasSubstr(message));
  }
}

TEST(StudyFile, EveryShippedStudyIsValid) {
  std::map<std::string, std::size_t> cells;
  for (const auto& entry : std::filesystem::directory_iterator(source_path("studies"))) {
    if (entry.path().extension() != ".toml") continue;
    for (const Block& block : read_study(entry.path()).blocks)
      cells[entry.path().stem()] += design_of(block, {}).laws.size() * block.n.size();
  }
  EXPECT_EQ(cells["kirui"], 69U);
  EXPECT_EQ(cells["karlis_xekalaki"], 153U);
  EXPECT_EQ(cells["brown_zhao"], 3U);
  EXPECT_EQ(cells["meintanis"], 6U);
  EXPECT_GT(cells["di_noia"], 117U);
}

}  // namespace
}  // namespace poissonity
