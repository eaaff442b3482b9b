#include "host/backends/cuda/evaluator.hpp"

#include <array>
#include "host/experiment/histogram_sampler.hpp"
#include "kernels/extension.hpp"
#include "kernels/simd/engine.hpp"

namespace poissonity::gpu {
namespace {

/// The columns that run in one kernel.
struct KernelGroup {
  kernels::KernelClass kernel;
  const kernels::Extension* extension;
  std::vector<kernels::Column> columns;
  kernels::Battery on_device{};
};

std::vector<KernelGroup> group_by_kernel(const BatteryPlan& battery) {
  std::vector<KernelGroup> groups;
  for (const kernels::Column& column : battery.columns()) {
    const kernels::KernelClass kernel = kernel_class(column);
    auto group = std::ranges::find_if(
        groups, [&](const KernelGroup& g) { return g.kernel == kernel && g.extension == column.extension; });
    if (group == groups.end()) group = groups.insert(group, {kernel, column.extension, {}});
    group->columns.push_back(column);
  }
  return groups;
}

void pack_samples(Packer& packer, const std::vector<Part>& parts, cuda::Batch& batch) {
  std::vector<kernels::SampleRange> ranges;
  std::vector<cuda::BlockWork> blocks;
  ranges.reserve(parts.size());
  blocks.reserve(batch.slots / kBlock);
  for (const Part& part : parts) {
    const auto index = static_cast<std::uint32_t>(ranges.size());
    kernels::SampleRange& range = ranges.emplace_back(part.request.draw->range(part.request.first, part.request.count));
    kernels::Classes& classes = range.by_class.null.classes;
    classes.groups = packer.share(classes.groups, 2 * classes.group_count);
    range.by_row.numbers = packer.share(range.by_row.numbers, range.by_row.number_count);
    kernels::Source& source = range.source;
    kernels::Table& table = source.table;
    table.values = packer.share(table.values, table.size);
    table.thresholds = packer.share(table.thresholds, table.size);
    table.hazards = packer.share(table.hazards, table.size);
    table.limits = packer.share(table.limits, table.limit_count);
    table.left_over_thresholds = packer.share(table.left_over_thresholds, table.limit_count > 0 ? table.size : 0);
    source.components = packer.share(source.components, source.component_count);
    source.numbers = packer.share(source.numbers, source.number_count);
    for (std::uint32_t offset = 0; offset < part.request.count; offset += kBlock) blocks.push_back({index, offset});
  }
  batch.ranges = packer.add<kernels::SampleRange>(ranges);
  batch.blocks = packer.add<cuda::BlockWork>(blocks);
}

void pack_battery(Packer& packer, const BatteryPlan& battery, KernelGroup& group) {
  std::vector<kernels::Column> columns = group.columns;
  for (kernels::Column& column : columns) {
    column.constants = packer.add(std::span(battery.constants(column)));
    column.extension = nullptr;
  }
  group.on_device = {packer.add<kernels::Column>(columns), static_cast<int>(columns.size()),
                     static_cast<int>(battery.width()), needs_the_fit(group.columns)};
}

void launch_generation(cuda::Launch launch, const std::vector<KernelGroup>& groups) {
  if (!launch.scanned) check(cuda::launch_drawing(launch), "a kernel launch");
  for (const KernelGroup& group : groups) {
    launch.battery = group.on_device;
    check(group.extension != nullptr ? group.extension->launch(&launch) : cuda::launch_statistics(group.kernel, launch),
          "a kernel launch");
    launch.batch.capped = nullptr;
  }
}

}  // namespace

std::optional<cuda::Totals> Evaluator::evaluate(const BatteryPlan& battery, const Planner& planner,
                                                std::vector<Part>& parts, DeviceMatrix matrix) {
  if (parts[0].request.draw->rows() != nullptr) return evaluate_rows(battery, planner, parts, matrix);
  std::vector<KernelGroup> groups = group_by_kernel(battery);
  cuda::Launch launch = planner.shape(parts, sparse_rows_);
  // A sample is drawn once: by the only kernel that evaluates it, or by the drawing kernel for them all.
  launch.scanned = launch.only_scans && groups.size() == 1 && groups[0].kernel == kernels::KernelClass::light;
  launch.stream = stream_.handle();
  launch.device = stream_.device();
  cuda::Batch& batch = launch.batch;
  const std::size_t generations = generations_of(parts);
  batch.values = matrix.values;
  batch.value_stride = matrix.stride;
  batch.nulls = fits_.reserve<double>(2 * batch.slots);
  const bool is_under_family = parts[0].request.draw->hypothesis != nullptr;
  if (!launch.scanned && !is_under_family)
    batch.stored = stored_.reserve<std::int32_t>(cuda::stored_words(batch.stored_rows) * batch.slots);
  batch.wide = marks_.reserve<std::uint8_t>(2 * batch.slots);
  batch.left_to_host = batch.wide + batch.slots;
  batch.sparse = sparse_.reserve<double>(sparse_doubles(batch));
  outputs_.clear();
  const auto totals = outputs_.add<cuda::Totals>(1);
  const auto capped = outputs_.add<cuda::Counter>(parts.size());
  outputs_.allocate(stream_);
  batch.totals = outputs_.on_device(totals);
  batch.capped = outputs_.on_device(capped);
  inputs_.send(stream_, [&](Packer& packer) {
    pack_samples(packer, parts, batch);
    for (KernelGroup& group : groups) pack_battery(packer, battery, group);
  });
  stream_.zero(batch.left_to_host, batch.slots);

  if (is_under_family) {
    launch.battery = groups[0].on_device;
    check(cuda::launch_family(launch), "a kernel launch");
  } else {
    for (batch.generation = 0; batch.generation < static_cast<int>(generations); ++batch.generation)
      launch_generation(launch, groups);
  }
  outputs_.fetch(stream_);
  batch_ = batch;
  for (std::size_t i = 0; i < parts.size(); ++i) parts[i].capped = outputs_.fetched(capped)[i];
  const cuda::Totals met = outputs_.fetched(totals)[0];
  return adapt_to(met) ? std::optional(met) : std::nullopt;
}

cuda::Totals Evaluator::evaluate_rows(const BatteryPlan& battery, const Planner& planner,
                                      const std::vector<Part>& parts, DeviceMatrix matrix) {
  const Draw& draw = *parts[0].request.draw;
  const RowShape shape = planner.shape_of_rows(parts);
  KernelGroup group = group_by_kernel(battery)[0];
  cuda::Launch launch{.batch = {.values = matrix.values, .slots = slots_of(parts), .value_stride = matrix.stride},
                      .stream = stream_.handle()};
  cuda::Batch& batch = launch.batch;
  batch.left_to_host = marks_.reserve<std::uint8_t>(batch.slots);
  outputs_.clear();
  const auto totals = outputs_.add<cuda::Totals>(1);
  const auto wants = outputs_.add<cuda::RowWants>(1);
  outputs_.allocate(stream_);
  batch.totals = outputs_.on_device(totals);
  cuda::RowWork work{.wants = outputs_.on_device(wants)};
  rows_.hold(*draw.rows()->model);
  inputs_.send(stream_, [&](Packer& packer) {
    pack_samples(packer, parts, batch);
    pack_battery(packer, battery, group);
    work.plan = packer.add<kernels::RowPlan>(std::array{rows_.on_device(shape.plan)});
  });
  stream_.zero(batch.left_to_host, batch.slots);
  launch.battery = group.on_device;
  rows_.run(launch, shape, draw, work);
  outputs_.fetch(stream_);
  batch_ = batch;
  return outputs_.fetched(totals)[0];
}

/// Sizes later batches by what the sparse kernel met in this one. False if it had too little room or time.
bool Evaluator::adapt_to(const cuda::Totals& totals) {
  if (totals.sparse_shortages > 0) sparse_rows_ = std::min(4 * sparse_rows_, cuda::kMostSparseRows);
  if (totals.over_budget > 0) {
    slots_in_time_ = slots_for(batch_.slots / 4);
  } else if (4 * static_cast<double>(totals.sparse_instructions) < cuda::kSparseShare * batch_.budget.per_batch) {
    slots_in_time_ = std::max(slots_in_time_, 2 * batch_.slots);
  }
  return totals.sparse_shortages == 0 && totals.over_budget == 0;
}

void Evaluator::finish_on_cpu(const BatteryPlan& battery, std::vector<Part>& parts) {
  const std::size_t slots = batch_.slots;
  const std::size_t columns = battery.width() * generations_of(parts);
  auto* values = fetched_values_.reserve<double>(columns * slots);
  const std::span<const std::uint8_t> marks = stream_.fetch(fetched_marks_, batch_.left_to_host, slots);
  for (std::size_t column = 0; column < columns; ++column)
    stream_.to_host(values + column * slots, batch_.values + column * batch_.value_stride, slots);
  stream_.synchronise();

  std::vector<std::pair<Part*, std::size_t>> left;
  for (Part& part : parts) {
    for (std::size_t i = 0; i < part.request.count; ++i) {
      if (marks[part.slot + i] != 0) left.emplace_back(&part, i);
    }
  }
  pool_.for_each(left.size(), [&](Processor& cpu, std::size_t which) {
    const auto [part, i] = left[which];
    if (part->request.draw->rows() != nullptr) {
      const std::size_t lane = i % kernels::kMostLanes;
      const ValueMatrix group = cpu.values(battery, *part->request.draw, part->request.first + i - lane,
                                           static_cast<std::uint32_t>(lane + 1));
      for (std::size_t column = 0; column < columns; ++column)
        values[column * slots + part->slot + i] = group.at(lane, column);
      return;
    }
    const kernels::SampleRange range = part->request.draw->range(part->request.first, part->request.count);
    HistogramSampler sampler;
    HistogramSampler::Drawn drawn = sampler.sample(range, range.first + i);
    for (std::size_t generation = 0; generation < part->request.draw->generations(); ++generation) {
      if (generation > 0) drawn = sampler.replicate(range, range.first + i, drawn);
      if (generation + 1 < marks[part->slot + i]) continue;
      std::atomic_ref(part->capped) += static_cast<std::uint64_t>(drawn.capped);
      const ValueMatrix one =
          drawn.pairs.empty()
              ? ValueMatrix{0, 1, std::vector(battery.width(), kUndefined)}
              : cpu.values(battery, Draw::observed(drawn.pairs, range.n).under(part->request.draw->hypothesis), 0, 1);
      for (std::size_t column = 0; column < battery.width(); ++column)
        values[(generation * battery.width() + column) * slots + part->slot + i] = one.values[column];
    }
  });
  for (std::size_t column = 0; column < columns; ++column)
    stream_.to_device(batch_.values + column * batch_.value_stride, values + column * slots, slots);
  stream_.synchronise();
}

void Evaluator::release(std::size_t above) {
  rows_.release(above);
  inputs_.release(above);
  outputs_.release(above);
  for (DeviceBuffer* buffer : {&fits_, &stored_, &marks_, &sparse_}) buffer->release(above);
  for (PinnedBuffer* buffer : {&fetched_marks_, &fetched_values_}) buffer->release(above);
}

}  // namespace poissonity::gpu
