// --replicates auto.
#include <cmath>

#include "host/methods/adaptive.hpp"
#include "host/methods/tail_ranks.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

/// Holds each sample to the runs with fixed replicates, and gives the replicates at which each stopped.
std::vector<std::int64_t> expect_stages(const std::vector<Sample>& samples, TestOptions options) {
  options.auto_replicates = true;
  const TestResult staged = test(samples, options);
  options.auto_replicates = false;
  const std::int64_t last = replicates_of_last_stage(samples.size(), options.alpha);
  std::vector<std::int64_t> stops;
  for (std::size_t s = 0; s < samples.size(); ++s) {
    std::vector<TestRow> rows;
    for (options.replicates = 999;; options.replicates = std::min(10 * options.replicates + 9, last)) {
      rows = test(samples[s], options).samples[0].rows;
      const TestRow& row = rows.back();
      const double tail = row.p_value.value_or(1) / (row.tail == Tail::both ? 2 : 1);
      if (!row.p_value || options.replicates == last ||
          tail * static_cast<double>(row.replicates - row.undefined + 1) > 100.5)
        break;
    }
    for (std::size_t t = 0; t < rows.size(); ++t) {
      const TestRow& row = staged.samples[s].rows[t];
      EXPECT_EQ(std::tie(row.statistic, row.p_value, row.se, row.replicates, row.undefined),
                std::tie(rows[t].statistic, rows[t].p_value, rows[t].se, rows[t].replicates, rows[t].undefined))
          << "sample " << s << ", " << row.test;
    }
    stops.push_back(rows.back().replicates);
  }
  return stops;
}

TEST(Adaptive, ARowIsThatOfTheFirstStageWithAHundredAsExtreme) {
  // The last three share a null.
  const std::vector samples{sample_of({0, 0, 0, 0, 0, 0}), sample_of({1, 2, 0, 1, 1, 3}), sample_of({0, 0, 0, 1, 2, 5}),
                            sample_of({0, 0, 0, 0, 0, 8})};
  EXPECT_THAT(
      expect_stages(samples, {.tests = "dispersion,ks,cumulant3", .method = Method::conditional, .alpha = 5e-4}),
      testing::ElementsAre(0, 999, 9999, 159'999));
  EXPECT_THAT(expect_stages(samples, {.tests = "dispersion"}), testing::ElementsAre(0, 999, 9999, 99'999));
}

TEST(Adaptive, ServesOtherNullsAndUnequalMeans) {
  const Sample flat = Sample::from_frequencies({{1, 3}, {2, 6}, {3, 9}, {4, 2}});
  EXPECT_GT(expect_stages({flat}, {.tests = "ks,dispersion_score", .null = "geometric", .start = 1})[0], 999);
  const Sample rows = Sample::from_rows({.counts = {6, 0, 1, 2}, .exposure = {1, 2, 1, 2}});
  EXPECT_GT(expect_stages({rows}, {.tests = "deviance,dispersion"})[0], 999);
}

TEST(Adaptive, CombinedUsesMoreThanAMillionReplicates) {
  EXPECT_EQ(replicates_of_last_stage(1, 0.05), 99'999);
  EXPECT_EQ(replicates_of_last_stage(10'000, 0.05), 3'999'999);
  EXPECT_EQ(replicates_of_last_stage(700, 0.07), 199'999);
  // These two are one test, so combining them changes nothing. Its true p-value is 4^-8.
  const TestOptions options{.tests = "dispersion:upper,bohning:upper",
                            .method = Method::conditional,
                            .alpha = 1.6e-5,
                            .auto_replicates = true};
  const std::vector<TestRow> rows = test(sample_of({0, 0, 0, 9}), options).samples[0].rows;
  EXPECT_EQ(rows.back().replicates, 1'249'999);
  EXPECT_EQ(rows.back().p_value, rows[0].p_value);
  EXPECT_NEAR(rows.back().p_value.value_or(0), std::pow(4, -8), 4.5 * std::sqrt(std::pow(4, -8) / 1.25e6));
}

TEST(Adaptive, TailsAloneGiveTheRanksOfAWholeNull) {
  int answered = 0;
  int too_deep = 0;
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const ValueMatrix values = awkward_values(seed, 1500);
    for (const Reduction& reduction : awkward_reductions(seed)) {
      const auto* many = std::get_if<RankObserved>(&reduction);
      for (std::size_t s = 0; many != nullptr && many->combined && s < many->samples(); ++s) {
        const std::span own = std::span(many->observed).subspan(s * many->tails.size(), many->tails.size());
        if (std::ranges::none_of(own, kernels::is_defined)) continue;
        const RankObserved one{many->tails, true, {own.begin(), own.end()}};
        TailRanks tails(one, seed == 1 ? 1500 : 200);
        tails.add(values, 0);
        const std::optional<Ranks> ranks = tails.ranks();
        ++(ranks ? answered : too_deep);
        PartialResult result{values.count, 0, ranks.value_or(Ranks())};
        if (ranks) expect_recount(one, values, result);
        EXPECT_TRUE(ranks || seed > 1);
      }
    }
  }
  EXPECT_GT(answered, 10);
  EXPECT_GT(too_deep, 0);
}

}  // namespace
}  // namespace poissonity
