#include "poissonity/critical.hpp"

#include <algorithm>
#include <cmath>

#include "host/backends/cost.hpp"
#include "host/experiment/family_null.hpp"
#include "host/methods/checks.hpp"
#include "host/methods/exact_test.hpp"
#include "host/methods/null_job.hpp"
#include "host/methods/threshold_job.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

void fill_side(CriticalRow& row, const Target& target, const AtLevels& values, std::uint64_t defined) {
  const double spread = (values.front() - values.back()) / 4;
  (target.sign > 0 ? row.upper : row.lower) = target.sign * values[kAskedLevel] + 0.0;
  if (!std::isnan(spread)) (target.sign > 0 ? row.upper_se : row.lower_se) = spread;
  row.undefined = row.replicates - static_cast<std::int64_t>(defined);
}

CriticalRow& row_for(const Target& target, std::size_t null, const NullTests& shared, CriticalResult& result) {
  return result
      .rows[(null * shared.selection.tails.size() + target.test) * shared.selection.alphas.size() + target.alpha];
}

void simulate_nulls(Scheduler& scheduler, const std::vector<Draw>& nulls, const NullTests& shared,
                    CriticalResult& result) {
  std::deque<NullJob> jobs;
  for (const Draw& draw : nulls)
    jobs.emplace_back(
        shared, [&draw] { return draw; }, scheduler.most_held_values());
  scheduler.run(jobs, "replicates");
  for (std::size_t job = 0; job < jobs.size(); ++job) {
    const CriticalValues& values = jobs[job].critical_values();
    for (std::size_t t = 0; t < shared.targets.size(); ++t) {
      const Target& target = shared.targets[t];
      fill_side(row_for(target, job, shared, result), target, values.of_targets[t], values.defined[target.test]);
    }
  }
}

void sum_nulls(Scheduler& scheduler, const std::vector<exact::Listing>& nulls, const NullTests& shared,
               CriticalResult& result) {
  std::deque<ThresholdJob> jobs;
  std::vector<exact::WeighingJob*> all;
  all.reserve(nulls.size());
  for (const exact::Listing& null : nulls) all.push_back(&jobs.emplace_back(null, shared.battery, shared.selection));
  exact::WeighingJob::run_all(scheduler, all);
  for (std::size_t job = 0; job < jobs.size(); ++job) {
    for (std::size_t t = 0; t < shared.targets.size(); ++t) {
      const Target& target = shared.targets[t];
      const ThresholdJob::Facts& facts = jobs[job].facts(target.test);
      CriticalRow& row = row_for(target, job, shared, result);
      (target.sign > 0 ? row.upper : row.lower) = target.sign * jobs[job].thresholds()[t].sure + 0.0;
      (target.sign > 0 ? row.upper_se : row.lower_se) = 0;
      row.replicates = facts.histograms;
      row.undefined = facts.undefined;
      row.error_bound = facts.bound;
    }
  }
}

bool is_quickly_summed(const CriticalOptions& options) {
  if (options.lambda.size() * options.n.size() > kMostNullsOfAHint) return false;
  double histograms = 0;
  for (const double lambda : options.lambda) {
    for (const std::int64_t n : options.n)
      histograms += lambda > 100 ? kInfinity : listing_for_p_values(exact::HistogramLaw::poisson(lambda, n)).histograms;
  }
  return histograms <= kQuicklySummed;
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
  if (options.exact) check_exact(tests, null.get(), false);
  const NullGroup group = group_by_null(tests, null).front();
  const NullTests shared{group.battery,
                         {group.tails, options.alpha},
                         targets_of(group.tails, options.alpha),
                         static_cast<std::uint64_t>(options.replicates)};

  CriticalResult result{.seed = options.seed};
  std::vector<Draw> nulls;
  std::vector<exact::Listing> listings;
  double seconds = 0;
  for (const double lambda : means) {
    for (const std::int64_t n : options.n) {
      const auto size = static_cast<double>(n);
      nulls.push_back(null ? replicates_under(null, {{lambda}}, size, false, options.seed)
                           : Draw::poisson(lambda, size, options.seed));
      if (options.exact) {
        listings.push_back(listing_for_p_values(exact::HistogramLaw::poisson(lambda, n)));
        listings.back().check_reach(exact::WeighingJob::most_histograms(tests.size()),
                                    text("poisson({}) at n = {}", lambda, grouped(n)));
      }
      seconds += cpu_seconds(*group.battery, nulls.back(),
                             options.exact ? listings.back().histograms : static_cast<double>(options.replicates));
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
  result.could_be_exact = !options.exact && !null && is_quickly_summed(options);
  Scheduler scheduler(options.execution, seconds);
  scheduler.warn_of_unused_files(tests);
  if (options.exact && options.replicates != CriticalOptions().replicates)
    scheduler.warn("exact draws nothing, so replicates is ignored");
  options.exact ? sum_nulls(scheduler, listings, shared, result) : simulate_nulls(scheduler, nulls, shared, result);
  result.run = scheduler.finish();
  return result;
}

}  // namespace poissonity
