#include "host/backends/cuda/plan.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "host/backends/cost.hpp"

namespace poissonity::gpu {
namespace {

/// The most that a batch's values, its stored histograms and its sparse ones may each take of a device.
constexpr std::size_t kBufferBytes = std::size_t{256} << 20U;
static_assert(2 * sizeof(double) * kBlock * cuda::kMostSparseRows <= kBufferBytes);
static_assert(2 * sizeof(double) * kBlock * cuda::kMostBlockRows <= kBufferBytes);

bool replicates_may_need_a_block(const Draw& draw, const kernels::Source& source) {
  if (!draw.refit || draw.n <= cuda::kMostObservationsOfAThread) return false;
  if (draw.refit->model != kernels::Model::poisson || source.kind != kernels::SourceKind::table) return true;
  // No sample's mean is above the table's last value.
  return !kernels::is_law_drawn_by_cell<double>(source.table.values[source.table.size - 1], 0, draw.n);
}

/// The room that a block needs for one of these samples or their replicates, or 0 if none goes to a block.
int block_rows(const Draw& draw) {
  if (draw.hypothesis) return 0;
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
    : width_(battery.width()), budget_(budget), cost_(cost_of(battery)) {
  for (const kernels::Column& column : battery.columns()) {
    if (kernel_class(column) == kernels::KernelClass::light) add_cost(column, light_cost_);
  }
}

bool Planner::is_beyond_a_thread(const Draw& draw) const {
  if (draw.hypothesis) return dense_instructions(cost_, draw) > budget_.per_sample;
  const kernels::Source source = draw.range(0, 0).source;
  // A thread that draws a dense histogram has no sorting to pay for.
  return std::min(kernels::cost_of_drawing(source, draw.n).instructions,
                  kernels::cost_of_drawing_sparsely(source, draw.n)) +
             kernels::cost_of_evaluating(cost_, draw.typical_mean(), 0, 0, 1) >
         budget_.per_sample;
}

double Planner::dense_cost(const Draw& draw) const {
  // The kernel of the families keeps its accounts as the sparse one does.
  return std::min(dense_instructions(cost_, draw), budget_.per_sample) / (draw.hypothesis ? cuda::kSparseShare : 1);
}

std::uint32_t Planner::least_batch(const Draw& draw) const {
  const double samples = budget_of_gpu(true).per_batch / dense_cost(draw) / static_cast<double>(draw.generations());
  return static_cast<std::uint32_t>(slots_for(static_cast<std::size_t>(std::min<double>(samples, kMostSlots))));
}

bool Planner::is_scanned(const Draw& draw) const {
  const kernels::Source source = draw.range(0, 0).source;
  if (draw.hypothesis || draw.n > kernels::kCellByCellFromN ||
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

std::vector<Part> Planner::next_batch(const std::deque<Request>& waiting, std::size_t most_slots) const {
  std::size_t room = std::min(most_slots, kBufferBytes / (2 * sizeof(double) * (width_ + 1)));
  std::vector<Part> parts;
  for (std::size_t slot = 0; parts.size() < waiting.size(); slot += slots_for(parts.back().request.count)) {
    Request request = waiting[parts.size()];
    if (request.reduction->index() != waiting[0].reduction->index()) break;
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
