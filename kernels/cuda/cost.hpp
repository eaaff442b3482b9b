// Estimates, on the high side, of the instructions that one GPU thread spends on a sample. They bound a launch's time.
// The constants come from counting nvcc's PTX, and tests/ptx/kernel_test.cpp holds them to it.
#pragma once

#include "kernels/cuda/tuning.hpp"
#include "kernels/sources/histograms.hpp"

namespace poissonity::kernels::cuda {

/// The most that may be spent, in estimated instructions.
struct Budget {
  double per_sample = 0;
  double per_batch = 0;
};

/// The part of a batch's budget that the sparse kernel may take. Its estimates are close, and its warps diverge.
constexpr double kSparseShare = 0x1p-4;

/// What a battery's statistics cost together.
struct EvaluationCost {
  double per_cell = 0;     ///< of a walk over the fitted law
  double per_row = 0;      ///< of the histogram
  double per_start = 0;    ///< for each row, from each start of a mixture fit
  double per_sum = 0;      ///< for each row, at each sum of two values
  double class_walks = 0;  ///< under a family; see class_cost.hpp
};

struct DrawingCost {
  double instructions = 0;
  bool in_order = false;  ///< whether values reach the histogram rising
};

}  // namespace poissonity::kernels::cuda

namespace poissonity::kernels::inline POISSONITY_ISA {

constexpr double kBinomialInstructions = 1500;

/// Of a histogram with `rows` rows, whose values lie between `smallest` and `largest`.
POISSONITY_FN double cost_of_evaluating(const cuda::EvaluationCost& cost, double mean, double smallest, double largest,
                                        double rows) {
  const double cells = largest - smallest + 18 * sqrt(mean) + 20;
  const double starts = 10 + min(rows, 60.0);
  const double sums = min(0.5 * rows * rows, 2 * (largest - smallest)) + 1;
  return cells * cost.per_cell + (rows + 4) * (cost.per_row + starts * cost.per_start + sums * cost.per_sum);
}

POISSONITY_FN cuda::DrawingCost cost_of_scan(double cells, double n) { return {(n / 8 + 2) * (cells + 4) * 80, true}; }

POISSONITY_FN cuda::DrawingCost cost_of_parametric(const PoissonGamma<double>& law, double n) {
  if (!law.exists) return {n * 2000, false};
  const double reach = 8 * sqrt(law.mean * (1 + law.excess)) + 16 * (1 + law.excess);
  if (n <= kCellByCellFromN && is_scanned_law(law.mean, law.excess)) return cost_of_scan(law.mean + 0.5 * reach, n);
  if (n > kCellByCellFromN && is_law_drawn_by_cell(law.mean, law.excess, n))
    return {(min(law.mean, reach) + reach) * kBinomialInstructions, true};
  return {n * (law.excess > 0 ? 2000 : 1000), false};
}

POISSONITY_FN cuda::DrawingCost cost_of_conditional(double total, double n) {
  if (is_spread_unit_by_unit(total, n)) return {n * kBinomialInstructions, false};
  cuda::DrawingCost cost = cost_of_parametric({true, total / n}, n);
  const double rows = min(14 * sqrt(total / n) + 8, n);
  const bool in_bulk = total >= kToppedUpFromTotal;
  cost.instructions += (in_bulk ? 2 * kFewestEventsInATopUp : 3 * sqrt(total)) * (400 + 25 * rows);
  if (in_bulk) cost.instructions += 12 * rows * kBinomialInstructions;
  return cost;
}

POISSONITY_OUTLINED cuda::DrawingCost cost_of_drawing(const Source& source, double n) {
  cuda::DrawingCost cost;
  switch (source.kind) {
    case SourceKind::table:
      if (table_is_drawn_by_cell(n, source.table.size)) return {source.table.size * kBinomialInstructions, true};
      return table_is_scanned(n, source.table.size) ? cost_of_scan(source.table.size, n) : cuda::DrawingCost{n * 600};
    case SourceKind::mixture:
      return {n * (1000 + 1500.0 * source.component_count), false};
    case SourceKind::model:
      return cost_of_parametric(as_poisson_gamma(source.model, source.parameters), n);
    case SourceKind::conditional:
      return cost_of_conditional(source.total, n);
    case SourceKind::rates:
      POISSONITY_ROLLED
      for (int i = 0; i < source.number_count && i < n; ++i) {
        const double units = floor((n - 1 - i) / source.number_count) + 1;
        cost.instructions += cost_of_parametric({true, source.numbers[i]}, units).instructions;
      }
      break;
    case SourceKind::given:
      return {150.0 * source.number_count, true};
    case SourceKind::listed:
      return {150.0 * source.numbers[1], true};
  }
  return cost;
}

POISSONITY_OUTLINED bool is_drawn_by_a_block(const Source& source, double n) {
  return n > cuda::kMostObservationsOfAThread && is_drawn_by_observation(source, n);
}

/// With the sorting of values that come in no order, and shared out if a block draws them.
POISSONITY_FN double cost_of_drawing_sparsely(const Source& source, double n) {
  const cuda::DrawingCost drawing = cost_of_drawing(source, n);
  if (is_drawn_by_a_block(source, n)) return (drawing.instructions + n * 4000) / cuda::kThreadsPerBlock;
  return drawing.instructions + (drawing.in_order ? 0 : min(n * 1000, 2 * drawing.instructions));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
