#include "host/experiment/row_memory.hpp"

#include "host/experiment/row_draws.hpp"
#include "host/support/text.hpp"
#include "kernels/rows/plan.hpp"

namespace poissonity {

kernels::RowPlan plan_for(const FromRows& from, const kernels::Battery& battery, bool keeps_counts) {
  const double cells = kernels::last_cell_for(std::min(from.highest, kernels::kMostCells / 2.0)) + 1;
  return kernels::plan_rows(from.model->view(), battery, static_cast<int>(cells), keeps_counts);
}

void RowMemory::run(const kernels::Engine& engine, const kernels::SampleRange& range, const kernels::Battery& battery,
                    kernels::RowPlan& plan, double* values, std::size_t stride) {
  for (double capped = 0;;) {
    const auto words = static_cast<std::size_t>(plan.words) + static_cast<std::size_t>(plan.segment_words);
    const kernels::Workspace workspace{.row_plan = &plan, .row_words = words_.reserve(words * kernels::kMostLanes)};
    if (engine.evaluate(range, battery, workspace, values, stride, capped) == kernels::Shortage::none) return;
    if (plan.cells >= kernels::kMostCells)
      refuse("a simulated count passed {}, which is too high for the tests on the histogram; use pit in their place",
             grouped(kernels::kMostCells));
    plan =
        kernels::plan_rows(plan.design, battery, std::min(2 * plan.cells, kernels::kMostCells), plan.kept_counts > 0);
  }
}

void RowMemory::evaluate(const kernels::Engine& engine, const Draw& draw, const BatteryPlan& battery, Range samples,
                         double* values, std::size_t stride) {
  // Up to 16 MB, reading counts back is faster than drawing them again.
  constexpr int kMostKeptRows = 1 << 16;
  kernels::RowPlan plan = plan_for(*draw.rows(), battery.view(), draw.n <= kMostKeptRows);
  run(engine, draw.range(samples.first, static_cast<std::uint32_t>(samples.count)), battery.view(), plan, values,
      stride);
}

std::vector<double> RowMemory::counts_of(Draw draw, std::uint64_t sample, bool of_replicate) {
  if (!of_replicate) draw.refit.reset();
  const BatteryPlan battery({ColumnSpec::fact(kernels::RowStatistic::count_at_most)});
  kernels::RowPlan plan = plan_for(*draw.rows(), battery.view(), true);
  double values[2];
  run(kernels::engines::portable(), draw.range(sample, 1), battery.view(), plan, values, 1);
  const double* counts = words_.reserve(0) + plan.kept_counts;
  return {counts, counts + plan.design.rows};
}

std::optional<std::vector<double>> RowMemory::fit(const Draw& observed, int most_steps) {
  const BatteryPlan battery(parameter_columns(*observed.rows()->model));
  kernels::RowPlan plan = plan_for(*observed.rows(), battery.view());
  plan.most_steps = most_steps;
  std::vector<double> parameters(battery.width());
  run(kernels::engines::portable(), observed.range(0, 1), battery.view(), plan, parameters.data(), 1);
  if (!std::ranges::all_of(parameters, [](double value) { return std::isfinite(value); })) return std::nullopt;
  return parameters;
}

}  // namespace poissonity
