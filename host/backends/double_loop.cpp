#include "host/backends/double_loop.hpp"

#include <algorithm>
#include <cmath>

#include "host/experiment/family_null.hpp"
#include "host/experiment/p_value.hpp"
#include "host/experiment/row_draws.hpp"

namespace poissonity {
namespace {

/// A sample of the outer loop, and its ranks among its own replicates.
struct Parent {
  Draw replicates;
  std::vector<double> statistics;
  Ranks ranks{};
  PValue combined{};
};

/// One request for each parent, all in one call, so that a GPU gets full launches.
template <class Reduce>
std::vector<PartialResult> run_for_each(Processor& processor, const BatteryPlan& battery,
                                        std::span<const Parent> parents, Range range, Reduce reduction_for) {
  std::vector<Reduction> reductions(parents.size());
  std::vector<PartialResult> results(parents.size());
  std::vector<Request> requests;
  for (std::size_t i = 0; i < parents.size(); ++i) {
    reductions[i] = reduction_for(parents[i]);
    requests.push_back(
        {&parents[i].replicates, range.first, static_cast<std::uint32_t>(range.count), &reductions[i], &results[i]});
  }
  processor.run_to_the_end(battery, requests);
  return results;
}

/// Only `combined` needs the replicates held. Returns the number of capped draws.
std::uint64_t rank_parents(Processor& processor, const BatteryPlan& battery, const BootstrapEach& loop,
                           std::span<Parent> parents) {
  const std::vector<Tail>& tails = loop.tests.tails;
  std::uint64_t capped = 0;
  std::uint64_t done = 0;
  if (loop.tests.combined) {
    done = std::min(loop.replicates, kMostHeldReplicates);
    std::vector<PartialResult> results =
        run_for_each(processor, battery, parents, {0, done}, [&](const Parent& parent) {
          return RankObserved{tails, true, parent.statistics};
        });
    for (std::size_t i = 0; i < parents.size(); ++i) {
      parents[i].ranks = std::move(results[i].as<Ranks>());
      parents[i].combined = combined_p_value(parents[i].ranks, 0, parents[i].statistics, tails);
      capped += results[i].capped;
    }
  }
  for (; done < loop.replicates; done += processor.full_batch()) {
    const Range range{done, std::min<std::uint64_t>(loop.replicates - done, processor.full_batch())};
    std::vector<PartialResult> results = run_for_each(processor, battery, parents, range, [&](const Parent& parent) {
      return exceedance_rules(parent.statistics, tails.size());
    });
    for (std::size_t i = 0; i < parents.size(); ++i) {
      add_exceedances(results[i].as<Rejections>(), parents[i].ranks);
      capped += results[i].capped;
    }
  }
  return capped;
}

void decide(const SelectCriticalValues& tests, const Parent& parent, Rejections& rejections) {
  for (std::size_t t = 0; t <= tests.tails.size(); ++t) {
    const double p = t < tests.tails.size()
                         ? p_value_of(parent.statistics[t], parent.ranks.exceedances[t], tests.tails[t]).value
                         : parent.combined.value;
    if (std::isnan(p)) continue;
    ++rejections.defined[t];
    for (std::size_t i = 0; i < tests.alphas.size(); ++i)
      rejections.counts[t * tests.alphas.size() + i] += p <= tests.alphas[i] ? 1U : 0U;
  }
}

std::vector<ColumnSpec> columns_of_fit(const Draw& draw, kernels::Model model) {
  if (draw.rows() != nullptr) return parameter_columns(*draw.rows()->model);
  if (draw.hypothesis) return FittedSummary::columns();
  return {{kernels::StatisticId::total}, ColumnSpec::parameter(model, 0), ColumnSpec::parameter(model, 1)};
}

SampleSource source_for(const BootstrapEach& loop, const Draw& draw, const ValueMatrix& fits, std::size_t sample) {
  std::vector<double> fit(fits.columns());
  for (std::size_t column = 0; column < fit.size(); ++column) fit[column] = fits.at(sample, column);
  if (draw.rows() != nullptr) return replicates_of(*draw.rows(), std::move(fit), loop.is_conditional);
  if (draw.hypothesis) return replicate_source(*draw.hypothesis, FittedSummary::from(fit), draw.n, loop.is_conditional);
  return loop.is_conditional ? SampleSource(GivenTotal{fit[0]}) : FromModel{loop.model, {fit[1], fit[2]}};
}

}  // namespace

void bootstrap_each(Processor& processor, const BatteryPlan& battery, const Request& request,
                    const BootstrapEach& loop) {
  const std::size_t tests = loop.tests.tails.size();
  const Draw& draw = *request.draw;
  PartialResult& result = *request.result;
  const BatteryPlan fitting(columns_of_fit(draw, loop.model));
  const ValueMatrix observed = processor.values(battery, draw, request.first, request.count, &result.capped);
  const ValueMatrix fits = processor.values(fitting, draw, request.first, request.count);

  result.samples += request.count;
  auto& rejections = result.as<Rejections>();
  rejections.defined.resize(tests + 1);
  rejections.counts.resize((tests + 1) * loop.tests.alphas.size());
  std::vector<Parent> parents;
  for (std::size_t i = 0; i < request.count; ++i) {
    std::vector<double> statistics(tests);
    for (std::size_t t = 0; t < tests; ++t) statistics[t] = observed.at(i, t);
    if (std::ranges::any_of(statistics, kernels::is_defined)) {
      parents.push_back(
          {{source_for(loop, draw, fits, i), draw.n, loop.key, std::nullopt, request.first + i, draw.hypothesis},
           std::move(statistics)});
    }
    if (i + 1 < request.count && parents.size() * loop.replicates < processor.full_batch()) continue;
    result.capped += rank_parents(processor, battery, loop, parents);
    for (const Parent& parent : parents) decide(loop.tests, parent, rejections);
    parents.clear();
  }
}

}  // namespace poissonity
