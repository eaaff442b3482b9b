#include "kernels/simd/sparse_path.hpp"

#include "kernels/data/fitted_sample.hpp"
#include "kernels/data/sparse_histogram.hpp"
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
  FittedSample<double, SparseHistogram, Scaled> sample(
      Counts<double, SparseHistogram>(SparseHistogram::holding(pairs, rows), n));
  const auto put = [&](const Column& column, double value) {
    values[static_cast<std::size_t>(column.position) * stride] = value;
  };
  const Column* const end = battery.columns + battery.size;
  if (sample.total == 0) {
    for (const Column* column = battery.columns; column != end; ++column) put(*column, kUndefined);
    return;
  }
  if (battery.needs_the_fit) sample.fit();
  for (const Column* run = battery.columns; run != end; run += run->run_length)
    run->id == StatisticId::custom ? put(*run, run->extension->sparse(&sample, run->constants))
                                   : evaluate_run<kEveryClass>(sample, run, put);
}

}  // namespace poissonity::kernels
