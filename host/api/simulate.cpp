#include <cmath>

#include "host/api/simulation.hpp"
#include "host/api/true_means.hpp"
#include "host/backends/cost.hpp"
#include "host/experiment/histogram_sampler.hpp"
#include "host/experiment/row_memory.hpp"
#include "host/support/counter.hpp"
#include "host/support/text.hpp"
#include "kernels/simd/engine.hpp"

namespace poissonity {

namespace {

HistogramSampler::Drawn histogram_of(const std::vector<double>& counts) {
  Counter counter;
  for (const double count : counts) counter.add(static_cast<std::int64_t>(count), 1);
  HistogramSampler::Drawn drawn;
  for (const auto& [value, count] : counter.frequencies())
    drawn.pairs.insert(drawn.pairs.end(), {static_cast<double>(value), static_cast<double>(count)});
  return drawn;
}

}  // namespace

Simulation::Simulation(const SimulateOptions& options) : options_(options) {
  std::vector<std::string> warnings;
  const auto design = true_means_of(options.design, std::span(&options.n, options.n != 0 ? 1 : 0), warnings);
  if (design) options_.n = design->rows.fit.rows;
  check_n(options_.n);
  check_simulations("samples", options.samples);
  if (options.skip < 0 || options.skip > kMaxSimulations - options.samples)
    refuse("skip is {}, but must be from 0 to 1e12 less the samples", options.skip);
  const RowScope scope = design ? design->rows.scope() : RowScope();
  tests_ =
      parse_single_tests(options.tests, options_.execution.statistics, "simulate", nullptr, design ? &scope : nullptr);
  const auto law = design ? nullptr : PreparedLaw::of(parse_law(options.alternative));
  groups_ = group_by_null(tests_);
  double seconds = 0;
  for (NullGroup& group : groups_) {
    draws_.push_back(design ? design->samples(parse_row_alternative(options.alternative), options.seed)
                            : Draw::alternative(law, static_cast<double>(options.n), options.seed, group.null));
    std::vector<ColumnSpec> columns = group.battery->specs();
    columns.push_back(design ? ColumnSpec::fact(kernels::RowStatistic::total)
                             : ColumnSpec{kernels::StatisticId::total});
    group.battery = make_battery(std::move(columns));
    // Histograms are drawn on this thread.
    if (!options.histograms)
      seconds += cpu_seconds(*group.battery, draws_.back(), static_cast<double>(options.samples));
  }
  scheduler_.emplace(options.execution, seconds);
  scheduler_->warn_of_unused_files(tests_);
  for (const std::string& message : warnings) scheduler_->warn(message);
}

void Simulation::draw_histograms(SimulateResult& result) {
  const Draw& draw = draws_.front();
  HistogramSampler sampler;
  RowMemory rows;
  const kernels::SampleRange range = draw.range(0, 0);
  Clock::time_point next_check = Clock::now();
  for (SimulatedSample& sample : result.samples) {
    if (options_.execution.cancelled && Clock::now() >= next_check) {
      if (options_.execution.cancelled()) throw Cancelled("the run was cancelled");
      next_check = Clock::now() + std::chrono::milliseconds(50);
    }
    const auto item = static_cast<std::uint64_t>(sample.number - 1);
    const HistogramSampler::Drawn drawn =
        draw.rows() != nullptr ? histogram_of(rows.counts_of(draw, item)) : sampler.sample(range, item);
    double total = 0;
    for (std::size_t i = 0; i < drawn.pairs.size(); i += 2) {
      sample.frequencies.push_back(
          {static_cast<std::int64_t>(drawn.pairs[i]), static_cast<std::int64_t>(drawn.pairs[i + 1])});
      total += drawn.pairs[i] * drawn.pairs[i + 1];
    }
    sample.mean = total / draw.n;
    scheduler_->count_capped(static_cast<std::int64_t>(drawn.capped));
  }
}

void Simulation::evaluate_group(const NullGroup& group, const Draw& draw, std::uint64_t skip, SimulateResult& result) {
  const std::uint64_t first = skip / kernels::kMostLanes * kernels::kMostLanes;
  std::deque<ExperimentJob> jobs;
  jobs.emplace_back(Range{first, skip - first + result.samples.size()}, [&] {
    return Experiment{draw, group.battery, KeepValues()};
  });
  scheduler_->run(jobs, "samples");
  for (const ValueMatrix& piece : jobs[0].result().as<ValuePieces>().pieces) {
    for (std::uint64_t i = std::max(piece.first, skip) - piece.first; i < piece.count; ++i) {
      SimulatedSample& sample = result.samples[piece.first + i - skip];
      sample.statistics.resize(result.tests.size());
      for (std::size_t t = 0; t < group.tests.size(); ++t) {
        if (!std::isnan(piece.at(i, t))) sample.statistics[group.members[t]] = piece.at(i, t) + 0.0;
      }
      const double total = piece.at(i, group.tests.size());
      sample.mean = std::isnan(total) ? 0 : total / draw.n;
    }
  }
}

SimulateResult Simulation::part(std::int64_t skip, std::int64_t samples) {
  SimulateResult result{std::string(trim(options_.alternative)), options_.n, options_.histograms};
  result.seed = options_.seed;
  result.samples.resize(static_cast<std::size_t>(samples));
  for (std::size_t i = 0; i < result.samples.size(); ++i)
    result.samples[i].number = skip + static_cast<std::int64_t>(i) + 1;
  if (options_.histograms) {
    draw_histograms(result);
    return result;
  }
  for (const TestSpec& test : tests_) {
    result.tests.push_back(test.label);
    result.names.push_back(test.name());
  }
  for (std::size_t g = 0; g < groups_.size(); ++g)
    evaluate_group(groups_[g], draws_[g], static_cast<std::uint64_t>(skip), result);
  return result;
}

SimulateResult simulate(const SimulateOptions& options) {
  Simulation simulation(options);
  SimulateResult result = simulation.part(options.skip, options.samples);
  result.run = simulation.finish();
  return result;
}

}  // namespace poissonity
