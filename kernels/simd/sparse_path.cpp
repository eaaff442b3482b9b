#include "kernels/simd/sparse_path.hpp"

#include "kernels/extension.hpp"
#include "kernels/random/histograms.hpp"
#include "kernels/sample/sparse_tally.hpp"
#include "kernels/sample/streamed_sample.hpp"
#include "kernels/statistics/battery.hpp"

namespace poissonity::kernels {

SparseSample draw_sparse(const Segment& segment, const Source& source, Key key, std::uint64_t item, Family refit,
                         double* pairs, int capacity) {
  SparseTally tally(pairs, capacity);
  draw(Stream<double>(segment, key, item), source, segment.n, tally);
  if (tally.overflowed()) return {.rows = -1};
  tally.drop_empty_rows();
  const Counts<double, SparseTally> counts(tally, segment.n);
  const NullFit<double> null = fit_null(counts, refit);
  return {tally.rows(), counts.mean, counts.smallest, counts.largest, tally.capped(source.cap), null.a, null.b};
}

void evaluate_sparse(double* pairs, int rows, double n, const Battery& battery, double* values, std::size_t stride) {
  StreamedSample<SparseTally, Scaled> sample(Counts<double, SparseTally>(SparseTally::holding(pairs, rows), n));
  if (battery.needs != Needs::counts && sample.total > 0) sample.fit();
  for (int i = 0; i < battery.size; ++i) {
    const Column& column = battery.columns[i];
    double value = kUndefined;
    if (sample.total > 0) {
      value = column.id == StatisticId::custom ? column.extension->sparse(&sample)
                                               : built_in_statistic<kEveryClass>(sample, column);
    }
    values[static_cast<std::size_t>(column.position) * stride] = value;
  }
}

}  // namespace poissonity::kernels
