#include <algorithm>

#include "host/backends/recount.hpp"
#include "host/verify/checks.hpp"

namespace poissonity::verification {

std::vector<VerifyRow> check_reductions(Scheduler& candidate, const VerifyOptions& options) {
  // Enough for many blocks and for many tiles of a scan, and not a whole number of either.
  constexpr std::uint64_t kSamples = 3001;
  std::vector<ColumnSpec> columns = columns_of(parse_tests("ks,dispersion,pearson(1)"));
  columns.insert(columns.begin(), {kernels::StatisticId::total});
  const SharedBattery battery = make_battery(std::move(columns));
  // Ties and undefined values abound in the first, and are rare in the second.
  const auto sparse = PreparedLaw::of(parse_law("negative_binomial(1,0.7)"));
  const std::vector<Work> works{{battery, Draw::warp(sparse, 9, options.seed, kernels::Family::poisson)},
                                {battery, Draw::null(kernels::Family::poisson, 4, 0, 30, options.seed)}};
  const std::vector<ValueBlock> values = values_apart(candidate, works, kSamples);

  const std::string names[] = {"warp speed", "warp speed, by total", "a null", "a null, by total"};
  std::vector<std::vector<RecountOutcome>> outcomes(std::size(names));
  std::vector<Job> jobs;
  for (std::size_t i = 0; i < outcomes.size(); ++i) {
    const Work work{battery, works[i / 2].draw, Keep::sieved,
                    exacting_sieve(values[i / 2], i % 2 == 0 ? std::nullopt : std::optional(0))};
    const auto compare = [&, i, sieve = work.sieve](Tally& tally) {
      outcomes[i] = recount(sieve, values[i / 2], tally);
      return std::vector<double>();
    };
    jobs.push_back(single_stage_job(
        {0, kSamples}, [work] { return Work(work); }, compare));
  }
  candidate.run(jobs, "verifying");

  std::vector<VerifyRow> rows(outcomes[0].size());
  for (std::size_t i = 0; i < outcomes.size(); ++i) {
    for (std::size_t r = 0; r < rows.size(); ++r) {
      const RecountOutcome& outcome = outcomes[i][r];
      rows[r].test = "reduction: " + outcome.what;
      for (std::int64_t k = 0; k < outcome.compared; ++k) record(rows[r], k < outcome.mismatches ? 1 : 0, names[i]);
    }
  }
  return rows;
}

}  // namespace poissonity::verification
