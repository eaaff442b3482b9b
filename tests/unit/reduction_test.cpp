// Critical values and ranks, however a null is held, cut up or searched.
#include <algorithm>
#include <cmath>
#include <limits>

#include "host/backends/cpu/host_processor.hpp"
#include "host/backends/cpu/whole_null.hpp"
#include "host/methods/null_job.hpp"
#include "host/reference/ranks.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using kernels::critical_rank;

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

/// Also notes the most distinct values that a window kept between stages.
class SearchJob final : public Job {
 public:
  SearchJob(Experiment experiment, WindowSearch search)
      : Job(0), experiment_(std::move(experiment)), search_(std::move(search)) {}

  WindowSearch::Answer run() {
    Scheduler({.backend = Backend::cpu, .threads = 3}, 0).run(std::vector<Job*>{this}, "");
    return search_.answer();
  }
  [[nodiscard]] std::size_t most_kept() const { return most_kept_; }

  std::optional<Range> advance(PartialResult& so_far) override {
    const std::optional<Range> stage = search_.advance(so_far);
    for (Runs& inside : so_far.as<WindowContents>().inside) most_kept_ = std::max(most_kept_, inside.sorted().size());
    // As if a checkpoint had been taken.
    if (stage) search_.restore(search_.notes());
    return stage;
  }
  [[nodiscard]] Experiment experiment() const override {
    return {experiment_.draw, experiment_.battery, search_.windows()};
  }

 private:
  Experiment experiment_;
  WindowSearch search_;
  std::size_t most_kept_ = 0;
};

// A margin of 0 makes windows miss, which forces the search to widen them and start again. Little room
// forces a second pass.
TEST(Quantiles, AreExactOrderStatisticsEvenWithAtomsAndMisses) {
  const std::vector<TestSpec> tests =
      parse_tests("cvm,dispersion,weight_sup_laplace,pearson(5),weight_l2_empirical:both");
  const SharedBattery battery = make_battery(columns_of(tests));
  std::vector<Tail> tails(tests.size());
  std::ranges::transform(tests, tails.begin(), &TestSpec::tail);
  const std::vector<Target> targets = targets_of(tails, std::vector{0.05, 0.3, 1e-6});
  const Draw draw =
      Draw::warp(PreparedLaw::of(parse_law("negative_binomial(30,0.75)")), 11, 1, kernels::Model::poisson);
  constexpr std::uint32_t kCount = 20'001;
  const ValueMatrix all = make_cpu_processor(usable_instruction_sets()[0])->values(*battery, draw, 0, kCount);
  for (const SearchTuning& tuning : {SearchTuning{},
                                     {.margin = 0},
                                     {.most_in_one_pass = 0, .most_kept = 40},
                                     {.margin = 0, .most_in_one_pass = 0, .most_kept = 3}}) {
    const WindowSearch::Answer answer = SearchJob({draw, battery}, {targets, kCount, tests.size(), tuning}).run();
    for (std::size_t t = 0; t < targets.size(); ++t) {
      const Target& target = targets[t];
      const std::vector<double> null = defined_falling(all.column(tests.size() + target.test), target.sign);
      const std::uint64_t rank = critical_rank(target.level, null.size());
      const double value = rank == 0 ? kInfinity : null[rank - 1];
      EXPECT_EQ(answer.critical_values.of_targets[t][kAskedLevel], value);
      EXPECT_EQ(answer.rejections[t][kAskedLevel],
                std::ranges::count_if(defined_falling(all.column(target.test), target.sign),
                                      [&](double x) { return x > value && !tie(x, value); }));
    }
  }
}

TEST(Quantiles, KeepNoMoreThanTheirLimitHoweverManyTheReplicates) {
  const Experiment null{Draw::poisson(9, 40, 1), make_battery(columns_of(parse_tests("cvm")))};
  const std::vector<Target> targets = targets_of(std::vector{Tail::upper}, std::vector{0.5});
  SearchJob one_pass(null, {targets, 600'000, 0});
  SearchJob two_passes(null, {targets, 600'000, 0, {.most_in_one_pass = 0, .most_kept = 1000}});
  EXPECT_EQ(two_passes.run().critical_values.of_targets[0][kAskedLevel],
            one_pass.run().critical_values.of_targets[0][kAskedLevel]);
  EXPECT_GT(one_pass.most_kept(), 2000U);
  EXPECT_LE(two_passes.most_kept(), 1000U);
}

TEST(Quantiles, AreExactWhetherANullIsHeldSharedByThreadsOrSearched) {
  const SelectCriticalValues selection{{Tail::upper, Tail::both}, {0.05, 0.2}};
  const NullTests tests{make_battery(columns_of(parse_tests("ks,dispersion"))), selection,
                        targets_of(selection.tails, selection.alphas), 30'001};
  const auto draw = [] { return Draw::poisson(0.7, 9, 1); };
  const ValueMatrix values =
      make_cpu_processor(usable_instruction_sets()[0])->values(*tests.battery, draw(), 0, 30'001);
  for (const auto& [threads, most_held] : {std::pair(1, 1U << 20U), {3, 1U << 20U}, {3, 0}}) {
    std::deque<NullJob> jobs;
    jobs.emplace_back(tests, draw, most_held);
    Scheduler({.backend = Backend::cpu, .threads = threads}, 0).run(jobs, "");
    EXPECT_EQ(jobs[0].critical_values().of_targets, reference::critical_values(selection, values).of_targets);
  }
}

TEST(Quantiles, ANullThatIsTooSlowToHoldComesBackAsItsFirstValues) {
  const BatteryPlan battery(columns_of(parse_tests("ks")));
  const Draw draw = Draw::poisson(2, 9, 1);
  const Reduction selection = SelectCriticalValues{{Tail::upper}, {0.05}};
  const auto cpu = make_cpu_processor(usable_instruction_sets()[0]);
  PartialResult result;
  const Request request{&draw, 0, 999, &selection, &result, Seconds(0)};
  cpu->run(battery, {&request, 1});
  ASSERT_LT(result.samples, 999U);
  EXPECT_EQ(std::move(result.as<ValuePieces>()).joined().values,
            cpu->values(battery, draw, 0, static_cast<std::uint32_t>(result.samples)).values);
}

TEST(Combined, RanksAwkwardValuesAsALiteralCountDoes) {
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    const ValueMatrix values = awkward_values(seed, seed * seed * seed);
    const std::size_t cut = values.count / 3 + 1;
    const ValueView pieces[] = {{values.values.data(), cut, values.count},
                                {values.values.data() + cut, values.count - cut, values.count}};
    for (const Reduction& reduction : awkward_reductions(seed)) {
      PartialResult result;
      if (const auto* ranking = std::get_if<RankObserved>(&reduction))
        result.reduced = reduce_null(fastest_engine(), *ranking, pieces);
      if (const auto* selection = std::get_if<SelectCriticalValues>(&reduction))
        result.reduced = reduce_null(fastest_engine(), *selection, pieces);
      expect_recount(reduction, values, result);
    }
  }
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

TEST(Combined, FollowsItsDefinition) {
  const std::string list = "ks,dispersion,nass,cumulant3:lower,pearson(1)";
  const std::vector<TestSpec> tests = parse_tests(list);
  const auto cpu = make_cpu_processor(usable_instruction_sets()[0]);
  for (const Sample& sample :
       {sample_of({0, 0, 1, 4, 0, 2, 0, 0}), sample_of({0, 1, 0, 0, 1}), sample_of({3, 3, 2, 4, 3, 3, 3, 2, 4})}) {
    const std::vector<double> observed = statistics_of(*cpu, sample, list);
    const ValueMatrix null = cpu->values(BatteryPlan(columns_of(tests)),
                                         Draw::poisson(sample.mean(), static_cast<double>(sample.size()), 1), 0, 399);
    std::vector<double> minima(400, kUndefined);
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

}  // namespace
}  // namespace poissonity
