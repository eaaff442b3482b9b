#include "poissonity/critical.hpp"

#include <algorithm>
#include <cmath>

#include "host/inference/checks.hpp"
#include "host/inference/quantiles.hpp"
#include "host/scheduler/scheduler.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

void fill_side(CriticalRow& row, const Quantiles& quantiles, std::size_t index, const Target& target) {
  const double spread = (quantiles.critical_value(index, 0) - quantiles.critical_value(index, kLevels - 1)) / 4;
  (target.sign > 0 ? row.upper : row.lower) = target.sign * quantiles.critical_value(index, kAskedLevel) + 0.0;
  if (!std::isnan(spread)) (target.sign > 0 ? row.upper_se : row.lower_se) = spread;
  row.undefined = row.replicates - static_cast<std::int64_t>(quantiles.defined(target.test));
}

}  // namespace

CriticalResult critical(const CriticalOptions& options) {
  if (options.lambda.empty() || options.n.empty())
    refuse("critical values need both lambda and n, as in --lambda 1,5 --n 50");
  std::ranges::for_each(options.lambda, check_lambda);
  std::ranges::for_each(options.n, check_n);
  check_alphas(options.alpha);
  check_simulations("replicates", options.replicates);
  const std::vector<TestSpec> tests = parse_single_tests(options.tests, options.execution.statistics, "critical");
  for (const TestSpec& test : tests) require_poisson_null(test, "critical");
  const NullGroup group = group_by_null(tests).front();
  const auto targets = std::make_shared<const std::vector<Target>>(targets_of(group.tails, options.alpha));

  CriticalResult result{.seed = options.seed};
  std::vector<Job> jobs;
  for (const double lambda : options.lambda) {
    for (const std::int64_t n : options.n) {
      const auto null = [=, seed = options.seed] {
        return Draw::null(kernels::Family::poisson, lambda, 0, static_cast<double>(n), seed);
      };
      jobs.push_back(quantile_job(group.battery, null, static_cast<std::uint64_t>(options.replicates), targets, false));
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
  Scheduler scheduler(options.execution);
  const std::vector<std::vector<double>> numbers = scheduler.run(jobs, "replicates");
  for (std::size_t job = 0; job < jobs.size(); ++job) {
    for (std::size_t t = 0; t < targets->size(); ++t) {
      const Target& target = (*targets)[t];
      fill_side(result.rows[(job * tests.size() + target.test) * options.alpha.size() + target.alpha],
                Quantiles(numbers[job], targets->size()), t, target);
    }
  }
  result.run = scheduler.finish();
  return result;
}

}  // namespace poissonity
