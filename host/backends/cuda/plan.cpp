#include "host/backends/cuda/plan.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "host/backends/cost.hpp"
#include "host/backends/row_cost.hpp"
#include "host/experiment/row_memory.hpp"

namespace poissonity::gpu {
namespace {

/// The most that a batch's values, its stored histograms and its sparse ones may each take of a device.
constexpr std::size_t kBufferBytes = std::size_t{256} << 20U;
static_assert(2 * sizeof(double) * kBlock * cuda::kMostSparseRows <= kBufferBytes);
static_assert(2 * sizeof(double) * kBlock * cuda::kMostBlockRows <= kBufferBytes);

/// The same for the words of samples with unequal means, which need neither kind of histogram.
constexpr std::size_t kRowBytes = 2 * kBufferBytes;
/// The part of a batch's budget that one of their launches may take, and how many budgets their batch may.
constexpr double kRowLaunchShare = 0.25;
constexpr double kRowBatchBudgets = 4;

/// Samples with unequal means go through their launches in step.
bool can_share_a_batch(const Draw& a, const Draw& b) {
  if (a.rows() == nullptr || b.rows() == nullptr) return a.rows() == b.rows();
  return a.rows()->model->digest == b.rows()->model->digest && a.rows()->source == b.rows()->source &&
         a.generations() == b.generations() && a.rows()->law.law == b.rows()->law.law &&
         b.rows()->highest <= 1.5 * a.rows()->highest;
}

bool replicates_may_need_a_block(const Draw& draw, const kernels::Source& source) {
  if (!draw.refit || draw.n <= cuda::kMostObservationsOfAThread) return false;
  if (draw.refit->model != kernels::Model::poisson || source.kind != kernels::SourceKind::table) return true;
  // No sample's mean is above the table's last value.
  return !kernels::is_law_drawn_by_cell<double>(source.table.values[source.table.size - 1], 0, draw.n);
}

/// The room that a block needs for one of these samples or their replicates, or 0 if none goes to a block.
int block_rows(const Draw& draw) {
  if (draw.hypothesis || draw.rows() != nullptr) return 0;
  const kernels::Source source = draw.range(0, 0).source;
  if (!kernels::is_drawn_by_a_block(source, draw.n) && !replicates_may_need_a_block(draw, source)) return 0;
  return static_cast<int>(std::bit_ceil(static_cast<unsigned>(std::min<double>(draw.n, cuda::kMostBlockRows))));
}

/// Nulls may differ in their laws and their observed samples, and still share the reducing kernels.
bool are_alike(const Request& a, const Request& b) {
  if (a.count != b.count || a.reduction->index() != b.reduction->index()) return false;
  if (const auto* selection = std::get_if<SelectCriticalValues>(a.reduction))
    return *selection == std::get<SelectCriticalValues>(*b.reduction);
  const auto& first = std::get<RankObserved>(*a.reduction);
  const auto& second = std::get<RankObserved>(*b.reduction);
  return first.tails == second.tails && first.combined == second.combined;
}

}  // namespace

std::size_t sparse_doubles(const cuda::Batch& batch) {
  const auto product = [](int a, int b) { return static_cast<std::size_t>(a) * static_cast<std::size_t>(b); };
  return 2 * std::max(kBlock * product(batch.sparse_blocks, batch.sparse_rows),
                      product(batch.drawing_blocks, batch.block_rows));
}

std::size_t generations_of(const std::vector<Part>& parts) {
  return std::ranges::any_of(parts, [](const Part& part) { return part.request.draw->refit.has_value(); }) ? 2 : 1;
}

// A warp whose threads diverge issues up to four times one thread's estimate. At some 20 cycles for each instruction
// of a lone warp, 2^25 of them take half a second. Dense samples cost a tenth to a quarter of their estimates, and
// 2^35 instructions take a small card about as long. With no watchdog the bound only keeps an interrupt prompt.
cuda::Budget budget_of_gpu(bool has_watchdog) {
  return has_watchdog ? cuda::Budget{0x1p23, 0x1p37} : cuda::Budget{0x1p27, 0x1p41};
}

Planner::Planner(const BatteryPlan& battery, const cuda::Budget& budget)
    : battery_(battery.view()), width_(battery.width()), budget_(budget), cost_(cost_of(battery)) {
  for (const kernels::Column& column : battery.columns()) {
    if (kernel_class(column) == kernels::KernelClass::light) add_cost(column, light_cost_);
  }
}

bool Planner::is_beyond_a_thread(const Draw& draw) const {
  if (draw.rows() != nullptr) return cost_of(draw, battery_).thread > budget_.per_sample;
  if (draw.hypothesis) return dense_instructions(cost_, draw) > budget_.per_sample;
  const kernels::Source source = draw.range(0, 0).source;
  // A thread that draws a dense histogram has no sorting to pay for.
  return std::min(kernels::cost_of_drawing(source, draw.n).instructions,
                  kernels::cost_of_drawing_sparsely(source, draw.n)) +
             kernels::cost_of_evaluating(cost_, draw.typical_mean(), 0, 0, 1) >
         budget_.per_sample;
}

double Planner::dense_cost(const Draw& draw) const {
  if (draw.rows() != nullptr) return cost_of(draw, battery_).sample / kRowBatchBudgets;
  // The kernel of the families keeps its accounts as the sparse one does.
  return std::min(dense_instructions(cost_, draw), budget_.per_sample) / (draw.hypothesis ? cuda::kSparseShare : 1);
}

std::uint32_t Planner::least_batch(const Draw& draw) const {
  const double samples = budget_of_gpu(true).per_batch / dense_cost(draw) / static_cast<double>(draw.generations());
  return static_cast<std::uint32_t>(slots_for(static_cast<std::size_t>(std::min<double>(samples, kMostSlots))));
}

bool Planner::is_scanned(const Draw& draw) const {
  const kernels::Source source = draw.range(0, 0).source;
  if (draw.hypothesis || draw.rows() != nullptr || draw.n > kernels::kCellByCellFromN ||
      (draw.refit && draw.refit->model != kernels::Model::poisson))
    return false;
  const bool poisson = source.kind == kernels::SourceKind::model && source.model == kernels::Model::poisson;
  const double mean = kernels::PoissonModel::mean(source.parameters);
  if (poisson ? mean > kernels::kHighestScannedMean
              : source.kind != kernels::SourceKind::table || !kernels::table_is_scanned(draw.n, source.table.size))
    return false;
  // The scanning kernel has no registers to check a sample's cost, so the widest that it could hold must do.
  constexpr double kCells = kernels::kMostScannedCells;
  const double highest_mean = (poisson ? mean : source.table.values[0]) + kCells;
  return kernels::cost_of_scan(kCells, draw.n).instructions +
             kernels::cost_of_evaluating(light_cost_, highest_mean, 0, kCells, kCells) <=
         budget_.per_sample;
}

std::size_t Planner::most_slots_of_rows(const Draw& draw) const {
  const RowShape least{plan_for(*draw.rows(), battery_), {}};
  return std::min(kRowBytes / sizeof(double) / least.words(),
                  static_cast<std::size_t>(kRowLaunchShare * budget_.per_batch / cost_of(draw, battery_).segment));
}

RowShape Planner::shape_of_rows(const std::vector<Part>& parts) const {
  const Draw& draw =
      *std::ranges::max(parts, {}, [](const Part& part) { return part.request.draw->rows()->highest; }).request.draw;
  const RowCost cost = cost_of(draw, battery_);
  const auto slots = static_cast<double>(slots_of(parts));
  const double for_a_slot = kRowLaunchShare * budget_.per_batch / slots;
  RowShape shape{plan_for(*draw.rows(), battery_), {}};
  const double in_memory =
      (static_cast<double>(kRowBytes) / sizeof(double) / slots - shape.plan.words) / shape.plan.segment_words;
  // One thread splits the totals among a launch's segments.
  const double in_time = std::min(for_a_slot / cost.segment, budget_.per_sample / (2 * kernels::kBinomialInstructions));
  shape.strides.segments =
      static_cast<int>(std::clamp<double>(std::min(in_memory, in_time), 1, shape.plan.design.segments()));
  shape.strides.matrix_rows =
      static_cast<int>(std::clamp(std::min(for_a_slot, budget_.per_sample) / (cost.matrix_row + 1), 1.0, 1e6));
  return shape;
}

std::vector<Part> Planner::next_batch(const std::deque<Request>& waiting, std::size_t most_slots) const {
  std::size_t room = std::min(most_slots, kBufferBytes / (2 * sizeof(double) * (width_ + 1)));
  std::vector<Part> parts;
  for (std::size_t slot = 0; parts.size() < waiting.size(); slot += slots_for(parts.back().request.count)) {
    Request request = waiting[parts.size()];
    if (request.reduction->index() != waiting[0].reduction->index() ||
        !can_share_a_batch(*waiting[0].draw, *request.draw))
      break;
    if (request.draw->rows() != nullptr) room = std::min(room, most_slots_of_rows(*request.draw));
    room = std::min({room, kBufferBytes / sizeof(std::int32_t) / cuda::stored_words(stored_rows(*request.draw)),
                     static_cast<std::size_t>(budget_.per_batch / dense_cost(*request.draw))});
    room = std::max(room / kBlock * kBlock, kBlock);
    if (slot >= room) break;
    request.count = static_cast<std::uint32_t>(std::min<std::size_t>(request.count, room - slot));
    parts.push_back({request, slot, width_ * request.draw->generations()});
    if (request.count < waiting[parts.size() - 1].count) break;
  }
  return parts;
}

std::vector<Request> Planner::next_nulls(const std::deque<Request>& waiting, std::size_t most_slots) const {
  // A sort takes an array for each side of each test.
  const std::size_t bytes_per_slot = 2 * width_ * sizeof(double);
  std::vector<Request> nulls;
  double instructions = 0;
  for (const Request& request : waiting) {
    if (!are_alike(request, waiting[0])) break;
    const std::size_t slots = (nulls.size() + 1) * slots_for(request.count);
    instructions += request.count * dense_cost(*request.draw);
    if (slots > most_slots || instructions > kMostHeldInstructions ||
        slots * bytes_per_slot > (nulls.empty() ? 4 : 1) * kBufferBytes)
      break;
    nulls.push_back(request);
  }
  return nulls;
}

cuda::Launch Planner::shape(const std::vector<Part>& parts, int sparse_rows) const {
  cuda::Launch launch{.only_scans = true};
  cuda::Batch& batch = launch.batch;
  std::size_t samples = 0;
  for (const Part& part : parts) {
    const Draw& draw = *part.request.draw;
    const int table_size = draw.range(0, 0).source.table.size;
    launch.only_scans = launch.only_scans && is_scanned(draw);
    batch.stored_rows = std::max(batch.stored_rows, stored_rows(draw));
    batch.histogram_words = std::max(batch.histogram_words, cuda::histogram_words(draw.span(), draw.n));
    if (kernels::table_is_scanned(draw.n, table_size)) batch.table_entries = std::max(batch.table_entries, table_size);
    batch.block_rows = std::max(batch.block_rows, block_rows(draw));
    samples += part.request.count;
    batch.slots += slots_for(part.request.count);
  }
  batch.sparse_rows = sparse_rows;
  const std::size_t affordable = kBufferBytes / (2 * sizeof(double) * kBlock * static_cast<std::size_t>(sparse_rows));
  batch.sparse_blocks = static_cast<int>(std::min(affordable, batch.slots / kBlock));
  if (batch.block_rows > 0) {
    const std::size_t bytes = 2 * sizeof(double) * static_cast<std::size_t>(batch.block_rows);
    batch.drawing_blocks = static_cast<int>(std::min(kBufferBytes / bytes, samples));
  }
  batch.cost = cost_;
  batch.budget = budget_;
  batch.dense_allowance = std::min(budget_.per_sample, budget_.per_batch / static_cast<double>(batch.slots));
  return launch;
}

}  // namespace poissonity::gpu
