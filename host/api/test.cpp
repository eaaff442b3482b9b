// poissonity::test: statistics of observed samples, and their p-values.
#include <algorithm>

#include "host/api/dataset.hpp"
#include "host/api/row_test.hpp"
#include "host/api/test_steps.hpp"
#include "host/methods/cohorts.hpp"
#include "host/methods/estimates.hpp"
#include "host/methods/exact_test.hpp"
#include "host/methods/method.hpp"
#include "host/support/text.hpp"
#include "host/verdict/outliers.hpp"

namespace poissonity {
namespace {

/// Tests the samples that have outliers again without them. Among very many, only the first get that second run.
void test_without_outliers(Scheduler& scheduler, const DataTest& job) {
  if (job.group.hypothesis || job.group.null != kernels::Model::poisson) return;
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

Hypothesis null_of(const TestOptions& options) {
  const std::int64_t start = start_of(options.start, options.zero_truncated);
  Hypothesis null = parse_null(options.null, start);
  if (!options.lambda) return null;
  check_lambda(*options.lambda);
  if (null.family != kernels::Family::poisson && null.known_mean != options.lambda)
    refuse("lambda = {0} stands for the null poisson({0}), but the null is {1}; leave one of them out", *options.lambda,
           null.spec());
  return parse_null(text("poisson({})", *options.lambda), start);
}

void add_fits(const Cohort& cohort, std::vector<SampleResult>& results) {
  if (!cohort.hypothesis) return;
  for (const std::size_t member : cohort.members) {
    SampleResult& result = results[member];
    result.fit = estimates_of(*cohort.hypothesis, result.sample);
  }
}

TestResult test_histograms(const std::vector<Sample>& samples, const TestOptions& options) {
  const std::vector<Cohort> cohorts = cohorts_of(samples, null_of(options));
  const SharedHypothesis null = narrowest_of(cohorts);
  for (const Cohort& cohort : cohorts) {
    if (cohort.hypothesis) rules_of(options.method).check_hypothesis(*cohort.hypothesis);
  }
  std::vector<TestSpec> tests = parse_tests(options.tests, options.execution.statistics, null.get());
  check_test_options(options, tests);
  if (options.exact) check_exact(tests, null.get(), false);
  const bool combined_asked = std::erase_if(tests, [](const TestSpec& test) { return test.combined; }) > 0;
  const std::vector<NullGroup> groups = group_by_null(tests);
  if (combined_asked && groups.size() > 1)
    refuse("combined needs tests that share a null, but these have {} different nulls; run each null's tests apart",
           groups.size());
  const MethodRules& rules = rules_of(options.method);
  const bool combined = rules.traits().resamples && groups.size() == 1 && (tests.size() > 1 || combined_asked);

  const std::vector<TestRow> rows = blank_rows(tests, combined, options.method, null.get());
  TestResult result{.method = options.method,
                    .alpha = options.alpha,
                    .seed = options.seed,
                    .grouped = true,
                    .exact = options.exact,
                    .auto_replicates = options.auto_replicates};
  for (const Sample& sample : samples) result.samples.push_back({sample, rows});

  double seconds = 0;
  for (const Cohort& cohort : cohorts) {
    add_fits(cohort, result.samples);
    seconds += options.exact ? check_exact_reach(result.samples, groups[0], options.method)
                             : cpu_seconds(cohort, result.samples, tests, replicates_drawn(options));
  }
  Scheduler scheduler(options.execution, seconds);
  scheduler.warn_of_unused_files(tests);
  if (options.exact && options.replicates != TestOptions().replicates)
    scheduler.warn("exact draws nothing, so replicates is ignored");
  for (const Cohort& cohort : cohorts)
    test_cohort(scheduler, cohort, tests, options, combined, result.samples, test_without_outliers);
  finish_test(scheduler, result);
  return result;
}

}  // namespace

TestResult test(const std::vector<Sample>& samples, const TestOptions& options) {
  if (samples.empty()) refuse("there are no samples to test; give at least one");
  if (std::ranges::any_of(samples, &Sample::rows)) return test_rows(samples, settled(options, samples.size()));
  return test_histograms(samples, settled(options, samples.size()));
}

TestResult test(const Sample& sample, const TestOptions& options) {
  TestResult result = test(std::vector{sample}, options);
  result.grouped = false;
  return result;
}

TestResult test_dataset(const Dataset& data, const std::string& name, const TestOptions& options) {
  return with_origin(test(data.samples, options), data, name);
}

}  // namespace poissonity
