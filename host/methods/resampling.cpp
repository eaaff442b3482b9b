#include "host/methods/resampling.hpp"

#include <algorithm>
#include <cmath>

#include "host/experiment/family_null.hpp"
#include "host/experiment/p_value.hpp"
#include "host/experiment/row_draws.hpp"

namespace poissonity {
namespace {

/// The observed samples that share one null.
struct Sharers {
  std::function<Draw()> null{};
  std::vector<std::size_t> samples{};
  std::vector<double> statistics{};  ///< by sample, then by test
  ExperimentJob* ranking = nullptr;
  ExperimentJob* counting = nullptr;

  [[nodiscard]] Ranks take_ranks() const {
    return ranking != nullptr ? std::move(ranking->result().as<Ranks>()) : Ranks();
  }
};

void set_row(TestRow& row, const PValue& p, std::uint64_t replicates, std::uint64_t defined) {
  row.statistic = if_defined(p.statistic);
  row.p_value = if_defined(p.value);
  row.se = if_defined(p.standard_error);
  row.replicates = static_cast<std::int64_t>(replicates);
  row.undefined = static_cast<std::int64_t>(replicates - defined);
}

void fill_rows(const DataTest& job, const Sharers& sharers) {
  const std::vector<Tail>& tails = job.group.tails;
  const auto replicates = static_cast<std::uint64_t>(job.options.replicates);
  const auto statistics_of = [&](std::size_t i) {
    return std::span(sharers.statistics).subspan(i * tails.size(), tails.size());
  };
  Ranks ranks = sharers.take_ranks();
  for (std::size_t i = 0; i < sharers.samples.size() && job.combined; ++i) {
    set_row(job.results[sharers.samples[i]].rows.back(), combined_p_value(ranks, i, statistics_of(i), tails),
            std::min(replicates, kMostHeldReplicates), ranks.any_defined);
  }
  if (sharers.counting != nullptr) add_exceedances(sharers.counting->result().as<Rejections>(), ranks);
  for (std::size_t i = 0; i < sharers.samples.size(); ++i) {
    for (std::size_t t = 0; t < tails.size(); ++t) {
      const Exceedances& counts = ranks.exceedances.at(i * tails.size() + t);
      set_row(job.results[sharers.samples[i]].rows[job.group.members[t]],
              p_value_of(statistics_of(i)[t], counts, tails[t]), replicates, counts.defined);
    }
  }
}

}  // namespace

std::optional<ColumnSpec> ResamplingRules::key_column(const NullGroup& group) const {
  if (group.design)
    return group.design->rows.model->parameters > 0 ? std::optional(ColumnSpec::fact(kernels::RowStatistic::total))
                                                    : std::nullopt;
  if (!group.hypothesis) return ColumnSpec{kernels::StatisticId::total};
  return group.hypothesis->traits().mean ? std::optional(ColumnSpec::fact(kernels::ClassStatistic::summary))
                                         : std::nullopt;
}

std::vector<double> ResamplingRules::null_keys(const Scenario& scenario) const {
  return scenario.calibration->key_battery ? scenario.keys : std::vector<double>{0};
}

Draw ResamplingRules::null_for(const Scenario& scenario, double key) const {
  if (const auto& design = scenario.calibration->group.design)
    return replicate_rows(design->rows.model, key, traits().conditions_on_total, scenario.calibration->seed);
  if (const SharedHypothesis& null = scenario.calibration->group.hypothesis) {
    return replicates_under(null, FittedSummary::from_key(*null, scenario.n, key), scenario.n,
                            traits().conditions_on_total, scenario.calibration->seed);
  }
  const kernels::Model model = scenario.calibration->group.null;
  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): a model without such a fit takes the nested loop
  return null_given(key, {model, fit_to_mean(model, key / scenario.n).value()}, scenario.n, scenario.calibration->seed);
}

double ResamplingRules::histograms(const Scenario& scenario) const {
  const auto samples = static_cast<double>(scenario.count);
  // Nearly all totals lie within four standard deviations of their mean.
  const double variance =
      scenario.n * scenario.law->mean.value_or(kInfinity) * scenario.law->dispersion_index.value_or(1);
  double nulls = scenario.calibration->key_battery ? 8 * std::sqrt(variance) + 1 : 1;
  if (const SharedHypothesis& null = scenario.calibration->group.hypothesis) {
    const kernels::SummaryRadices radices(null->view(), scenario.n);
    if (null->traits().mean) nulls *= std::sqrt(radices.open * radices.zeros);
  }
  return 2 * samples + std::min(samples, nulls) * static_cast<double>(scenario.calibration->replicates);
}

void ResamplingRules::find_p_values(Scheduler& scheduler, const DataTest& job) const {
  const NullGroup& group = job.group;
  const std::size_t tests = group.tests.size();
  const auto replicates = static_cast<std::uint64_t>(job.options.replicates);
  std::vector<ColumnSpec> of_the_fit{ColumnSpec::parameter(group.null, 0), ColumnSpec::parameter(group.null, 1)};
  if (group.hypothesis) of_the_fit = FittedSummary::columns();
  if (!job.unequal.empty()) of_the_fit.clear();
  const std::vector<std::vector<double>> observed =
      observe(scheduler, job, of_the_fit, static_cast<double>(replicates));
  const bool is_conditional = traits().conditions_on_total;
  const std::uint64_t seed = job.options.seed;
  std::map<std::array<double, 6>, Sharers> by_null;
  for (std::size_t s = 0; s < observed.size(); ++s) {
    const std::span statistics = std::span(observed[s]).first(tests);
    if (std::ranges::none_of(statistics, kernels::is_defined)) continue;
    if (!job.unequal.empty()) {
      by_null[{static_cast<double>(s)}] = {
          [=, &job] { return job.unequal[s].replicates(is_conditional, seed); }, {s}, observed[s]};
      continue;
    }
    const auto n = static_cast<double>(job.results[s].sample.size());
    const std::span extras = std::span(observed[s]).subspan(tests);
    const FittedSummary summary =
        group.hypothesis ? FittedSummary::from(extras)
                         : FittedSummary{{extras[0], extras[1]}, static_cast<double>(job.results[s].sample.total())};
    const bool keeps_zeros = is_conditional && group.hypothesis && group.hypothesis->traits().inflation;
    Sharers& sharers = by_null[{n, is_conditional ? summary.total : 0, summary.fit.mean, summary.fit.shape,
                                summary.fit.inflation, keeps_zeros ? summary.zeros : 0}];
    const FromModel fit{group.null, {extras[0], extras[1]}};
    sharers.null = [=, this, &group] {
      return group.hypothesis ? replicates_under(group.hypothesis, summary, n, is_conditional, seed)
                              : null_given(summary.total, fit, n, seed);
    };
    sharers.samples.push_back(s);
    sharers.statistics.insert(sharers.statistics.end(), statistics.begin(), statistics.end());
  }

  // Ranking once beats counting for each of many samples.
  const std::uint64_t ranked =
      job.combined || (observed.size() > 1 && job.unequal.empty()) ? std::min(replicates, kMostHeldReplicates) : 0;
  std::deque<ExperimentJob> jobs;
  for (auto& entry : by_null) {
    Sharers& sharers = entry.second;
    if (ranked > 0) {
      sharers.ranking = &jobs.emplace_back(Range{0, ranked}, [&] {
        return Experiment{sharers.null(), group.battery, RankObserved{group.tails, job.combined, sharers.statistics}};
      });
    }
    if (ranked < replicates) {
      sharers.counting = &jobs.emplace_back(Range{ranked, replicates - ranked}, [&] {
        return Experiment{sharers.null(), group.battery, exceedance_rules(sharers.statistics, tests)};
      });
    }
  }
  scheduler.run(jobs, "replicates");
  for (const auto& entry : by_null) fill_rows(job, entry.second);
}

}  // namespace poissonity
