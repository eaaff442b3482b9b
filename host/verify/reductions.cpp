#include <algorithm>

#include "host/backends/recount.hpp"
#include "host/verify/checks.hpp"

namespace poissonity::verification {
namespace {

struct Stream {
  std::string name;
  Draw draw;
};

/// Each reduction runs on all the streams together, as in a study.
void recount_all(Scheduler& candidate, const SharedBattery& battery, const std::vector<Stream>& streams,
                 std::vector<Reduction> (*reductions_for)(const ValueMatrix&), std::vector<VerifyRow>& rows) {
  // Enough for many blocks and for several tiles of a sort, and not a whole number of either.
  constexpr std::uint64_t kSamples = 3001;
  std::vector<Experiment> experiments;
  experiments.reserve(streams.size());
  for (const Stream& stream : streams) experiments.push_back({stream.draw, battery});
  const std::vector<ValueMatrix> values = values_apart(candidate, experiments, kSamples);
  std::vector<std::vector<Reduction>> reductions;
  std::ranges::transform(values, std::back_inserter(reductions), reductions_for);
  for (std::size_t kind = 0; kind < reductions[0].size(); ++kind) {
    for (std::size_t i = 0; i < streams.size(); ++i) experiments[i].reduction = reductions[i][kind];
    std::vector<PartialResult> results = results_of(candidate, experiments, kSamples);
    for (std::size_t i = 0; i < streams.size(); ++i) {
      for (const RecountOutcome& outcome : recount(experiments[i].reduction, values[i], results[i])) {
        auto row = std::ranges::find(rows, "reduction: " + outcome.what, &VerifyRow::test);
        if (row == rows.end()) row = rows.insert(row, {.test = "reduction: " + outcome.what});
        for (std::int64_t k = 0; k < outcome.compared; ++k)
          record(*row, k < outcome.mismatches ? 1 : 0, streams[i].name);
      }
    }
  }
}

}  // namespace

std::vector<VerifyRow> check_reductions(Scheduler& candidate, const VerifyOptions& options) {
  std::vector<ColumnSpec> columns = columns_of(parse_tests("ks,dispersion,pearson(1)"));
  columns.insert(columns.begin(), {kernels::StatisticId::total});
  const SharedBattery battery = make_battery(columns);
  // Ties and undefined values abound in the first two, and are rare in the third.
  const Stream warp{"warp speed", Draw::warp(PreparedLaw::of(parse_law("negative_binomial(1,0.7)")), 9, options.seed,
                                             kernels::Model::poisson)};
  const Stream tied{"a null with ties", Draw::poisson(0.4, 9, options.seed)};
  const Stream smooth{"a null", Draw::poisson(4, 30, options.seed)};

  std::vector<VerifyRow> rows;
  recount_all(candidate, battery, {warp, smooth}, exacting_counts, rows);
  recount_all(candidate, battery, {tied, smooth}, exacting_ranks, rows);
  recount_all(
      candidate, make_battery({columns[0]}), {tied, smooth},
      [](const ValueMatrix&) { return std::vector<Reduction>{FindDistinct()}; }, rows);
  return rows;
}

}  // namespace poissonity::verification
