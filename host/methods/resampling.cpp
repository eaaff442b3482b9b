#include "host/methods/resampling.hpp"

#include <algorithm>
#include <cmath>

#include "host/experiment/family_null.hpp"
#include "host/experiment/row_draws.hpp"
#include "host/methods/adaptive.hpp"
#include "host/methods/exact_test.hpp"

namespace poissonity {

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
  if (job.options.exact) return find_exact_p_values(scheduler, job);
  const NullGroup& group = job.group;
  const std::size_t tests = group.tests.size();
  const auto replicates = static_cast<std::uint64_t>(job.options.replicates);
  std::vector<ColumnSpec> of_the_fit{ColumnSpec::parameter(group.null, 0), ColumnSpec::parameter(group.null, 1)};
  if (group.hypothesis) of_the_fit = FittedSummary::columns();
  if (!job.unequal.empty()) of_the_fit.clear();
  const std::vector<std::vector<double>> observed =
      observe(scheduler, job, of_the_fit, job.options.auto_replicates ? 0 : static_cast<double>(replicates));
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

  std::vector<Sharers> nulls;
  nulls.reserve(by_null.size());
  for (auto& entry : by_null) nulls.push_back(std::move(entry.second));
  if (job.options.auto_replicates) return simulate_in_stages(scheduler, job, std::move(nulls));
  simulate_p_values(scheduler, job, nulls, replicates);
}

}  // namespace poissonity
