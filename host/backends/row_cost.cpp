#include "host/backends/row_cost.hpp"

#include <algorithm>
#include <cmath>

#include "host/experiment/row_memory.hpp"
#include "kernels/cuda/cost.hpp"

namespace poissonity {
namespace {

using kernels::RowSource;

double cost_of_a_count(const FromRows& from, RowSource source, double mean) {
  if (source == RowSource::observed) return 50;
  if (source == RowSource::given_totals) return kernels::kBinomialInstructions;
  if (source == RowSource::law && from.law.law != kernels::RowLaw::poisson) return 3000;
  return 900 + 10 * std::min(from.highest, 64.0) + (source == RowSource::fitted ? mean : 0);
}

}  // namespace

RowCost cost_of(const Draw& draw, const kernels::Battery& battery) {
  constexpr double kUsualSteps = 5;
  const FromRows& from = *draw.rows();
  const kernels::RowPlan plan = plan_for(from, battery);
  const double p = plan.design.fit == kernels::RowFit::regression ? plan.design.parameters : 0;
  const double rows = std::min(plan.design.rows, kernels::kSegmentRows);

  // For each row.
  const double mean = 100 + 12 * p;
  const double count = std::max(cost_of_a_count(from, from.source, mean),
                                draw.refit ? cost_of_a_count(from, RowSource::fitted, mean) : 0);
  const double totals = count + 60 + 14 * p;
  const double band = mean + 8 * (p + 4) * std::min<double>(p, plan.design.band_rows());
  const double information = plan.design.bands() * mean + 4 * p * (p + 8);
  const double cdf = plan.needs_pit ? std::min(300 + 25 * from.highest, 2000.0) + 40.0 * battery.size : 0;
  const double histogram = plan.cells > 0 ? 600 + 60.0 * plan.cells : 0;
  const double statistics = count + mean + 700 + 14 * p + cdf + 25.0 * (plan.histogram - plan.tallies) + histogram;
  // For each segment, and for the whole sample.
  const double merging = 40.0 * plan.segment_words;
  const auto pooled = std::count_if(battery.columns, battery.columns + battery.size, [](const kernels::Column& column) {
    return column.of_rows == kernels::RowStatistic::pearson ||
           column.of_rows == kernels::RowStatistic::power_divergence;
  });
  const double alone = 2000 + 30 * p * p + 50.0 * plan.design.parameters + 200.0 * battery.size +
                       60.0 * (plan.histogram - plan.tallies) + plan.cells * (300 + 300 * static_cast<double>(pooled));

  const double steps = p > 0 ? kUsualSteps : 1;
  const double matrix_row = 8 * p * (p + 8);
  const double sample = draw.n * (totals + steps * information + statistics) +
                        (steps + 2) * (plan.design.segments() * merging + alone) + steps * p * matrix_row / 3;
  return {sample * static_cast<double>(draw.generations()),
          std::max({rows * std::max(band, statistics) + merging * (p > 0 ? 0 : 1) + 20.0 * plan.cells, alone}),
          std::max(rows * std::max(information, statistics) + merging, alone), matrix_row};
}

}  // namespace poissonity
