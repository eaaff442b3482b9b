// poissonity::test: statistics of observed samples, and their p-values.
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "host/inference/checks.hpp"
#include "host/inference/limit_laws.hpp"
#include "host/inference/outliers.hpp"
#include "host/inference/ranked_null.hpp"
#include "host/inference/verdict.hpp"
#include "host/scheduler/scheduler.hpp"
#include "host/support/text.hpp"
#include "poissonity/test.hpp"

namespace poissonity {
namespace {

using kernels::Family;
using Values = std::vector<double>;

std::optional<double> if_defined(double value) { return std::isnan(value) ? std::nullopt : std::optional(value + 0.0); }

/// For each sample: the group's statistics, then the extra columns.
std::vector<Values> observe(Scheduler& scheduler, const std::vector<Sample>& samples, const NullGroup& group,
                            const std::vector<ColumnSpec>& extras, double later) {
  std::vector<ColumnSpec> columns = group.battery->specs();
  columns.insert(columns.end(), extras.begin(), extras.end());
  const SharedBattery battery = make_battery(std::move(columns));
  std::vector<Job> jobs;
  for (const Sample& sample : samples) {
    const auto work = [&] {
      Values pairs;
      for (const auto& [value, count] : sample.frequencies())
        pairs.insert(pairs.end(), {static_cast<double>(value), static_cast<double>(count)});
      return Work{battery, Draw::observed(std::move(pairs), static_cast<double>(sample.size())), Keep::values};
    };
    jobs.push_back(single_stage_job({0, 1}, work, [](Tally& tally) { return tally.blocks.at(0).values; }));
  }
  return scheduler.run(jobs, "statistics", later);
}

void calibrate_asymptotically(Scheduler& scheduler, const std::vector<Sample>& samples, const NullGroup& group,
                              TestResult& result) {
  std::vector<ColumnSpec> classes;
  for (const TestSpec& test : group.tests)
    classes.push_back(test.limit == LimitLaw::chi_square_classes ? class_count_column(test) : ColumnSpec{});
  const std::vector<Values> observed = observe(scheduler, samples, group, classes, 0);
  for (std::size_t t = 0; t < group.tests.size(); ++t) {
    std::string warning;
    for (std::size_t s = 0; s < samples.size(); ++s) {
      const auto n = static_cast<double>(samples[s].size());
      TestRow& row = result.samples[s].rows[group.members[t]];
      row.statistic = if_defined(observed[s][t]);
      if (row.statistic)
        row.p_value = asymptotic_p_value(group.tests[t], *row.statistic, n, observed[s][group.tests.size() + t]);
      if (row.p_value) row.se = 0;
      if (row.statistic && warning.empty()) warning = asymptotic_warning(group.tests[t], n, samples[s].mean());
    }
    if (!warning.empty()) scheduler.warn(warning);
  }
}

/// The samples that share one null distribution.
struct SharedNull {
  std::function<Draw()> draw{};
  std::vector<std::size_t> samples{};
  std::vector<std::span<const double>> observed{};
};

// A job's result holds, for each sample, three counts for each test and then four numbers for `combined`.
constexpr std::size_t kCombinedNumbers = 4;
void append_counts(Values& numbers, const Exceedances& counts) {
  numbers.insert(numbers.end(), {static_cast<double>(counts.at_least), static_cast<double>(counts.at_most),
                                 static_cast<double>(counts.defined)});
}

/// Holds the replicates' values, and ranks them.
Job ranking_job(const NullGroup& group, const SharedNull& null, Range range, bool combined) {
  const auto reduce = [&group, &null, combined](Tally& tally) {
    RankedNull ranked(tally.blocks, group.tails);
    const auto combinations =
        combined ? ranked.combine(null.observed) : std::vector<RankedNull::Combined>(null.observed.size());
    Values numbers;
    for (std::size_t s = 0; s < null.observed.size(); ++s) {
      for (std::size_t t = 0; t < group.tests.size(); ++t)
        append_counts(numbers, ranked.exceedances(t, null.observed[s][t]));
      const RankedNull::Combined& all = combinations[s];
      numbers.insert(numbers.end(),
                     {all.smallest_p, all.p_value, all.standard_error, static_cast<double>(ranked.any_defined())});
    }
    return numbers;
  };
  return single_stage_job(
      range,
      [&group, &null] {
        return Work{group.battery, null.draw(), Keep::values};
      },
      reduce);
}

/// Only counts the replicates strictly below, and strictly above, each observed value.
Job counting_job(const NullGroup& group, const SharedNull& null, Range range) {
  const auto work = [&group, &null] {
    Work made{group.battery, null.draw()};
    for (const std::span<const double> observed : null.observed) {
      for (std::size_t t = 0; t < group.tests.size(); ++t) {
        made.sieve.bounds.push_back({static_cast<int>(t), lowest_tie(observed[t]), kInfinite});
        made.sieve.bounds.push_back({static_cast<int>(t), -kInfinite, highest_tie(observed[t])});
      }
    }
    made.sieve.starts.resize(made.sieve.bounds.size() + 1);
    std::iota(made.sieve.starts.begin(), made.sieve.starts.end(), 0);
    return made;
  };
  const auto reduce = [](Tally& tally) {
    Values numbers;
    for (std::size_t rule = 0; rule < tally.rejections.size(); numbers.resize(numbers.size() + kCombinedNumbers)) {
      for (const std::uint64_t defined : tally.defined) {
        append_counts(numbers, {defined - tally.rejections[rule], defined - tally.rejections[rule + 1], defined});
        rule += 2;
      }
    }
    return numbers;
  };
  return single_stage_job(range, work, reduce);
}

std::vector<SharedNull> share_nulls(const std::vector<Sample>& samples, const std::vector<Values>& observed,
                                    const NullGroup& group, const TestOptions& options) {
  const std::size_t tests = group.tests.size();
  std::map<std::tuple<std::int64_t, double, double>, SharedNull> nulls;
  for (std::size_t s = 0; s < samples.size(); ++s) {
    if (std::ranges::all_of(std::span(observed[s]).first(tests), [](double value) { return std::isnan(value); }))
      continue;
    const auto n = static_cast<double>(samples[s].size());
    const bool conditional = options.method == Method::conditional;
    const double a = conditional ? static_cast<double>(samples[s].total()) : observed[s][tests];
    const double b = observed[s][tests + 1];
    SharedNull& null = nulls[{samples[s].size(), a, b}];
    null.draw = [=, family = group.null, seed = options.seed] {
      return conditional ? Draw::conditional(a, n, seed) : Draw::null(family, a, b, n, seed);
    };
    null.samples.push_back(s);
    null.observed.emplace_back(observed[s]);
  }
  std::vector<SharedNull> list;
  list.reserve(nulls.size());
  for (auto& entry : nulls) list.push_back(std::move(entry.second));
  return list;
}

/// Fills one sample's rows from its part of each job's result.
void report_sample(const NullGroup& group, std::span<const double> observed,
                   std::span<const std::span<const double>> parts, std::int64_t replicates, bool combined,
                   std::vector<TestRow>& rows) {
  for (std::size_t t = 0; t < group.tests.size(); ++t) {
    TestRow& row = rows[group.members[t]];
    Exceedances counts;
    for (const std::span<const double> part : parts) {
      counts.add({static_cast<std::uint64_t>(part[3 * t]), static_cast<std::uint64_t>(part[3 * t + 1]),
                  static_cast<std::uint64_t>(part[3 * t + 2])});
    }
    row.replicates = replicates;
    row.undefined = replicates - static_cast<std::int64_t>(counts.defined);
    row.statistic = if_defined(observed[t]);
    if (row.statistic) row.p_value = counts.p_value(row.tail);
    if (row.statistic) row.se = counts.standard_error(row.tail);
  }
  if (!combined) return;
  const std::span<const double> all = parts.front().last(kCombinedNumbers);
  TestRow& row = rows.back();
  row.statistic = if_defined(all[0]);
  row.p_value = if_defined(all[1]);
  row.se = if_defined(all[2]);
  row.replicates = std::min(replicates, static_cast<std::int64_t>(kMostCombinedReplicates));
  row.undefined = row.replicates - static_cast<std::int64_t>(all[3]);
}

void calibrate_by_simulation(Scheduler& scheduler, const std::vector<Sample>& samples, const NullGroup& group,
                             const TestOptions& options, bool combined, TestResult& result) {
  const auto family = static_cast<double>(group.null);
  const auto replicates = static_cast<std::uint64_t>(options.replicates);
  const std::vector<Values> observed =
      observe(scheduler, samples, group,
              {{kernels::StatisticId::null_parameter, family, 0}, {kernels::StatisticId::null_parameter, family, 1}},
              static_cast<double>(replicates));
  const std::vector<SharedNull> nulls = share_nulls(samples, observed, group, options);
  // Ranking once beats counting for each of many samples.
  const std::uint64_t ranked = combined || samples.size() > 1 ? std::min(replicates, kMostCombinedReplicates) : 0;
  std::vector<Job> jobs;
  for (const SharedNull& null : nulls) {
    if (ranked > 0) jobs.push_back(ranking_job(group, null, {0, ranked}, combined));
    if (ranked < replicates) jobs.push_back(counting_job(group, null, {ranked, replicates - ranked}));
  }
  const std::vector<Values> numbers = scheduler.run(jobs, "replicates");
  const std::size_t stride = 3 * group.tests.size() + kCombinedNumbers;
  for (std::size_t i = 0; i < nulls.size(); ++i) {
    const std::size_t jobs_each = jobs.size() / nulls.size();
    for (std::size_t member = 0; member < nulls[i].samples.size(); ++member) {
      std::vector<std::span<const double>> parts;
      for (std::size_t job = 0; job < jobs_each; ++job)
        parts.push_back(std::span(numbers[i * jobs_each + job]).subspan(member * stride, stride));
      report_sample(group, nulls[i].observed[member], parts, options.replicates, combined,
                    result.samples[nulls[i].samples[member]].rows);
    }
  }
}

/// Holm's and Benjamini and Hochberg's adjustments of one test, across the samples on which it is defined.
void adjust(std::vector<SampleResult>& samples, std::size_t test) {
  std::vector<std::pair<double, TestRow*>> rows;
  for (SampleResult& sample : samples) {
    if (const std::optional<double> p = sample.rows[test].p_value) rows.emplace_back(*p, &sample.rows[test]);
  }
  std::ranges::stable_sort(rows, {}, &std::pair<double, TestRow*>::first);
  const auto count = static_cast<double>(rows.size());
  double running = 0;
  for (std::size_t i = 0; i < rows.size(); ++i)
    rows[i].second->p_holm = running = std::clamp((count - static_cast<double>(i)) * rows[i].first, running, 1.0);
  running = 1;
  for (std::size_t i = rows.size(); i > 0; --i)
    rows[i - 1].second->p_benjamini_hochberg = running =
        std::min(running, count / static_cast<double>(i) * rows[i - 1].first);
}

void calibrate(Scheduler& scheduler, const std::vector<Sample>& samples, const NullGroup& group,
               const TestOptions& options, bool combined, TestResult& result) {
  if (options.method != Method::asymptotic)
    return calibrate_by_simulation(scheduler, samples, group, options, combined, result);
  if (options.replicates != TestOptions().replicates)
    scheduler.warn(text("replicates = {} is ignored under the method asymptotic", options.replicates));
  calibrate_asymptotically(scheduler, samples, group, result);
}

/// Tests the samples that have outliers again without them. Among very many, only the first get that second run.
void test_without_outliers(Scheduler& scheduler, const NullGroup& group, const TestOptions& options, bool combined,
                           TestResult& result) {
  constexpr std::size_t kMostRetested = 20;
  std::vector<Sample> rests;
  std::vector<SampleResult*> owners;
  TestResult again;
  for (SampleResult& sample : result.samples) {
    std::optional<Outliers> outliers = rests.size() < kMostRetested ? find_outliers(sample.sample) : std::nullopt;
    if (!outliers || outliers->rest.total() == 0) continue;
    again.samples.push_back({outliers->rest, sample.rows});
    for (TestRow& row : again.samples.back().rows) row.p_value.reset();
    rests.push_back(std::move(outliers->rest));
    owners.push_back(&sample);
  }
  if (rests.empty()) return;
  calibrate(scheduler, rests, group, options, combined, again);
  for (std::size_t s = 0; s < owners.size(); ++s) {
    for (std::size_t t = 0; t < owners[s]->rows.size(); ++t)
      owners[s]->rows[t].p_without_outliers = again.samples[s].rows[t].p_value;
  }
}

void check(const TestOptions& options, const std::vector<TestSpec>& tests) {
  const Method method = options.method;
  if (method != Method::bootstrap && method != Method::conditional && method != Method::asymptotic) {
    refuse("the method {} is for power studies; testing data takes bootstrap, conditional or asymptotic",
           name_of(method));
  }
  check_simulations("replicates", options.replicates);
  check_alphas({&options.alpha, 1});
  for (const TestSpec& test : tests) {
    if (method == Method::asymptotic) require_limit_law(test);
    if (method == Method::conditional) require_poisson_null(test, "the method conditional");
  }
}

}  // namespace

TestResult test(const std::vector<Sample>& samples, const TestOptions& options) {
  if (samples.empty()) refuse("there are no samples to test; give at least one");
  std::vector<TestSpec> tests = parse_tests(options.tests, options.execution.statistics);
  check(options, tests);
  const bool combined_asked = std::erase_if(tests, [](const TestSpec& test) { return test.combined; }) > 0;
  const std::vector<NullGroup> groups = group_by_null(tests);
  if (combined_asked && groups.size() > 1)
    refuse("combined needs tests that share a null, but these have {} different nulls; run each null's tests apart",
           groups.size());
  const bool combined =
      options.method != Method::asymptotic && groups.size() == 1 && (tests.size() > 1 || combined_asked);

  std::vector<TestRow> rows;
  rows.reserve(tests.size() + 1);
  for (const TestSpec& test : tests)
    rows.push_back(
        {.test = test.label, .tail = test.tail, .null = std::string(null_name(test.null)), .name = test.name()});
  if (combined) rows.push_back({.test = "combined", .tail = Tail::lower, .null = rows.front().null});
  for (TestRow& row : rows) row.is_conditional = options.method == Method::conditional;
  TestResult result{.method = options.method, .alpha = options.alpha, .seed = options.seed, .grouped = true};
  for (const Sample& sample : samples) result.samples.push_back({sample, rows});

  Scheduler scheduler(options.execution);
  for (const NullGroup& group : groups) {
    calibrate(scheduler, samples, group, options, combined, result);
    if (group.null == Family::poisson) test_without_outliers(scheduler, group, options, combined, result);
  }
  for (std::size_t t = 0; t < rows.size(); ++t) adjust(result.samples, t);
  if (const std::string warning = holm_warning(result); !warning.empty()) scheduler.warn(warning);
  result.run = scheduler.finish();
  return result;
}

TestResult test(const Sample& sample, const TestOptions& options) {
  TestResult result = test(std::vector{sample}, options);
  result.grouped = false;
  return result;
}

TestResult test_dataset(const Dataset& data, const std::string& name, const TestOptions& options) {
  TestResult result = test(data.samples, options);
  result.grouped = data.grouped || data.samples.size() > 1;
  if (!data.layout.empty()) result.source = text("{} as {}", name, data.layout);
  result.doubts = data.doubts;
  result.run.warnings.insert(result.run.warnings.begin(), data.warnings.begin(), data.warnings.end());
  return result;
}

}  // namespace poissonity
