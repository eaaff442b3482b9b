#include "host/scheduler/job_record.hpp"

#include <algorithm>

#include "host/scheduler/job.hpp"
#include "host/support/overloaded.hpp"

namespace poissonity {

void write_record(Writer& writer, JobStatus status, const PartialResult& result, const std::vector<double>& notes,
                  const std::vector<Range>& pending) {
  const JobRecord empty;
  const auto write = [&](const WindowContents& windows, const std::vector<std::uint64_t>& rejections,
                         const ValuePieces& values) {
    writer(status, result.samples, result.capped, windows, rejections, values, notes, pending);
  };
  match(
      result.reduced, [&](const std::monostate&) { write({}, {}, {}); },
      [&](const ValuePieces& values) { write({}, {}, values); },
      [&](const DistinctValues& distinct) {
        write({{0}, {0}, {distinct.values}}, {}, {});
      },
      [&](const Rejections& rejections) { write({rejections.defined}, rejections.counts, {}); },
      [&](const WindowContents& windows) { write(windows, {}, {}); }, [&](const CriticalValues&) { writer(empty); },
      [&](const Ranks&) { writer(empty); });
}

PartialResult result_in(JobRecord&& record, const Experiment& experiment) {
  PartialResult result{record.samples, record.capped};
  if (record.samples == 0) return result;
  const std::size_t columns = experiment.battery->width() * experiment.draw.generations();
  WindowContents& windows = record.windows;
  const auto require = [](bool holds) {
    if (!holds) refuse_notes();
  };
  const auto take_values = [&] {
    std::uint64_t samples = 0;
    for (const ValueMatrix& piece : record.values.pieces) {
      require(piece.columns() == columns);
      samples += piece.count;
    }
    require(samples == record.samples);
    result.reduced = std::move(record.values);
  };
  const auto take_rejections = [&](std::size_t defined, std::size_t counts) {
    require(windows.defined.size() == defined && record.rejections.size() == counts);
    result.reduced = Rejections{std::move(windows.defined), std::move(record.rejections)};
  };
  match(
      experiment.reduction, [&](const KeepValues&) { take_values(); },
      [&](const SelectCriticalValues&) { take_values(); }, [&](const RankObserved&) { take_values(); },
      [&](const FindDistinct&) {
        require(windows.inside.size() == 1);
        result.reduced = DistinctValues{std::move(windows.inside[0])};
      },
      [&](const CountRejections& counting) { take_rejections(columns, counting.counts()); },
      [&](const BootstrapEach& loop) { take_rejections(columns + 1, (columns + 1) * loop.tests.alphas.size()); },
      [&](const KeepWindows& keeping) {
        require(windows.defined.size() == columns && windows.above.size() == keeping.windows.size() &&
                windows.inside.size() == keeping.windows.size());
        result.reduced = std::move(windows);
      });
  return result;
}

}  // namespace poissonity
