#include <algorithm>

#include "host/support/text.hpp"
#include "host/verify/checks.hpp"

namespace poissonity {

namespace {

/// A comparison is not affected by capped draws, so they get no warning.
class ComparedJob final : public SingleStageJob {
 public:
  ComparedJob(const Experiment& experiment, std::uint64_t samples, PartialResult& result)
      : SingleStageJob({0, samples}), experiment_(experiment), result_(result) {}

  [[nodiscard]] Experiment experiment() const override { return experiment_; }

 private:
  void conclude(PartialResult& result) override { result_ = std::exchange(result, {}); }

  const Experiment& experiment_;
  PartialResult& result_;
};

}  // namespace

std::vector<PartialResult> verification::results_of(Scheduler& scheduler, std::span<const Experiment> experiments,
                                                    std::uint64_t samples) {
  std::vector<PartialResult> results(experiments.size());
  std::deque<ComparedJob> jobs;
  for (std::size_t i = 0; i < experiments.size(); ++i) jobs.emplace_back(experiments[i], samples, results[i]);
  scheduler.run(jobs, "verifying");
  return results;
}

std::vector<ValueMatrix> verification::values_of(Scheduler& scheduler, std::span<const Experiment> experiments,
                                                 std::uint64_t samples) {
  std::vector<ValueMatrix> values;
  for (PartialResult& result : results_of(scheduler, experiments, samples))
    values.push_back(std::move(result.as<ValuePieces>()).joined());
  return values;
}

std::vector<ValueMatrix> verification::values_apart(Scheduler& scheduler, std::span<const Experiment> experiments,
                                                    std::uint64_t samples) {
  std::vector<ValueMatrix> values;
  for (const Experiment& one : experiments) values.push_back(std::move(values_of(scheduler, {&one, 1}, samples)[0]));
  return values;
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
  std::string every_test =
      "all,mixed_gamma,mixed_gamma_limit,mixed_uniform,mixed_stable,mixed_stable_damped,"
      "puig_weiss_1,puig_weiss_2,puig_weiss_sup,stein_chen,baringhaus_henze(5)";
  for (const Statistic& statistic : options.execution.statistics) {
    if (statistic.file) every_test += "," + statistic.name;
  }
  const std::vector<TestSpec> tests =
      parse_single_tests(options.tests.empty() ? every_test : options.tests, options.execution.statistics, "verify");
  // However short the run, it is a GPU that most needs verifying.
  Scheduler candidate(options.execution, kInfinity);

  VerifyResult result{.rows = verification::check_statistics(candidate, options, tests), .seed = options.seed};
  for (const auto check : {verification::check_fits, verification::check_families, verification::check_rows,
                           verification::check_samplers, verification::check_reductions}) {
    for (VerifyRow& row : check(candidate, options)) {
      if (options.tests.empty() || row.mismatches > 0) result.rows.push_back(std::move(row));
    }
  }
  result.passed = std::ranges::all_of(result.rows, [](const VerifyRow& row) { return row.mismatches == 0; });
  result.run = candidate.finish();
  return result;
}

}  // namespace poissonity
