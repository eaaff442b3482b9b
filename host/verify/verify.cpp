#include <algorithm>

#include "host/support/text.hpp"
#include "host/verify/checks.hpp"

namespace poissonity {

std::vector<ValueBlock> verification::values_of(Scheduler& scheduler, std::span<const Work> works,
                                                std::uint64_t samples) {
  const auto in_order = [samples](Tally& tally) {
    const std::size_t columns = tally.blocks.at(0).values.size() / tally.blocks[0].count;
    std::vector<double> values(columns * samples);
    for (const ValueBlock& block : tally.blocks) {
      for (std::size_t column = 0; column < columns; ++column)
        std::ranges::copy(block.column(column), &values[column * samples + block.first]);
    }
    tally.capped = 0;  // a comparison is not affected by them
    return values;
  };
  std::vector<Job> jobs;
  for (const Work& work : works) {
    const auto for_values = [&work] { return Work{work.battery, work.draw, Keep::values}; };
    jobs.push_back(single_stage_job({0, samples}, for_values, in_order));
  }
  std::vector<ValueBlock> blocks;
  for (std::vector<double>& values : scheduler.run(jobs, "verifying"))
    blocks.push_back({0, samples, std::move(values)});
  return blocks;
}

std::vector<ValueBlock> verification::values_apart(Scheduler& scheduler, std::span<const Work> works,
                                                   std::uint64_t samples) {
  std::vector<ValueBlock> blocks;
  for (const Work& work : works) blocks.push_back(std::move(values_of(scheduler, {&work, 1}, samples)[0]));
  return blocks;
}

void verification::record(VerifyRow& row, double error, const std::string& name) {
  ++row.compared;
  row.mismatches += error <= row.tolerance ? 0 : 1;
  if (error <= row.worst_error) return;
  row.worst_error = error;
  row.worst_case = name;
}

VerifyResult verify(const VerifyOptions& options) {
  constexpr std::int64_t kMostSamples = 100'000;
  if (options.samples < 1 || options.samples > kMostSamples)
    refuse("samples is {}, but verify takes from 1 to {} for each of its cases", options.samples,
           grouped(kMostSamples));
  const std::string every_test = "all,mixed_gamma,mixed_gamma_limit,mixed_uniform,mixed_stable,mixed_stable_damped";
  const std::vector<TestSpec> tests =
      parse_single_tests(options.tests.empty() ? every_test : options.tests, options.execution.statistics, "verify");
  Scheduler candidate(options.execution);

  VerifyResult result{.rows = verification::check_statistics(candidate, options, tests), .seed = options.seed};
  for (const auto check : {verification::check_fits, verification::check_samplers, verification::check_reductions}) {
    for (VerifyRow& row : check(candidate, options)) {
      if (options.tests.empty() || row.mismatches > 0) result.rows.push_back(std::move(row));
    }
  }
  result.passed = std::ranges::all_of(result.rows, [](const VerifyRow& row) { return row.mismatches == 0; });
  result.run = candidate.finish();
  return result;
}

}  // namespace poissonity
