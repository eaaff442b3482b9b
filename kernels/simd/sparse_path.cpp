#include "kernels/simd/sparse_path.hpp"

#include "kernels/data/sparse_histogram.hpp"
#include "kernels/data/streamed_sample.hpp"
#include "kernels/extension.hpp"
#include "kernels/sources/histograms.hpp"
#include "kernels/statistics/battery.hpp"

namespace poissonity::kernels {

SparseSample draw_sparse(const SampleRange& range, const Source& source, StreamKey key, std::uint64_t item, bool refits,
                         double* pairs, int capacity) {
  SparseHistogram histogram(pairs, capacity);
  draw(Stream<double>(range, key, item), source, range.n, histogram);
  if (histogram.overflowed()) return {.rows = -1};
  histogram.drop_empty_rows();
  const Counts<double, SparseHistogram> counts(histogram, range.n);
  const Parameters<double> fit = refits ? fit_model(counts, range.refit) : Parameters<double>();
  return {histogram.rows(), counts.mean, counts.smallest, counts.largest, histogram.capped(source.cap), fit};
}

void evaluate_sparse(double* pairs, int rows, double n, const Battery& battery, double* values, std::size_t stride) {
  StreamedSample<SparseHistogram, Scaled> sample(
      Counts<double, SparseHistogram>(SparseHistogram::holding(pairs, rows), n));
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
