// poissonity::test: statistics of observed samples, and their p-values.
#include <algorithm>
#include <set>

#include "host/backends/cost.hpp"
#include "host/methods/method.hpp"
#include "host/support/text.hpp"
#include "host/verdict/outliers.hpp"
#include "host/verdict/verdict.hpp"

namespace poissonity {
namespace {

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

/// Tests the samples that have outliers again without them. Among very many, only the first get that second run.
void test_without_outliers(Scheduler& scheduler, const DataTest& job) {
  constexpr std::size_t kMostRetested = 20;
  std::vector<SampleResult> rests;
  std::vector<SampleResult*> owners;
  for (SampleResult& sample : job.results) {
    std::optional<Outliers> outliers = rests.size() < kMostRetested ? find_outliers(sample.sample) : std::nullopt;
    if (!outliers || outliers->rest.total() == 0) continue;
    rests.push_back({std::move(outliers->rest), sample.rows});
    for (TestRow& row : rests.back().rows) row.p_value.reset();
    owners.push_back(&sample);
  }
  if (rests.empty()) return;
  rules_of(job.options.method).find_p_values(scheduler, {job.group, job.options, job.combined, rests});
  for (std::size_t s = 0; s < owners.size(); ++s) {
    for (std::size_t t = 0; t < owners[s]->rows.size(); ++t)
      owners[s]->rows[t].p_without_outliers = rests[s].rows[t].p_value;
  }
}

void check(const TestOptions& options, const std::vector<TestSpec>& tests) {
  if (!rules_of(options.method).traits().tests_data) {
    refuse("the method {} is for power studies; testing data takes bootstrap, conditional or asymptotic",
           name_of(options.method));
  }
  check_simulations("replicates", options.replicates);
  check_alphas({&options.alpha, 1});
  for (const TestSpec& test : tests) check_method(options.method, test);
}

/// On one core, roughly. Samples of one size and total are taken to share their nulls.
double cpu_seconds(const std::vector<Sample>& samples, const std::vector<NullGroup>& groups, double replicates) {
  std::set<std::pair<std::int64_t, std::int64_t>> seen;
  double seconds = 0;
  for (const Sample& sample : samples) {
    if (!seen.emplace(sample.size(), sample.total()).second) continue;
    const Draw null{FromModel{kernels::Model::poisson, {sample.mean()}}, static_cast<double>(sample.size())};
    for (const NullGroup& group : groups) seconds += cpu_seconds(*group.battery, null, replicates);
  }
  return seconds;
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
  const MethodRules& rules = rules_of(options.method);
  const bool combined = rules.traits().resamples && groups.size() == 1 && (tests.size() > 1 || combined_asked);

  std::vector<TestRow> rows;
  rows.reserve(tests.size() + 1);
  for (const TestSpec& test : tests)
    rows.push_back(
        {.test = test.label, .tail = test.tail, .null = std::string(model_name(test.null)), .name = test.name()});
  if (combined) rows.push_back({.test = "combined", .tail = Tail::lower, .null = rows.front().null});
  for (TestRow& row : rows) row.is_conditional = rules.traits().conditions_on_total;
  TestResult result{.method = options.method, .alpha = options.alpha, .seed = options.seed, .grouped = true};
  for (const Sample& sample : samples) result.samples.push_back({sample, rows});

  Scheduler scheduler(
      options.execution,
      cpu_seconds(samples, groups, rules.traits().resamples ? static_cast<double>(options.replicates) : 1));
  for (const NullGroup& group : groups) {
    const DataTest job{group, options, combined, result.samples};
    rules.find_p_values(scheduler, job);
    if (group.null == kernels::Model::poisson) test_without_outliers(scheduler, job);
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
