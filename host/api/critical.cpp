#include "poissonity/critical.hpp"

#include <algorithm>
#include <cmath>

#include "host/backends/cost.hpp"
#include "host/experiment/family_null.hpp"
#include "host/methods/checks.hpp"
#include "host/methods/null_job.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

void fill_side(CriticalRow& row, const Target& target, const AtLevels& values, std::uint64_t defined) {
  const double spread = (values.front() - values.back()) / 4;
  (target.sign > 0 ? row.upper : row.lower) = target.sign * values[kAskedLevel] + 0.0;
  if (!std::isnan(spread)) (target.sign > 0 ? row.upper_se : row.lower_se) = spread;
  row.undefined = row.replicates - static_cast<std::int64_t>(defined);
}

}  // namespace

CriticalResult critical(const CriticalOptions& options) {
  const SharedHypothesis null = hypothesis_of(options);
  if (null) require_known_mean(*null, "critical");
  const std::vector<double> means = null ? std::vector{null->known_mean} : options.lambda;
  if (!options.lambda.empty() && options.lambda != means)
    refuse("lambda is {}, but the null is {}; leave one of them out", comma_list(options.lambda), options.null);
  if (means.empty() || options.n.empty()) refuse("critical values need both lambda and n, as in --lambda 1,5 --n 50");
  std::ranges::for_each(options.lambda, check_lambda);
  std::ranges::for_each(options.n, check_n);
  check_alphas(options.alpha);
  check_simulations("replicates", options.replicates);
  const std::vector<TestSpec> tests =
      parse_single_tests(options.tests, options.execution.statistics, "critical", null.get());
  for (const TestSpec& test : tests) require_poisson_null(test, "critical");
  const NullGroup group = group_by_null(tests, null).front();
  const NullTests shared{group.battery,
                         {group.tails, options.alpha},
                         targets_of(group.tails, options.alpha),
                         static_cast<std::uint64_t>(options.replicates)};

  CriticalResult result{.seed = options.seed};
  std::vector<Draw> nulls;
  double seconds = 0;
  for (const double lambda : means) {
    for (const std::int64_t n : options.n) {
      const auto size = static_cast<double>(n);
      nulls.push_back(null ? replicates_under(null, {{lambda}}, size, false, options.seed)
                           : Draw::poisson(lambda, size, options.seed));
      seconds += cpu_seconds(*group.battery, nulls.back(), static_cast<double>(options.replicates));
      for (const TestSpec& test : tests) {
        for (const double alpha : options.alpha)
          result.rows.push_back({.lambda = lambda,
                                 .n = n,
                                 .test = test.label,
                                 .tail = test.tail,
                                 .alpha = alpha,
                                 .replicates = options.replicates,
                                 .name = test.name()});
      }
    }
  }
  Scheduler scheduler(options.execution, seconds);
  scheduler.warn_of_unused_files(tests);
  std::deque<NullJob> jobs;
  for (const Draw& draw : nulls)
    jobs.emplace_back(
        shared, [&draw] { return draw; }, scheduler.most_held_values());
  scheduler.run(jobs, "replicates");
  for (std::size_t job = 0; job < jobs.size(); ++job) {
    const CriticalValues& values = jobs[job].critical_values();
    for (std::size_t t = 0; t < shared.targets.size(); ++t) {
      const Target& target = shared.targets[t];
      fill_side(result.rows[(job * tests.size() + target.test) * options.alpha.size() + target.alpha], target,
                values.of_targets[t], values.defined[target.test]);
    }
  }
  result.run = scheduler.finish();
  return result;
}

}  // namespace poissonity
