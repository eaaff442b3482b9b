#include "host/methods/cohorts.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "host/backends/cost.hpp"
#include "host/methods/estimates.hpp"
#include "host/methods/method.hpp"
#include "host/support/text.hpp"

namespace poissonity {

std::vector<Cohort> cohorts_of(std::span<const Sample> samples, const Hypothesis& null) {
  std::vector<Cohort> cohorts;
  std::map<std::pair<std::vector<double>, double>, std::size_t> places;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    try {
      Hypothesis own = seen_as(null, samples[i]);
      const auto [place, is_new] = places.try_emplace({own.groups, own.open_from}, cohorts.size());
      if (is_new) cohorts.push_back({unless_plain(std::move(own))});
      cohorts[place->second].members.push_back(i);
    } catch (const InputError& error) {
      if (samples[i].name().empty()) throw;
      refuse("in the sample {}, {}", quoted_text(samples[i].name()), error.what());
    }
  }
  return cohorts;
}

SharedHypothesis narrowest_of(std::span<const Cohort> cohorts) {
  return std::ranges::min_element(cohorts, {},
                                  [](const Cohort& one) {
                                    return std::pair(one.hypothesis == nullptr,
                                                     one.hypothesis ? one.hypothesis->class_count() : 0);
                                  })
      ->hypothesis;
}

double cpu_seconds(const Cohort& cohort, std::span<const SampleResult> results, const std::vector<TestSpec>& tests,
                   double replicates) {
  const std::vector<NullGroup> groups = group_by_null(tests, cohort.hypothesis);
  std::set<std::pair<std::int64_t, std::int64_t>> seen;
  double seconds = 0;
  for (const std::size_t member : cohort.members) {
    const SampleResult& result = results[member];
    if (!seen.emplace(result.sample.size(), result.sample.total()).second) continue;
    Draw null{FromModel{kernels::Model::poisson, {result.sample.mean()}}, static_cast<double>(result.sample.size())};
    if (cohort.hypothesis && result.fit)
      null = Draw{FromMember{member_of(*result.fit)}, null.n}.under(cohort.hypothesis);
    for (const NullGroup& group : groups) seconds += cpu_seconds(*group.battery, null, replicates);
  }
  return seconds;
}

void test_cohort(Scheduler& scheduler, const Cohort& cohort, const std::vector<TestSpec>& tests,
                 const TestOptions& options, bool combined, std::vector<SampleResult>& results,
                 void (*then)(Scheduler&, const DataTest&)) {
  std::vector<SampleResult> own;
  own.reserve(cohort.members.size());
  for (const std::size_t member : cohort.members) own.push_back(std::move(results[member]));
  for (const NullGroup& group : group_by_null(tests, cohort.hypothesis)) {
    const DataTest job{group, options, combined, own};
    rules_of(options.method).find_p_values(scheduler, job);
    if (then != nullptr) then(scheduler, job);
  }
  for (std::size_t i = 0; i < own.size(); ++i) results[cohort.members[i]] = std::move(own[i]);
}

}  // namespace poissonity
