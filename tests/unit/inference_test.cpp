#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <random>
#include <thread>

#include "host/inference/quantiles.hpp"
#include "host/inference/ranked_null.hpp"
#include "host/scheduler/scheduler.hpp"
#include "host/support/text.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using testing::HasSubstr;

bool tie(double a, double b) {
  return a == b ||
         (std::isfinite(a) && std::isfinite(b) && std::abs(a - b) <= 1e-9 * std::max(std::abs(a), std::abs(b)));
}

std::vector<double> defined_falling(std::span<const double> values, double sign) {
  std::vector<double> sorted;
  for (const double value : values) {
    if (!std::isnan(value)) sorted.push_back(sign * value);
  }
  std::ranges::sort(sorted, std::greater());
  return sorted;
}

TEST(Ties, FollowTheRule) {
  EXPECT_EQ(critical_rank(0.07, 999), 70U);
  EXPECT_EQ(critical_rank(0.05, 18), 0U);
  EXPECT_EQ(critical_rank(0.05, 999'999'999'998), 49'999'999'999U);
  EXPECT_EQ(highest_tie(0), 0);
  EXPECT_TRUE(std::isfinite(highest_tie(std::numeric_limits<double>::max())));
  for (const double value : {-1e-200, -3.0, 3.0, 1e200}) {
    EXPECT_TRUE(tie(value, value + 0.99 * (highest_tie(value) - value)));
    EXPECT_FALSE(tie(value, value + 1.01 * (highest_tie(value) - value)));
  }
}

// A margin of 0 makes windows miss, which forces the search to widen them and start again. Little room
// forces a second pass.
TEST(Quantiles, AreExactOrderStatisticsEvenWithAtomsAndMisses) {
  const std::vector<TestSpec> tests =
      parse_tests("cvm,dispersion,weight_sup_laplace,pearson(5),weight_l2_empirical:both");
  const SharedBattery battery = make_battery(columns_of(tests));
  std::vector<Tail> tails;
  tails.reserve(tests.size());
  for (const TestSpec& spec : tests) tails.push_back(spec.tail);
  const auto targets = std::make_shared<const std::vector<Target>>(targets_of(tails, std::vector{0.05, 0.3, 1e-6}));
  const Draw draw =
      Draw::warp(PreparedLaw::of(parse_law("negative_binomial(30,0.75)")), 11, 1, kernels::Family::poisson);
  constexpr std::uint32_t kCount = 20'001;
  const ValueBlock all = make_cpu_processor(usable_instruction_sets()[0])->values(*battery, draw, 0, kCount);
  for (const QuantileTuning& tuning : {QuantileTuning{},
                                       {.margin = 0},
                                       {.most_in_one_pass = 0, .most_kept = 40},
                                       {.margin = 0, .most_in_one_pass = 0, .most_kept = 3}}) {
    const std::vector<double> numbers =
        Scheduler({.threads = 3})
            .run({quantile_job(
                     battery, [&] { return Draw(draw); }, kCount, targets, true, tuning)},
                 "")[0];
    const Quantiles quantiles(numbers, targets->size());
    for (std::size_t t = 0; t < targets->size(); ++t) {
      const Target& target = (*targets)[t];
      const std::vector<double> null = defined_falling(all.column(tests.size() + target.test), target.sign);
      const std::uint64_t rank = critical_rank(target.level, null.size());
      const double value = rank == 0 ? kInfinite : null[rank - 1];
      EXPECT_EQ(quantiles.critical_value(t, kAskedLevel), value);
      EXPECT_EQ(quantiles.rejections(t, kAskedLevel),
                std::ranges::count_if(defined_falling(all.column(target.test), target.sign),
                                      [&](double x) { return x > value && !tie(x, value); }));
    }
  }
}

TEST(Quantiles, KeepNoMoreThanTheirLimitHoweverManyTheReplicates) {
  const SharedBattery battery = make_battery(columns_of(parse_tests("cvm")));
  const auto targets =
      std::make_shared<const std::vector<Target>>(targets_of(std::vector{Tail::upper}, std::vector{0.5}));
  const auto draw = [] { return Draw::null(kernels::Family::poisson, 9, 0, 40, 1); };
  const auto most_kept = [&](QuantileTuning tuning) {
    Job job = quantile_job(battery, draw, 600'000, targets, false, tuning);
    std::size_t most = 0;
    job.advance = [&most, advance = job.advance](JobState& state) {
      const std::optional<Range> stage = advance(state);
      for (Runs& kept : state.tally.kept) most = std::max(most, kept.sorted().size());
      return stage;
    };
    const double critical_value = Scheduler({.backend = Backend::cpu}).run({job}, "")[0][kAskedLevel];
    return std::pair(most, critical_value);
  };
  const auto one_pass = most_kept({});
  const auto two_passes = most_kept({.most_in_one_pass = 0, .most_kept = 1000});
  EXPECT_GT(one_pass.first, 2000U);
  EXPECT_LE(two_passes.first, 1000U);
  EXPECT_EQ(two_passes.second, one_pass.second);
}

double literal_p(const std::vector<double>& all, double own, Tail tail) {
  if (std::isnan(own)) return 1;
  const std::vector<double> defined = defined_falling(all, 1);
  const auto up = std::ranges::count_if(defined, [&](double x) { return x > own || tie(x, own); });
  const auto down = std::ranges::count_if(defined, [&](double x) { return x < own || tie(x, own); });
  return std::min(
      1.0, static_cast<double>(tail == Tail::upper ? up : (tail == Tail::lower ? down : 2 * std::min(up, down))) /
               static_cast<double>(defined.size()));
}

/// Columns with atoms, chains of near ties, heavy tails, infinities and undefined values.
ValueBlock awkward_block(std::mt19937_64& random, std::uint64_t count) {
  ValueBlock block{.count = count};
  for (int column = 0; column < 4; ++column) {
    for (std::uint64_t i = 0; i < count; ++i) {
      const double u = static_cast<double>(random() % 100'000 + 1) * 1e-5;
      const std::array kinds{std::floor(9 * u * u), 1 + std::floor(900 * u) * 3e-10, std::tan(3.14159 * u),
                             std::exp(1 / u)};
      block.values.push_back(random() % 4 == 0 ? kNotDefined : kinds.at(static_cast<std::size_t>(column)));
    }
  }
  return block;
}

TEST(Combined, RanksAwkwardValuesAsALiteralCountDoes) {
  std::mt19937_64 random(1);  // NOLINT(cert-msc51-cpp): a seeded test
  const std::vector tails{Tail::both, Tail::lower, Tail::both, Tail::upper};
  const std::vector blocks{awkward_block(random, 37), awkward_block(random, 250), awkward_block(random, 113)};
  // Each replicate's smallest p-value, after the sample's own; NaN where no test is defined.
  const auto smallest_p = [&](std::span<const double> sample, bool counted) {
    std::vector<double> minima(401, kNotDefined);
    for (std::size_t t = 0; t < tails.size(); ++t) {
      std::vector<double> all{sample[t]};
      for (const ValueBlock& block : blocks) std::ranges::copy(block.column(t), std::back_inserter(all));
      for (std::size_t i = 0; i < all.size(); ++i) {
        Exceedances counts{.defined = counted ? 0U : 1U};
        counts.add(all[i], all);
        if (!std::isnan(all[i]))
          minima[i] =
              std::fmin(minima[i], Exceedances::share(tails[t], counts.at_least, counts.at_most, counts.defined));
      }
    }
    return minima;
  };
  std::vector<std::vector<double>> samples(9);
  for (std::vector<double>& sample : samples) sample = awkward_block(random, 1).values;
  RankedNull null(blocks, tails);
  const auto results = null.combine(std::vector<std::span<const double>>(samples.begin(), samples.end()));
  for (std::size_t s = 0; s < samples.size(); ++s) {
    const std::vector<double> minima = smallest_p(samples[s], true);
    EXPECT_EQ(results[s].smallest_p, minima[0]);
    EXPECT_EQ(results[s].p_value,
              static_cast<double>(std::ranges::count_if(minima, [&](double m) { return m <= minima[0]; })) /
                  static_cast<double>(defined_falling(minima, 1).size()));
  }
  const std::vector<double> falling = defined_falling(smallest_p(std::vector(4, kNotDefined), false), 1);
  ASSERT_EQ(null.any_defined(), falling.size());
  for (const std::size_t rank : {std::size_t{20}, std::size_t{1}, falling.size(), std::size_t{150}})
    EXPECT_EQ(null.smallest_p_of_rank(rank), falling[falling.size() - rank]);
}

TEST(Combined, FollowsItsDefinition) {
  const std::string list = "ks,dispersion,nass,cumulant3:lower,pearson(1)";
  const std::vector<TestSpec> tests = parse_tests(list);
  const auto cpu = make_cpu_processor(usable_instruction_sets()[0]);
  for (const Sample& sample :
       {sample_of({0, 0, 1, 4, 0, 2, 0, 0}), sample_of({0, 1, 0, 0, 1}), sample_of({3, 3, 2, 4, 3, 3, 3, 2, 4})}) {
    const std::vector<double> observed = statistics_of(*cpu, sample, list);
    const ValueBlock null = cpu->values(
        BatteryPlan(columns_of(tests)),
        Draw::null(kernels::Family::poisson, sample.mean(), 0, static_cast<double>(sample.size()), 1), 0, 399);
    std::vector<double> minima(400, kNotDefined);
    const std::vector<TestRow> rows =
        test(sample, {.tests = list, .replicates = 399, .execution = {.backend = Backend::cpu}}).samples[0].rows;
    for (std::size_t t = 0; t < tests.size(); ++t) {
      std::vector<double> all{observed[t]};
      std::ranges::copy(null.column(t), std::back_inserter(all));
      EXPECT_EQ(rows[t].p_value.value_or(1), literal_p(all, observed[t], tests[t].tail));
      for (std::size_t i = 0; i < all.size(); ++i)
        minima[i] = std::isnan(all[i]) ? minima[i] : std::fmin(minima[i], literal_p(all, all[i], tests[t].tail));
    }
    const std::vector<double> usable = defined_falling(minima, 1);
    EXPECT_EQ(rows.back().p_value,
              static_cast<double>(std::ranges::count_if(usable, [&](double m) { return m <= minima[0]; })) /
                  static_cast<double>(usable.size()));
  }
}

TEST(PValues, AreTheSameAloneInAListAndPastAMillionReplicates) {
  const Sample sample = sample_of({0, 0, 1, 4, 0, 2, 0, 0});
  const TestRow alone = test(sample, {.tests = "dispersion", .replicates = 1'000'999}).samples[0].rows[0];
  const TestResult many = test({sample_of({1, 1}), sample}, {.tests = "ks,dispersion", .replicates = 1'000'999});
  EXPECT_EQ(many.samples[1].rows[1].p_value, alone.p_value);
  EXPECT_EQ(many.samples[1].rows[1].undefined, alone.undefined);
  EXPECT_EQ(many.samples[1].rows[2].replicates, 1'000'000);
}

TEST(PValues, AreNeverZeroOrNan) {
  for (const Sample& sample : {sample_of({0, 0, 0}), sample_of({3}), sample_of({0, 1}), sample_of({0, 1, 0, 2, 5000}),
                               sample_of({2990, 3000, 3100})}) {
    for (const auto& [method, tests] : {std::pair<Method, std::string>(Method::bootstrap, kEveryTest),
                                        {Method::conditional, "recommended"},
                                        {Method::asymptotic, "dispersion,smooth,di_noia,pearson"}}) {
      const TestResult result = test(sample, {.tests = tests, .method = method, .replicates = 19});
      for (const TestRow& row : result.samples[0].rows) {
        EXPECT_TRUE(!row.p_value || (*row.p_value > 0 && *row.p_value <= 1 && row.se >= 0)) << row.test;
        EXPECT_TRUE(sample.total() > 0 || !row.statistic) << row.test;
      }
      EXPECT_THAT(report(result, Format::csv) + report(result) + plot_svg(result), testing::Not(HasSubstr("nan")));
    }
  }
}

TEST(PValues, AsymptoticOnesMatchTheirLaws) {
  const Sample discoveries = read_samples(source_path("data/discoveries.csv")).samples[0];
  const TestResult result =
      test(discoveries, {.tests = "zelterman:upper,smooth(3),rayner_mcintyre,deviance", .method = Method::asymptotic});
  const std::vector<TestRow>& rows = result.samples[0].rows;
  EXPECT_NEAR(rows[0].p_value.value(), std::erfc(4.402309960290441 / std::sqrt(2.0)) / 2, 1e-15);
  EXPECT_NEAR(rows[1].p_value.value(), std::exp(-33.03300213711076 / 2), 1e-15);
  EXPECT_NEAR(rows[2].p_value.value(), std::erfc(std::sqrt(20.41415532255251 / 2)), 1e-15);
  EXPECT_THAT(result.run.warnings, testing::Contains(HasSubstr("deviance")));
  EXPECT_THAT(refusal([&] { test(discoveries, {.tests = "nass", .method = Method::asymptotic}); }), HasSubstr("nass"));
}

TEST(PValues, AreAdjustedAcrossSamples) {
  const TestResult result = test({sample_of({0, 0, 9}), sample_of({0, 0}), sample_of({1, 2, 3}), sample_of({0, 1, 6})},
                                 {.tests = "dispersion:upper", .method = Method::asymptotic});
  const auto row = [&](std::size_t i) { return result.samples[i].rows[0]; };
  EXPECT_DOUBLE_EQ(row(0).p_holm.value(), 3 * row(0).p_value.value());
  EXPECT_DOUBLE_EQ(row(3).p_holm.value(), 2 * row(3).p_value.value());
  EXPECT_DOUBLE_EQ(row(3).p_benjamini_hochberg.value(), 1.5 * row(3).p_value.value());
  EXPECT_EQ(row(2).p_benjamini_hochberg, row(2).p_value);
  EXPECT_FALSE(row(1).p_holm);
}

TEST(Power, SharedNullsAgreeWithTheNestedLoop) {
  for (const Method method : {Method::bootstrap, Method::conditional}) {
    Block block{.alternatives = {{"negative_binomial(1,0.5)"}},
                .n = {30},
                .tests = "ks,dispersion,weight_sup_laplace,combined",
                .method = method,
                .samples = 8000,
                .replicates = 399};
    const std::vector<PowerRow> shared = power(block).rows;
    block.nested = true;
    const std::vector<PowerRow> nested = power(block).rows;
    for (std::size_t i = 0; i < shared.size(); ++i)
      EXPECT_NEAR(shared[i].power, nested[i].power, 4 * std::hypot(shared[i].se, nested[i].se)) << shared[i].test;
  }
}

TEST(Power, MixedNullsHoldTheirLevel) {
  // The sizes come from an independent simulation of 5,000 samples or more, hence the second error term.
  for (const auto& [law, name, size] : {std::tuple("negative_binomial(1,0.5)", "mixed_gamma_limit", 0.075),
                                        {"poisson_uniform(4)", "mixed_uniform", 0.101},
                                        {"discrete_stable(0.7,1)", "mixed_stable_damped", 0.096}}) {
    const PowerRow row = power(Block{.alternatives = {{law}},
                                     .n = {100},
                                     .tests = name,
                                     .method = Method::warp,
                                     .alpha = {0.1},
                                     .samples = 10'000})
                             .rows[0];
    EXPECT_NEAR(row.power, size, 4 * std::hypot(row.se, std::sqrt(2 * 0.09 / 5000))) << name;
  }
}

class HonestErrors : public testing::TestWithParam<Method> {};
INSTANTIATE_TEST_SUITE_P(Of, HonestErrors,
                         testing::Values(Method::bootstrap, Method::conditional, Method::asymptotic, Method::warp,
                                         Method::fixed),
                         [](const auto& one) { return std::string(name_of(one.param)); });

TEST_P(HonestErrors, MatchTheSpreadOverFortySeeds) {
  const Method method = GetParam();
  const bool per_total = method == Method::bootstrap || method == Method::conditional;
  Block block{
      .alternatives = {{"negative_binomial(3,0.75)"}, {"zero_inflated(0.1,poisson(3))"}, {"discrete_uniform(0,4)"}},
      .n = {30},
      .tests = method == Method::asymptotic ? "dispersion,pearson,smooth,di_noia_auto"
                                            : std::string("kirui,dispersion") + (per_total ? ",combined" : ""),
      .method = method,
      .samples = 10'000,
      .replicates = per_total ? 999 : 4999};
  std::vector<std::vector<PowerRow>> runs;
  for (block.seed = 1; block.seed <= 40; ++block.seed) runs.push_back(power(block).rows);
  std::size_t honest = 0;
  for (std::size_t cell = 0; cell < runs[0].size(); ++cell) {
    double sum = 0;
    double squares = 0;
    double error = 0;
    for (const std::vector<PowerRow>& run : runs)
      sum += run[cell].power, squares += run[cell].power * run[cell].power, error += run[cell].se / 40;
    const double spread = std::sqrt((squares - sum * sum / 40) / 39);
    honest += spread >= 0.6 * error && spread <= 1.5 * error ? 1 : 0;
  }
  std::cout << text("{} of {} cells have an honest error\n", honest, runs[0].size());
  EXPECT_GE(10 * honest, 9 * runs[0].size());
}

TEST(Critical, ValuesAreTheOnesThatFixedUses) {
  const std::vector<CriticalRow> rows =
      critical({.lambda = {2}, .n = {15}, .tests = "dispersion,ks", .alpha = {0.1, 1e-5}, .replicates = 9999}).rows;
  EXPECT_EQ(rows[1].upper, kInfinite);
  EXPECT_EQ(rows[1].lower, -kInfinite);
  EXPECT_FALSE(rows[2].lower);
  double rejections = 0;
  for (const SimulatedSample& sample :
       simulate({.alternative = "binomial(5,0.4)", .n = 15, .samples = 2000, .tests = "dispersion"}).samples) {
    const double value = sample.statistics[0].value();
    rejections += value < lowest_tie(rows[0].lower.value()) || value > highest_tie(rows[0].upper.value()) ? 1 : 0;
  }
  const Block block{.alternatives = {{"binomial(5,0.4)"}},
                    .n = {15},
                    .tests = "dispersion",
                    .method = Method::fixed,
                    .alpha = {0.1},
                    .samples = 2000,
                    .replicates = 9999};
  EXPECT_EQ(power(block).rows[0].power, rejections / 2000);
}

TEST(SampleSize, FindsTheCrossingOrSaysThatThereIsNone) {
  const SampleSizeResult result = sample_size({.alternatives = {"negative_binomial(1,0.5)", "poisson(2)"},
                                               .tests = "dispersion",
                                               .samples = 4000,
                                               .replicates = 499});
  const SampleSizeRow& row = result.rows[0];
  const auto rows = power(Block{.alternatives = {{row.alternative}},
                                .n = {row.n.value() - 1, *row.n},
                                .tests = "dispersion",
                                .samples = 4000,
                                .replicates = 499})
                        .rows;
  EXPECT_LT(rows[0].power, 0.8);
  EXPECT_GE(rows[1].power, 0.8);
  EXPECT_EQ(rows[1].power, row.power);
  EXPECT_TRUE(row.n_low <= row.n && row.n <= row.n_high);
  EXPECT_FALSE(result.rows[1].n);
  EXPECT_THAT(report(result), HasSubstr("no sample size up to"));
}

TEST(Library, IsThreadSafeAndCanBeCancelled) {
  const Block block{.alternatives = {{"hermite(1,1,2)"}}, .n = {10}, .samples = 2000, .replicates = 199};
  std::array<std::string, 4> reports;
  {
    std::vector<std::jthread> threads;
    threads.reserve(reports.size());
    for (std::string& one : reports) threads.emplace_back([&] { one = report(power(block), Format::csv); });
  }
  EXPECT_THAT(reports, testing::Each(report(power(block), Format::csv)));

  Progress last;
  const Execution execution{.progress = [&](const Progress& progress) { last = progress; },
                            .cancelled = [&] { return last.done > 1; }};
  EXPECT_THROW(test(sample_of({1, 2}), {.replicates = kMaxSimulations, .execution = execution}), Cancelled);
  EXPECT_GT(last.total, 1e11);
}

TEST(Library, PassesACallbacksExceptionOn) {
  const Execution execution{.statistics = {{"own", Tail::upper, [](const Histograms&) -> std::vector<double> {
                                              throw std::domain_error("mine");
                                            }}}};
  EXPECT_EQ(refusal<std::domain_error>([&] {
              test(sample_of({1, 2}), {.tests = "own", .execution = execution});
            }),
            "mine");
}

}  // namespace
}  // namespace poissonity
