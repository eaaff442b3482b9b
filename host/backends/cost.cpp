#include "host/backends/cost.hpp"

#include <algorithm>
#include <cmath>

#include "host/backends/row_cost.hpp"
#include "kernels/cuda/class_cost.hpp"
#include "kernels/cuda/tuning.hpp"

namespace poissonity {

constexpr double kQuadraturePerRow = 7000;

void add_cost(const kernels::Column& column, kernels::cuda::EvaluationCost& cost) {
  using Id = kernels::StatisticId;
  if (column.of_classes != kernels::ClassStatistic::none) {
    // The scores share two walks, and the gaps one.
    cost.class_walks += column.of_classes <= kernels::ClassStatistic::class_count ? 2 : 0.1;
    return;
  }
  if (column.needs == kernels::Needs::cells) cost.per_cell += 400;
  if (column.needs == kernels::Needs::gap_sums && column.run_length > 0) cost.per_cell += 500;
  if (column.needs == kernels::Needs::misfit_sums && column.run_length > 0) cost.per_cell += 1000;
  cost.per_row += column.id == Id::custom ? kQuadraturePerRow : (column.run_length > 0 ? 200 : 20);
  if (column.id == Id::smooth) cost.per_row += 40 * column.argument * column.argument;
  if (column.id == Id::nakamura) cost.per_sum += 25;
  if (is_mixture_fit(column.id)) cost.per_start += 4000;
  if (column.id == Id::null_parameter) cost.per_row += 3000;
  // Quadrature: up to 150 nodes, or 350 for the stable null.
  if (column.id == Id::baringhaus_henze || column.id == Id::rueda || column.id == Id::mixed_gamma ||
      column.id == Id::mixed_uniform || column.id == Id::weighted_baringhaus_henze)
    cost.per_row += kQuadraturePerRow;
  if (column.id == Id::puig_weiss_1 || column.id == Id::puig_weiss_2 || column.id == Id::puig_weiss_sup)
    cost.per_row += 2 * kQuadraturePerRow;
  if (column.id == Id::mixed_stable || column.id == Id::mixed_stable_damped) cost.per_row += 20'000;
}

kernels::cuda::EvaluationCost cost_of(const BatteryPlan& battery) {
  kernels::cuda::EvaluationCost cost;
  for (const kernels::Column& column : battery.columns()) add_cost(column, cost);
  return cost;
}

int stored_rows(const Draw& draw) { return std::clamp(draw.span(), 1, kernels::cuda::kMostStoredRows); }

double dense_instructions(const kernels::cuda::EvaluationCost& cost, const Draw& draw) {
  if (draw.hypothesis) return kernels::cost_under_family(cost, draw.range(0, 0), draw.typical_member());
  const double mean = draw.typical_mean();
  const double rows = stored_rows(draw);
  double drawing = kernels::cost_of_drawing(draw.range(0, 0).source, draw.n).instructions;
  if (draw.refit) {
    // As for a fit whose variance is twice its mean.
    const kernels::PoissonGamma<double> fit = kernels::as_poisson_gamma<double>(draw.refit->model, {1, 1});
    drawing = std::max(drawing, kernels::cost_of_parametric({fit.exists, mean, fit.excess}, draw.n).instructions);
  }
  return drawing + kernels::cost_of_evaluating(cost, mean, 0, rows, rows);
}

// The constants are nanoseconds, from times with AVX2. They only have to tell a second from a few.
double cpu_seconds(const BatteryPlan& battery, const Draw& draw, double samples) {
  if (draw.rows() != nullptr) return 1e-9 * samples * 0.008 * cost_of(draw, battery.view()).sample;
  if (draw.hypothesis) return 1e-9 * samples * 0.006 * dense_instructions(cost_of(battery), draw);
  const kernels::cuda::DrawingCost drawing = kernels::cost_of_drawing(draw.range(0, 0).source, draw.n);
  const bool is_scanned = drawing.in_order && draw.n <= kernels::kCellByCellFromN;
  kernels::cuda::EvaluationCost cost = cost_of(battery);
  // This one needs quadrature only for outliers.
  cost.per_row -=
      kQuadraturePerRow * static_cast<double>(std::ranges::count(
                              battery.columns(), kernels::StatisticId::baringhaus_henze, &kernels::Column::id));
  const double mean = draw.typical_mean() > 0 ? draw.typical_mean() : 16;
  const double spread = std::sqrt(mean);
  // At small means most histograms repeat, and are looked up.
  const double share_evaluated = std::min(mean / 4, 1.0);
  const double evaluating = spread * ((cost.per_cell > 0 ? 25 : 0) + cost.per_cell / 100 + cost.per_row / 30) +
                            cost.per_start * std::min(spread, draw.n / 2);
  return 1e-9 * samples * static_cast<double>(draw.generations()) *
         (drawing.instructions * (is_scanned ? 0.005 : 0.03) + share_evaluated * evaluating);
}

}  // namespace poissonity
