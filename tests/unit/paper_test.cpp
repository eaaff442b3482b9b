// A study as a paper's table, and results as bytes.
#include <boost/crc.hpp>

#include "poissonity/saved.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using testing::AllOf, testing::HasSubstr, testing::Not;

/// Its powers are 0.1, 0.2 and so on, by row.
PowerResult two_blocks(const std::string& style) {
  PowerResult result = power(parse_study(style + R"toml(
    method = "warp"
    samples = 50
    n = [10, 20]
    [[block]]
    alternative = { law = "poisson(1)", label = "Po_1", latex = '$\Pi_1$' }
    tests = "ks,zero_score"
    [[block]]
    alternative = "binomial(4,0.5)"
    tests = "rueda({a}),ks"
    sweep = { a = 5 })toml"));
  double next = 0;
  for (PowerRow& row : result.rows) {
    row.power = next += 0.1;
    row.se = 0.004;
  }
  return result;
}

TEST(PaperTable, HoldsAWholeStudyWithTestsDownOrAcross) {
  EXPECT_THAT(report(two_blocks("table = 'tests-across'\ndigits = 1"), Format::markdown),
              testing::StartsWith("| alternative | n | ks | zero_score | rueda(5) |\n"
                                  "|:---|---:|---:|---:|---:|\n"
                                  "| Po_1 | 10 | 0.1 | 0.2 | - |\n"
                                  "|  | 20 | 0.3 | 0.4 | - |\n"
                                  "| binomial(4,0.5) | 10 | **0.6** | - | 0.5 |\n"
                                  "|  | 20 | **0.8** | - | 0.7 |\n"));
  EXPECT_THAT(
      report(two_blocks("table = 'tests-down'\npercent = true\ndigits = 0"), Format::latex),
      AllOf(HasSubstr(R"( & \multicolumn{2}{c}{{$\Pi_1$}} & \multicolumn{2}{c}{binomial(4,0.5)} \\)"),
            HasSubstr(R"({$n$}} & 10 & 20 & 10 & 20 \\)"), HasSubstr(R"(ks & 10 & 30 & \textbf{60} & \textbf{80} \\)"),
            HasSubstr("Power in percent at level 0.05. The largest standard error is 0.4.")));
}

TEST(PaperTable, ALabelIsTextUnlessItIsGivenAsLatex) {
  const PowerResult result = two_blocks(R"toml(
    caption = '5% of \it'
    table_label = "tab:a_1"
    labels = { "di_noia(0)" = '$Z$', "Binomial(4, 0.5)" = "B & co", "rueda({a})" = "R{a}" }
    latex_labels = { "rueda({a})" = '$R_{{a}}$' })toml");
  EXPECT_THAT(report(result, Format::latex),
              AllOf(HasSubstr(R"(\caption{5\% of \textbackslash{}it})"), HasSubstr(R"(\label{tab:a_1})"),
                    HasSubstr(R"(ks & \$Z\$ & {$R_{5}$})"), HasSubstr(R"(B \& co)")));
  EXPECT_THAT(report(result), AllOf(HasSubstr("R5"), HasSubstr("Po_1"), Not(HasSubstr("Pi_1"))));
  EXPECT_THAT(plot_svg(result), AllOf(HasSubstr(">Ra<"), HasSubstr("B &amp; co")));
  EXPECT_EQ(report(result, Format::csv), report(two_blocks(""), Format::csv));
  EXPECT_THAT(report(two_blocks("latex_labels = { ks = '$K$' }\npercent = true"), Format::latex),
              AllOf(HasSubstr("{$K$}"), HasSubstr("& 0.40 & 10.0 & 20.0"), Not(HasSubstr("{table}"))));
}

TEST(PaperTable, ABadStyleIsRefusedBeforeTheStudyRuns) {
  for (const auto& [style, words] : {std::pair("table = 'down'", "must be tests-down or tests-across"),
                                     {"digits = 0", "digits is 0"},
                                     {"table_label = 'a}b'", "only letters"},
                                     {"labels = 'ks'", "must be a table"}})
    EXPECT_THAT(refusal([&, given = style] { two_blocks(given); }), HasSubstr(words));
  TableStyle style;
  EXPECT_THAT(refusal([&] { set_options(style, {{"labels", {"ks"}}}); }), HasSubstr("as in ks=Kolmogorov"));
}

std::string whole_report(const AnyResult& result) {
  return std::visit([](const auto& held) { return report(held) + report(held, Format::json); }, result);
}

TEST(SavedResult, ReportsAsItDidAndKnowsDamage) {
  const Sample rows = Sample::from_rows({.counts = {3, 11, 6, 25, 2}, .covariates = {{"age", {38, 44, 35, 47, 33}}}});
  const Sample classes = Sample::from_classes({{0, 0, 30}, {1, 1, 25}, {2, 3, 20}, {4, {}, 5}});
  for (const AnyResult& result :
       std::vector<AnyResult>{test(rows, {.replicates = 99}), fit(classes, {.replicates = 99}),
                              two_blocks("labels = { ks = 'K' }\ncaption = 'c'")}) {
    std::string bytes = to_bytes(result);
    EXPECT_EQ(whole_report(from_bytes(bytes)), whole_report(result));
    EXPECT_EQ(to_bytes(from_bytes(bytes)), bytes);
    EXPECT_THAT(refusal([&] { from_bytes(bytes.substr(0, 20)); }), HasSubstr("no result"));
    bytes[bytes.size() / 2] ^= 1;
    EXPECT_THAT(refusal([&] { from_bytes(bytes); }), HasSubstr("damaged"));
  }
}

TEST(SavedResult, AnEarlierReleasesOpensAndALaterOnesIsRefused) {
  // Format 1 by hand: a CriticalResult with so many fields, of which the first two are no rows and the seed 7.
  const auto saved = [](char version, char fields, const std::string& more) {
    std::string bytes = std::string("poissonity result\n") + version + std::string("\0\0\0\3\0\0\0", 7) + fields +
                        std::string(8, '\0') + '\7' + std::string(7, '\0') + more;
    boost::crc_32_type crc;
    crc.process_bytes(bytes.data(), bytes.size());
    for (unsigned shift = 0; shift < 32; shift += 8) bytes += static_cast<char>(crc.checksum() >> shift);
    return bytes;
  };
  EXPECT_EQ(std::get<CriticalResult>(from_bytes(saved(1, 2, ""))).seed, 7U);
  EXPECT_THAT(refusal([&] { from_bytes(saved(1, 99, std::string(2, '\0'))); }), HasSubstr("later release"));
  EXPECT_THAT(refusal([&] { from_bytes(saved(2, 2, "")); }), HasSubstr("later release"));
}

}  // namespace
}  // namespace poissonity
