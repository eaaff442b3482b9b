// RapidCheck properties. CTest seeds them through RC_PARAMS.
#include <rapidcheck.h>

#include <cmath>
#include <random>
#include <sstream>

#include "host/support/text.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

std::vector<std::int64_t> any_counts() {
  const auto size = *rc::gen::inRange<std::size_t>(1, 40);
  return *rc::gen::container<std::vector<std::int64_t>>(
      size, rc::gen::resize(100, rc::gen::inRange<std::int64_t>(0, *rc::gen::element(2, 5, 30))));
}

std::string any_law() {
  return *rc::gen::element<std::string>("poisson(0.3)", "binomial(6,0.4)", "zero_inflated(0.2,poisson(2))",
                                        "logarithmic(0.5)");
}

TEST(Property, AShuffledSampleAndItsTableGiveTheSameBytes) {
  EXPECT_TRUE(rc::check([] {
    std::vector<std::int64_t> counts = any_counts();
    std::string table = "value,frequency\n";
    const Sample sample = sample_of(counts);
    for (const auto& [value, count] : sample.frequencies()) table += text("{},{}\n", value, count);
    std::shuffle(counts.begin(), counts.end(), std::mt19937(*rc::gen::arbitrary<unsigned>()));
    std::string column;
    for (const std::int64_t count : counts) column += text("{}\n", count);
    const auto result_of = [](const std::string& contents) {
      std::istringstream file(contents);
      return report(test(read_samples(file, "").samples[0], {.replicates = 199}), Format::csv);
    };
    RC_ASSERT(result_of(column) == result_of(table));
  }));
}

TEST(Property, DispersionBohningAndZeltermanDecideAlike) {
  EXPECT_TRUE(rc::check([] {
    const TestOptions options{.tests = "dispersion,bohning,zelterman",
                              .method = *rc::gen::element(Method::bootstrap, Method::conditional),
                              .replicates = 499};
    const std::vector<TestRow> rows = test(sample_of(any_counts()), options).samples[0].rows;
    RC_ASSERT(rows[0].p_value == rows[1].p_value && rows[0].p_value == rows[2].p_value);
    const Block block{.alternatives = {{any_law()}},
                      .n = {*rc::gen::inRange(2, 30)},
                      .tests = options.tests,
                      .method = *rc::gen::element(Method::warp, Method::fixed),
                      .samples = 500,
                      .replicates = 499};
    const std::vector<PowerRow> powers = power(block).rows;
    RC_ASSERT(powers[0].power == powers[1].power && powers[0].power == powers[2].power);
  }));
}

TEST(Property, AConditionalTestsLevelIsAtMostAlpha) {
  EXPECT_TRUE(rc::check([] {
    const Block block{.alternatives = {{text("poisson({})", *rc::gen::element(0.1, 0.7, 3.0))}},
                      .n = {*rc::gen::inRange(2, 25)},
                      .tests = "ks,dispersion,pearson(1),combined",
                      .method = Method::conditional,
                      .alpha = {*rc::gen::element(0.05, 0.2)},
                      .samples = 2000,
                      .replicates = 999,
                      .seed = *rc::gen::arbitrary<std::uint32_t>()};
    // One null may serve nearly every sample, so the error of its critical value is taken whole.
    for (const PowerRow& row : power(block).rows)
      RC_ASSERT(row.power <= row.alpha + 4.5 * std::sqrt(row.alpha * (1 - row.alpha) * (1 / 2000.0 + 1 / 999.0)));
  }));
}

TEST(Property, ACellDoesNotDependOnTheRestOfTheStudyOrOnThreads) {
  EXPECT_TRUE(rc::check([] {
    const Block alone{.alternatives = {{any_law()}},
                      .n = {*rc::gen::inRange(2, 20)},
                      .tests = *rc::gen::element<std::string>("dispersion", "pearson(1)", "smooth(3)"),
                      .method = *rc::gen::element(Method::bootstrap, Method::conditional, Method::asymptotic,
                                                  Method::warp, Method::fixed),
                      .samples = 1500,
                      .replicates = 199};
    Block among = alone;
    among.alternatives.insert(among.alternatives.begin(), {any_law()});
    among.n.insert(among.n.begin(), 7);
    among.alpha.insert(among.alpha.begin(), 0.2);
    among.tests = (alone.method == Method::bootstrap ? "combined,weight_l1_laplace," : "di_noia_auto,") + alone.tests;
    const PowerRow one = power(alone, {{.threads = 1}}).rows.back();
    const PowerRow other = power(among, {{.threads = *rc::gen::element(2, 7)}}).rows.back();
    RC_ASSERT(one.power == other.power && one.se == other.se && one.undefined == other.undefined);
  }));
}

}  // namespace
}  // namespace poissonity
