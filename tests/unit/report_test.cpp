#include <cmath>

#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using testing::HasSubstr;
using testing::Not;

constexpr std::string_view kAwkwardName = "=1+\"a\",<b>&|*x*_ \\end{y} $5% \x1B[0m";

PowerResult small_study(const std::string& label) {
  PowerResult result{{label,
                      {{.name = label,
                        .alternatives = {{"poisson(1)"}, {"binomial(2,0.5)", label}, {"logarithmic(0.5)"}},
                        .n = {9},
                        .tests = "ks,cvm"}}}};
  const std::vector<double> powers{0.05, 0.04, 0.5, 0.3, 0.6, 0.7};
  for (std::size_t i = 0; i < powers.size(); ++i) {
    const Alternative& law = result.study.blocks[0].alternatives[i / 2];
    const std::string name = law.label.empty() ? law.law : law.label;
    result.rows.push_back({.alternative = law.law,
                           .n = 9,
                           .test = i % 2 == 0 ? "ks" : "cvm",
                           .alpha = 0.05,
                           .power = powers[i],
                           .label = name,
                           .dispersion_index = 0.5,
                           .curve = name});
  }
  return result;
}

TEST(Report, PowerTablesMarkTheBestAndTheGaps) {
  const std::string markdown = report(small_study("B"), Format::markdown);
  EXPECT_THAT(markdown, HasSubstr("| B | 0.50 | 0.0000 | **0.500** | 0.300 |"));
  EXPECT_THAT(markdown, HasSubstr("| 0.050 | 0.040 |"));
  EXPECT_THAT(markdown, HasSubstr("| mean gap to the best |  |  | 0.050 | 0.100 |"));
  EXPECT_THAT(markdown, HasSubstr("| worst gap to the best |  |  | 0.100 | 0.200 |"));
  EXPECT_THAT(report(small_study("B"), Format::latex), HasSubstr("0.600 & \\textbf{0.700} \\\\"));
}

TEST(Report, NamesStayText) {
  const PowerResult study = small_study(std::string(kAwkwardName));
  const TestResult tested =
      test(std::vector{Sample::from_frequencies({{1, 5}, {2, 3}}, std::string(kAwkwardName))}, {.replicates = 19});
  const auto check = [](const auto& result) {
    EXPECT_THAT(report(result, Format::csv), HasSubstr("\"'=1+\"\"a\"\",<b>"));
    EXPECT_THAT(report(result, Format::json), HasSubstr(R"("=1+\"a\",<b>&|*x*_ \\end{y} $5% \u001b[0m")"));
    EXPECT_THAT(report(result, Format::markdown), HasSubstr(R"(&lt;b&gt;&amp;\|\*x\*\_ \\end{y} \$5%)"));
    EXPECT_THAT(report(result, Format::latex), HasSubstr(R"(\&\textbar{}{*}x{*}\_ \textbackslash{}end\{y\} \$5\%)"));
    EXPECT_THAT(plot_svg(result), HasSubstr("=1+&quot;a&quot;,&lt;b&gt;&amp;"));
    EXPECT_THAT(report(result) + plot_svg(result), Not(HasSubstr("\x1B")));
  };
  check(study);
  check(tested);
}

TEST(Report, UndefinedAndInfiniteValuesHaveTheirSpellings) {
  const TestResult result = test(sample_of({0, 1, 5000}), {.tests = "weight_l1_empirical,cumulant4", .replicates = 99});
  EXPECT_THAT(
      report(result, Format::csv),
      testing::StartsWith("test,tail,statistic,p_value,se,replicates,undefined\nweight_l1_empirical,upper,inf,0.01,"));
  EXPECT_THAT(report(result, Format::csv), HasSubstr("\ncumulant4,both,,,,99,99\n"));
  EXPECT_THAT(report(result, Format::json),
              testing::AllOf(HasSubstr(R"("statistic":"inf")"), HasSubstr(R"("statistic":null)")));
}

TEST(Report, ARootogramHoldsEveryObservation) {
  for (const Sample& sample : {sample_of({0, 1, 1, 2, 400}), sample_of({5}), sample_of({990'000, 1'000'000})}) {
    std::int64_t observed = 0;
    for (const RootogramBar& bar : rootogram(sample, {.most_bars = 10})) {
      observed += bar.observed;
      EXPECT_LE(bar.envelope_low, bar.envelope_high);
    }
    EXPECT_EQ(observed, sample.size());
  }
  const std::vector<RootogramBar> bars = rootogram(sample_of({0, 1, 1, 2}));
  EXPECT_NEAR(bars[1].expected, 4 * std::exp(-1), 1e-12);
}

}  // namespace
}  // namespace poissonity
