#include "host/methods/sharers.hpp"

#include "host/experiment/p_value.hpp"

namespace poissonity {
namespace {

void set_simulated_row(TestRow& row, const PValue& p, std::uint64_t replicates, std::uint64_t defined) {
  row.statistic = if_defined(p.statistic);
  row.p_value = if_defined(p.value);
  row.se = if_defined(p.standard_error);
  row.replicates = static_cast<std::int64_t>(replicates);
  row.undefined = static_cast<std::int64_t>(replicates - defined);
}

}  // namespace

void fill_test_rows(const DataTest& job, const Sharers& sharers, const Ranks& ranks, std::uint64_t replicates) {
  const std::vector<Tail>& tails = job.group.tails;
  for (std::size_t i = 0; i < sharers.statistics.size(); ++i) {
    const std::size_t test = i % tails.size();
    const Exceedances& counts = ranks.exceedances.at(i);
    set_simulated_row(job.results[sharers.samples[i / tails.size()]].rows[job.group.members[test]],
                      p_value_of(sharers.statistics[i], counts, tails[test]), replicates, counts.defined);
  }
}

void fill_combined_rows(const DataTest& job, const Sharers& sharers, const Ranks& ranks, std::uint64_t replicates) {
  const std::vector<Tail>& tails = job.group.tails;
  for (std::size_t i = 0; i < sharers.samples.size(); ++i) {
    const std::span statistics = std::span(sharers.statistics).subspan(i * tails.size(), tails.size());
    set_simulated_row(job.results[sharers.samples[i]].rows.back(), combined_p_value(ranks, i, statistics, tails),
                      replicates, ranks.any_defined);
  }
}

void simulate_p_values(Scheduler& scheduler, const DataTest& job, std::span<const Sharers> nulls,
                       std::uint64_t replicates) {
  const NullGroup& group = job.group;
  // Ranking once beats counting for each of many samples.
  const std::uint64_t ranked =
      job.combined || (job.results.size() > 1 && job.unequal.empty()) ? std::min(replicates, kMostHeldReplicates) : 0;
  std::deque<ExperimentJob> jobs;
  for (const Sharers& sharers : nulls) {
    if (ranked > 0) {
      jobs.emplace_back(Range{0, ranked}, [&] {
        return Experiment{sharers.null(), group.battery, RankObserved{group.tails, job.combined, sharers.statistics}};
      });
    }
    if (ranked < replicates) {
      jobs.emplace_back(Range{ranked, replicates - ranked}, [&] {
        return Experiment{sharers.null(), group.battery, exceedance_rules(sharers.statistics, group.tests.size())};
      });
    }
  }
  scheduler.run(jobs, "replicates");
  auto next = jobs.begin();
  for (const Sharers& sharers : nulls) {
    Ranks ranks = ranked > 0 ? std::move((next++)->result().as<Ranks>()) : Ranks();
    if (job.combined) fill_combined_rows(job, sharers, ranks, ranked);
    if (ranked < replicates) add_exceedances((next++)->result().as<Rejections>(), ranks);
    fill_test_rows(job, sharers, ranks, replicates);
  }
}

}  // namespace poissonity
