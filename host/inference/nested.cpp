// The textbook double loop: each sample gets replicates of its own.
#include <algorithm>
#include <cmath>

#include "host/inference/ranked_null.hpp"
#include "host/scheduler/work.hpp"

namespace poissonity {
namespace {

Draw replicates_of(const Work& work, std::uint64_t sample, double total, double a, double b) {
  const NestedBootstrap& nested = work.nested;
  return {.kind = nested.conditional ? kernels::SourceKind::conditional : kernels::SourceKind::parametric,
          .family = nested.family,
          .a = nested.conditional ? total : a,
          .b = b,
          .n = work.draw.n,
          .key = nested.key,
          .of_replicates = true,
          .parent = sample};
}

struct Bootstrap {
  Draw draw;
  std::vector<double> observed;
  std::vector<Exceedances> counts;
  std::vector<ValueBlock> for_combined{};
};

/// Runs the replicates of several samples together, so that a GPU gets full launches.
void replicate(Processor& processor, const Work& work, std::span<Bootstrap> samples, Tally& tally) {
  constexpr std::uint64_t kAtOnce = 50'000;  // it divides kMostCombinedReplicates, and is a whole number of lane groups
  for (std::uint64_t first = 0; first < work.nested.replicates; first += kAtOnce) {
    const auto count = static_cast<std::uint32_t>(std::min(kAtOnce, work.nested.replicates - first));
    std::vector<Tally> results(samples.size());
    std::vector<Request> requests;
    for (std::size_t i = 0; i < samples.size(); ++i)
      requests.push_back({&samples[i].draw, first, count, nullptr, &results[i]});
    processor.run(*work.battery, requests);
    for (std::size_t i = 0; i < samples.size(); ++i) {
      tally.capped += results[i].capped;
      for (ValueBlock& block : results[i].blocks) {
        for (std::size_t t = 0; t < samples[i].counts.size(); ++t)
          samples[i].counts[t].add(samples[i].observed[t], block.column(t));
        if (work.nested.combined && first < kMostCombinedReplicates)
          samples[i].for_combined.push_back(std::move(block));
      }
    }
  }
}

void decide(const NestedBootstrap& nested, const Bootstrap& sample, Tally& tally) {
  std::vector<double> p_values;
  for (std::size_t t = 0; t < nested.tails.size(); ++t)
    p_values.push_back(std::isnan(sample.observed[t]) ? kNotDefined : sample.counts[t].p_value(nested.tails[t]));
  const std::span<const double> observed = sample.observed;
  if (nested.combined)
    p_values.push_back(RankedNull(sample.for_combined, nested.tails).combine({&observed, 1})[0].p_value);
  for (std::size_t t = 0; t < p_values.size(); ++t) {
    if (std::isnan(p_values[t])) continue;
    ++tally.defined[t];
    for (std::size_t i = 0; i < nested.levels.size(); ++i)
      tally.rejections[t * nested.levels.size() + i] += p_values[t] <= nested.levels[i] ? 1U : 0U;
  }
}

}  // namespace

void run_nested_bootstrap(Processor& processor, const Work& work, Range range, Tally& tally) {
  const NestedBootstrap& nested = work.nested;
  const std::size_t tests = nested.tails.size();
  const auto count = static_cast<std::uint32_t>(range.count);
  const auto family = static_cast<double>(nested.family);
  const BatteryPlan fit({{kernels::StatisticId::total},
                         {kernels::StatisticId::null_parameter, family, 0},
                         {kernels::StatisticId::null_parameter, family, 1}});
  const ValueBlock observed = processor.values(*work.battery, work.draw, range.first, count, &tally.capped);
  const ValueBlock nulls = processor.values(fit, work.draw, range.first, count);

  tally.samples += range.count;
  tally.defined.resize(tests + 1);
  tally.rejections.resize((tests + 1) * nested.levels.size());
  std::vector<Bootstrap> samples;
  for (std::size_t i = 0; i < count; ++i) {
    std::vector<double> values;
    for (std::size_t t = 0; t < tests; ++t) values.push_back(observed.at(i, t));
    if (!std::ranges::all_of(values, [](double value) { return std::isnan(value); })) {
      samples.push_back({replicates_of(work, range.first + i, nulls.at(i, 0), nulls.at(i, 1), nulls.at(i, 2)),
                         std::move(values), std::vector<Exceedances>(tests)});
    }
    if (i + 1 < count && samples.size() * nested.replicates < processor.full_batch()) continue;
    replicate(processor, work, samples, tally);
    for (const Bootstrap& sample : samples) decide(nested, sample, tally);
    samples.clear();
  }
}

}  // namespace poissonity
