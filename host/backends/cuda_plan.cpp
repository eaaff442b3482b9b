#include "host/backends/cuda_plan.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/extension.hpp"

namespace poissonity::gpu {
namespace {

namespace cuda = kernels::cuda;

/// The most that a batch's values, its stored histograms and its sparse ones may each take of a device.
constexpr std::size_t kBufferBytes = std::size_t{256} << 20U;
static_assert(2 * sizeof(double) * kBlock * cuda::kMostSparseRows <= kBufferBytes);

void add_cost(const kernels::Column& column, cuda::EvaluationCost& cost) {
  using Id = kernels::StatisticId;
  if (BatteryPlan::needs_of({&column, 1}) != kernels::Needs::counts) cost.per_cell += 400;
  cost.per_row += column.id == Id::custom ? 2000 : 200;
  if (column.id == Id::smooth) cost.per_row += 40 * column.a * column.a;
  if (column.id == Id::nakamura) cost.per_sum += 25;
  if (is_mixture_fit(column.id)) cost.per_start += 4000;
  if (column.id == Id::null_parameter) cost.per_row += 3000;
  // Quadrature: up to 150 nodes, or 350 for the stable null.
  if (column.id == Id::baringhaus_henze || column.id == Id::rueda || column.id == Id::mixed_gamma ||
      column.id == Id::mixed_uniform)
    cost.per_row += 7000;
  if (column.id == Id::mixed_stable || column.id == Id::mixed_stable_damped) cost.per_row += 20'000;
}

int stored_rows(const Draw& draw) { return std::clamp(draw.span(), 1, cuda::kMostStoredRows); }

/// 0 where it is infinite, or far above most samples.
double typical_mean(const Draw& draw) {
  const kernels::Source source = draw.segment(0, 0).source;
  if (source.kind == kernels::SourceKind::mixture) return 0;
  if (draw.law) return draw.law->mean().value_or(0);
  if (source.kind == kernels::SourceKind::conditional) return draw.a / draw.n;
  if (source.kind == kernels::SourceKind::given) return draw.given[0];
  return draw.family == kernels::Family::stable ? 0 : draw.a;
}

}  // namespace

// A warp whose threads diverge issues up to four times one thread's estimate. At some 20 cycles for each instruction
// of a lone warp, 2^25 of them take half a second. Dense samples cost a tenth to a quarter of their estimates, and
// 2^35 instructions take a small card about as long. With no watchdog the bound only keeps an interrupt prompt.
cuda::Budget budget_of_gpu(bool has_watchdog) {
  return has_watchdog ? cuda::Budget{0x1p23, 0x1p37, 1024} : cuda::Budget{0x1p27, 0x1p41, 4096};
}

Planner::Planner(const BatteryPlan& battery, const cuda::Budget& budget) : width_(battery.width()), budget_(budget) {
  for (const kernels::Column& column : battery.columns()) {
    add_cost(column, cost_);
    if (kernel_class(column) == kernels::KernelClass::light) add_cost(column, light_cost_);
  }
}

bool Planner::is_beyond_a_thread(const Draw& draw) const {
  return kernels::cost_of_drawing(draw.segment(0, 0).source, draw.n).instructions +
             kernels::cost_of_evaluating(cost_, typical_mean(draw), 0, 0, 1) >
         budget_.per_sample;
}

double Planner::dense_cost(const Draw& draw) const {
  const double mean = typical_mean(draw);
  const double rows = stored_rows(draw);
  double drawing = kernels::cost_of_drawing(draw.segment(0, 0).source, draw.n).instructions;
  if (draw.stages() > 1)
    drawing = std::max(drawing, kernels::cost_of_parametric(draw.refit, mean, 1, draw.n).instructions);
  return std::min(drawing + kernels::cost_of_evaluating(cost_, mean, 0, rows, rows), budget_.per_sample);
}

bool Planner::is_swept(const Draw& draw) const {
  const kernels::Source source = draw.segment(0, 0).source;
  if (draw.n > kernels::kCellByCellFromN ||
      (draw.refit != kernels::Family::none && draw.refit != kernels::Family::poisson))
    return false;
  const bool poisson = source.kind == kernels::SourceKind::parametric && source.family == kernels::Family::poisson;
  if (poisson ? source.a > kernels::kHighestSweptMean
              : source.kind != kernels::SourceKind::table || !kernels::table_is_swept(draw.n, source.table.size))
    return false;
  // The kernel that sweeps has no registers to check a sample's cost, so the widest that it could hold must do.
  constexpr double kCells = kernels::kMostSweptCells;
  const double highest_mean = (poisson ? source.a : source.table.values[0]) + kCells;
  return kernels::cost_of_sweep(kCells, draw.n).instructions +
             kernels::cost_of_evaluating(light_cost_, highest_mean, 0, kCells, kCells) <=
         budget_.per_sample;
}

std::vector<Part> Planner::next_batch(const std::deque<Request>& waiting, std::size_t most_slots) const {
  std::size_t room = std::min(most_slots, kBufferBytes / (2 * sizeof(double) * (width_ + 1)));
  std::vector<Part> parts;
  for (std::size_t slot = 0; parts.size() < waiting.size(); slot += slots_for(parts.back().request.count)) {
    Request request = waiting[parts.size()];
    room = std::min({room, kBufferBytes / sizeof(std::int32_t) / cuda::stored_words(stored_rows(*request.draw)),
                     static_cast<std::size_t>(budget_.per_batch / dense_cost(*request.draw))});
    room = std::max(room / kBlock * kBlock, kBlock);
    if (slot >= room) break;
    request.count = static_cast<std::uint32_t>(std::min<std::size_t>(request.count, room - slot));
    parts.push_back({request, slot, width_ * request.draw->stages()});
    if (request.count < waiting[parts.size() - 1].count) break;
  }
  return parts;
}

cuda::Launch Planner::shape(const std::vector<Part>& parts, int sparse_rows) const {
  cuda::Launch launch{.swept = true};
  cuda::Batch& batch = launch.batch;
  for (const Part& part : parts) {
    const Draw& draw = *part.request.draw;
    const int table_size = draw.segment(0, 0).source.table.size;
    launch.swept = launch.swept && is_swept(draw);
    batch.stored_rows = std::max(batch.stored_rows, stored_rows(draw));
    batch.histogram_words = std::max(batch.histogram_words, cuda::histogram_words(draw.span(), draw.n));
    if (kernels::table_is_swept(draw.n, table_size)) batch.table_entries = std::max(batch.table_entries, table_size);
    batch.slots += slots_for(part.request.count);
  }
  batch.sparse_rows = sparse_rows;
  const std::size_t affordable = kBufferBytes / (2 * sizeof(double) * kBlock * static_cast<std::size_t>(sparse_rows));
  batch.sparse_blocks = static_cast<int>(std::min(affordable, batch.slots / kBlock));
  batch.cost = cost_;
  batch.budget = budget_;
  batch.dense_allowance = std::min(budget_.per_sample, budget_.per_batch / static_cast<double>(batch.slots));
  return launch;
}

}  // namespace poissonity::gpu
