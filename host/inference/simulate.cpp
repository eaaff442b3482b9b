#include "poissonity/simulate.hpp"

#include <cmath>

#include "host/inference/checks.hpp"
#include "host/scheduler/scheduler.hpp"
#include "host/support/text.hpp"
#include "kernels/simd/engine.hpp"

namespace poissonity {
namespace {

void draw_histograms(const SimulateOptions& options, const Draw& draw, SimulateResult& result) {
  HistogramSampler sampler;
  const kernels::Segment segment = draw.segment(0, 0);
  Clock::time_point next_check = Clock::now();
  for (SimulatedSample& sample : result.samples) {
    if (options.execution.cancelled && Clock::now() >= next_check) {
      if (options.execution.cancelled()) throw Cancelled("the run was cancelled");
      next_check = Clock::now() + std::chrono::milliseconds(50);
    }
    const HistogramSampler::Drawn drawn = sampler.sample(segment, static_cast<std::uint64_t>(sample.number - 1));
    double total = 0;
    for (std::size_t i = 0; i < drawn.pairs.size(); i += 2) {
      sample.frequencies.push_back(
          {static_cast<std::int64_t>(drawn.pairs[i]), static_cast<std::int64_t>(drawn.pairs[i + 1])});
      total += drawn.pairs[i] * drawn.pairs[i + 1];
    }
    sample.mean = total / draw.n;
    result.run.capped_draws += static_cast<std::int64_t>(drawn.capped);
  }
}

void evaluate_group(Scheduler& scheduler, const SimulateOptions& options, const NullGroup& group, const Draw& draw,
                    SimulateResult& result) {
  std::vector<ColumnSpec> columns = group.battery->specs();
  columns.push_back({kernels::StatisticId::total});
  const SharedBattery battery = make_battery(std::move(columns));
  const auto skip = static_cast<std::uint64_t>(options.skip);
  const std::uint64_t first = skip / kernels::kMostLanes * kernels::kMostLanes;
  const auto copy_out = [&](Tally& tally) {
    for (const ValueBlock& block : tally.blocks) {
      for (std::uint64_t i = std::max(block.first, skip) - block.first; i < block.count; ++i) {
        SimulatedSample& sample = result.samples[block.first + i - skip];
        sample.statistics.resize(result.tests.size());
        for (std::size_t t = 0; t < group.tests.size(); ++t) {
          if (!std::isnan(block.at(i, t))) sample.statistics[group.members[t]] = block.at(i, t) + 0.0;
        }
        const double total = block.at(i, group.tests.size());
        sample.mean = std::isnan(total) ? 0 : total / draw.n;
      }
    }
    return std::vector<double>();
  };
  scheduler.run({single_stage_job(
                    {first, skip - first + result.samples.size()},
                    [&] {
                      return Work{battery, draw, Keep::values};
                    },
                    copy_out)},
                "samples");
}

}  // namespace

SimulateResult simulate(const SimulateOptions& options) {
  check_n(options.n);
  check_simulations("samples", options.samples);
  if (options.skip < 0 || options.skip > kMaxSimulations - options.samples)
    refuse("skip is {}, but must be from 0 to 1e12 less the samples", options.skip);
  const std::vector<TestSpec> tests = parse_single_tests(options.tests, options.execution.statistics, "simulate");
  const auto law = PreparedLaw::of(parse_law(options.alternative));
  const std::vector<NullGroup> groups = group_by_null(tests);
  std::vector<Draw> draws;
  draws.reserve(groups.size());
  for (const NullGroup& group : groups)
    draws.push_back(Draw::alternative(law, static_cast<double>(options.n), options.seed, group.null));

  Scheduler scheduler(options.execution);
  SimulateResult result{std::string(trim(options.alternative)), options.n, options.histograms};
  result.seed = options.seed;
  result.samples.resize(static_cast<std::size_t>(options.samples));
  for (std::size_t i = 0; i < result.samples.size(); ++i)
    result.samples[i].number = options.skip + static_cast<std::int64_t>(i) + 1;
  if (options.histograms) {
    draw_histograms(options, draws.front(), result);
    scheduler.count_capped(result.run.capped_draws);
  } else {
    for (const TestSpec& test : tests) result.tests.push_back(test.label);
    for (std::size_t g = 0; g < groups.size(); ++g) evaluate_group(scheduler, options, groups[g], draws[g], result);
  }
  result.run = scheduler.finish();
  return result;
}

}  // namespace poissonity
