// The part of sparse_path.hpp that serves families.
#include "kernels/simd/sparse_path.hpp"
#include "kernels/sources/class_histogram.hpp"
#include "kernels/statistics/class_battery.hpp"

namespace poissonity::kernels {

SparseSample draw_sparse_under_family(const SampleRange& range, std::uint64_t item, const Member<double>* parent,
                                      double* pairs, int capacity) {
  SparseHistogram histogram(pairs, capacity);
  draw_under_family(range, item, parent, histogram);
  if (histogram.overflowed()) return {.rows = -1};
  histogram.drop_empty_rows();
  if (histogram.rows() == 0) return {};
  return {.rows = histogram.rows(),
          .smallest = histogram.value(0),
          .largest = histogram.value(histogram.rows() - 1),
          .capped = parent == nullptr ? histogram.capped(range.source.cap) : 0};
}

Member<double> evaluate_sparse_under_family(double* pairs, int rows, double n, const ClassNull& null,
                                            const Battery& battery, double* values, std::size_t stride) {
  if (battery.size == 0) {
    const ClassSample<double, SparseHistogram> sample{SparseHistogram::holding(pairs, rows), null.classes, n};
    return fit_family(sample, tally_from(sample, null.classes.start), null);
  }
  return fit_and_evaluate<double>(SparseHistogram::holding(pairs, rows), null, n, true, battery, values, stride);
}

}  // namespace poissonity::kernels
