// The CUDA back end: one stream on one device. It packs many requests into one launch.
#include <algorithm>
#include <deque>
#include <utility>

#include "host/backends/cuda_memory.hpp"
#include "host/backends/processor.hpp"
#include "kernels/cuda/launch.hpp"
#include "kernels/extension.hpp"
#include "kernels/random/regimes.hpp"

namespace poissonity {
namespace {

namespace cuda = kernels::cuda;
using cuda::Counter;
using gpu::check;
constexpr std::size_t kBlock = cuda::kThreadsPerBlock;

/// The most that a batch's values, its stored histograms and its sparse ones may each take of a device.
constexpr std::size_t kBufferBytes = std::size_t{256} << 20U;
constexpr std::size_t kMostSlots = std::size_t{1} << 20U;

std::size_t slots_for(std::size_t count) { return (count + kBlock - 1) / kBlock * kBlock; }

/// A request's place in a batch.
struct Part {
  Request request;
  std::size_t slot = 0;
  std::size_t columns = 0;
  std::size_t counters = 0;  ///< where its defined, above and rejection counts start
};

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
    const auto kernel = column.extension != nullptr ? kernels::KernelClass::light : kernel_class(column.id);
    auto group = std::ranges::find_if(
        groups, [&](const KernelGroup& g) { return g.kernel == kernel && g.extension == column.extension; });
    if (group == groups.end()) group = groups.insert(group, {kernel, column.extension, {}});
    group->columns.push_back(column);
  }
  std::ranges::stable_sort(groups, {}, &KernelGroup::kernel);
  return groups;
}

bool is_swept(const kernels::Segment& segment) {
  const kernels::Source& source = segment.source;
  const bool poisson = source.kind == kernels::SourceKind::parametric && source.family == kernels::Family::poisson;
  if (segment.n > kernels::kCellByCellFromN ||
      (segment.refit != kernels::Family::none && segment.refit != kernels::Family::poisson))
    return false;
  return poisson ? source.a <= kernels::kHighestSweptMean
                 : source.kind == kernels::SourceKind::table && kernels::table_is_swept(segment.n, source.table.size);
}

int stored_rows(const Draw& draw) { return std::clamp(draw.span(), 1, cuda::kMostStoredRows); }

class CudaProcessor final : public Processor {
 public:
  explicit CudaProcessor(int device) : device_(device) {
    check(cudaSetDevice(device), "cudaSetDevice");
    check(cuda::probe_kernels(), text("loading the kernels onto GPU {} (was this build made for its architecture, and "
                                      "is its driver as new as the toolkit?)",
                                      device));
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "cudaStreamCreate");
  }
  CudaProcessor(const CudaProcessor&) = delete;
  CudaProcessor& operator=(const CudaProcessor&) = delete;
  CudaProcessor(CudaProcessor&&) = delete;
  CudaProcessor& operator=(CudaProcessor&&) = delete;
  ~CudaProcessor() override {
    // After a failure the stream may still hold work on the buffers. Errors here have been reported already.
    if (cudaSetDevice(device_) == cudaSuccess) static_cast<void>(cudaStreamSynchronize(stream_));
    static_cast<void>(cudaStreamDestroy(stream_));
  }

  [[nodiscard]] std::uint32_t least_batch() const override { return 16384; }
  [[nodiscard]] std::uint32_t full_batch() const override { return kMostSlots; }

  void run(const BatteryPlan& battery, std::span<const Request> requests) override {
    check(cudaSetDevice(device_), "cudaSetDevice");
    std::deque<Request> waiting(requests.begin(), requests.end());
    while (!waiting.empty()) {
      std::vector<Part> parts = plan_batch(battery, waiting);
      try {
        if (!run_batch(battery, parts)) continue;
      } catch (const gpu::OutOfMemory&) {
        if (!shrink(parts.back().slot + slots_for(parts.back().request.count))) throw;
        continue;
      }
      for (const Part& part : parts) {
        waiting.front().first += part.request.count;
        if ((waiting.front().count -= part.request.count) == 0) waiting.pop_front();
      }
    }
  }

 private:
  [[nodiscard]] std::vector<Part> plan_batch(const BatteryPlan& battery, const std::deque<Request>& waiting) const {
    std::size_t room = std::min(slot_limit_, slots_for(kBufferBytes / (2 * sizeof(double) * battery.width())));
    std::vector<Part> parts;
    for (std::size_t slot = 0; slot < room && parts.size() < waiting.size();
         slot += slots_for(parts.back().request.count)) {
      Request request = waiting[parts.size()];
      room = std::min(room,
                      slots_for(kBufferBytes / sizeof(std::int32_t) / cuda::stored_words(stored_rows(*request.draw))));
      if (slot >= room) break;
      request.count = static_cast<std::uint32_t>(std::min<std::size_t>(request.count, room - slot));
      parts.push_back({request, slot, battery.width() * request.draw->stages()});
    }
    return parts;
  }

  bool shrink(std::size_t slots) {
    check(cudaStreamSynchronize(stream_), "cudaStreamSynchronize");
    for (gpu::DeviceBuffer* buffer : {&inputs_, &values_, &stored_, &wide_, &sparse_, &counters_, &kept_, &scratch_})
      buffer->release();
    for (gpu::PinnedBuffer* buffer : {&staged_, &host_counters_, &host_results_}) buffer->release();
    slot_limit_ = slots_for(slots / 2);
    return slots > kBlock;
  }

  /// Nothing reaches a tally until every call has succeeded. False if the batch must be run again.
  bool run_batch(const BatteryPlan& battery, std::vector<Part>& parts) {
    constexpr std::size_t kTotals = sizeof(cuda::Totals) / sizeof(Counter);
    std::size_t counter_count = kTotals + parts.size();
    std::size_t columns = 0;
    for (Part& part : parts) {
      part.counters = counter_count;
      const Sieve* sieve = part.request.sieve;
      if (sieve != nullptr) counter_count += part.columns + sieve->probes.size() + sieve->rejection_count();
      columns = std::max(columns, part.columns);
    }
    std::vector<KernelGroup> groups = group_by_kernel(battery);
    cuda::Launch launch = shape(parts);
    cuda::Batch& batch = launch.batch;
    auto* counters = counters_.reserve<Counter>(counter_count);
    auto* counts = host_counters_.reserve<Counter>(counter_count);
    batch.totals = static_cast<cuda::Totals*>(static_cast<void*>(counters));
    batch.capped = counters + kTotals;
    batch.values = values_.reserve<double>((columns + 2) * batch.slots);
    batch.nulls = batch.values + columns * batch.slots;
    if (!launch.swept || (!groups.empty() && groups.back().kernel != kernels::KernelClass::light))
      batch.stored = stored_.reserve<std::int32_t>(cuda::stored_words(batch.stored_rows) * batch.slots);
    batch.wide = wide_.reserve<std::uint8_t>(batch.slots);
    batch.sparse = sparse_.reserve<double>(2 * kBlock * static_cast<std::size_t>(sparse_rows_) *
                                           static_cast<std::size_t>(batch.sparse_blocks));

    gpu::Packer measure;
    pack(measure, battery, parts, counters, batch, groups);
    char* staged = staged_.reserve(measure.size());
    char* inputs = inputs_.reserve(measure.size());
    gpu::Packer packer(staged, inputs);
    pack(packer, battery, parts, counters, batch, groups);
    check(cudaMemcpyAsync(inputs, staged, packer.size(), cudaMemcpyHostToDevice, stream_), "cudaMemcpyAsync");
    check(cudaMemsetAsync(counters, 0, counter_count * sizeof(Counter), stream_), "cudaMemsetAsync");

    for (batch.stage = 0; batch.stage < static_cast<int>(columns / battery.width()); ++batch.stage)
      launch_stage(launch, groups);
    if (counter_count > kTotals + parts.size()) check(cuda::launch_counting(batch, stream_), "a kernel launch");
    fetch(counts, counters, counter_count);
    const cuda::Totals totals{counts[0], counts[1]};
    if (totals.sparse_shortages > 0) {
      sparse_rows_ *= 4;
      return false;
    }
    collect(parts, batch, columns, totals.kept);
    for (std::size_t i = 0; i < parts.size(); ++i)
      add_counts(parts[i], counts[kTotals + i], counts + parts[i].counters);
    return true;
  }

  /// Light statistics come first, and draw swept samples for themselves. All others share one drawing.
  static void launch_stage(cuda::Launch launch, const std::vector<KernelGroup>& groups) {
    bool drawn = false;
    for (const KernelGroup& group : groups) {
      launch.swept = launch.swept && group.kernel == kernels::KernelClass::light;
      if (!launch.swept && !std::exchange(drawn, true)) check(cuda::launch_drawing(launch), "a kernel launch");
      launch.battery = group.on_device;
      check(
          group.extension != nullptr ? group.extension->launch(&launch) : cuda::launch_statistics(group.kernel, launch),
          "a kernel launch");
      launch.batch.capped = nullptr;
    }
  }

  [[nodiscard]] cuda::Launch shape(const std::vector<Part>& parts) const {
    cuda::Launch launch{.stream = stream_, .device = device_, .swept = true};
    cuda::Batch& batch = launch.batch;
    for (const Part& part : parts) {
      const kernels::Segment segment = part.request.draw->segment(0, 0);
      launch.swept = launch.swept && is_swept(segment);
      batch.stored_rows = std::max(batch.stored_rows, stored_rows(*part.request.draw));
      batch.histogram_words =
          std::max(batch.histogram_words, cuda::histogram_words(part.request.draw->span(), segment.n));
      if (kernels::table_is_swept(segment.n, segment.source.table.size))
        batch.table_entries = std::max(batch.table_entries, segment.source.table.size);
      batch.slots += slots_for(part.request.count);
    }
    batch.sparse_rows = sparse_rows_;
    const std::size_t affordable =
        kBufferBytes / (2 * sizeof(double) * kBlock * static_cast<std::size_t>(sparse_rows_));
    batch.sparse_blocks = static_cast<int>(std::clamp<std::size_t>(affordable, 1, batch.slots / kBlock));
    return launch;
  }

  static void pack(gpu::Packer& packer, const BatteryPlan& battery, const std::vector<Part>& parts, Counter* counters,
                   cuda::Batch& batch, std::vector<KernelGroup>& groups) {
    std::vector<kernels::Segment> segments;
    std::vector<cuda::SegmentSieve> sieves(parts.size());
    std::vector<cuda::BlockWork> blocks;
    for (const Part& part : parts) {
      const auto index = static_cast<std::uint32_t>(segments.size());
      kernels::Source& source =
          segments.emplace_back(part.request.draw->segment(part.request.first, part.request.count)).source;
      kernels::Table& table = source.table;
      table.values = packer.share(table.values, table.size);
      table.thresholds = packer.share(table.thresholds, table.size);
      table.hazards = packer.share(table.hazards, table.size);
      table.limits = packer.share(table.limits, table.limit_count);
      table.left_over_thresholds = packer.share(table.left_over_thresholds, table.limit_count > 0 ? table.size : 0);
      source.components = packer.share(source.components, source.component_count);
      source.numbers = packer.share(source.numbers, source.number_count);
      for (std::uint32_t offset = 0; offset < part.request.count; offset += kBlock) blocks.push_back({index, offset});
      if (part.request.sieve == nullptr) continue;
      const Sieve& sieve = *part.request.sieve;
      kernels::Decisions decisions = sieve.decisions();
      decisions.bounds = packer.add(std::span(sieve.bounds));
      decisions.starts = packer.add(std::span(sieve.starts));
      decisions.keys = packer.add(std::span(sieve.keys));
      Counter* defined = counters + part.counters;
      sieves[index] = {packer.add(std::span(sieve.probes)),
                       defined,
                       defined + part.columns,
                       defined + part.columns + sieve.probes.size(),
                       decisions,
                       static_cast<int>(sieve.probes.size()),
                       static_cast<int>(part.columns)};
    }
    batch.segments = packer.add<kernels::Segment>(segments);
    batch.sieves = packer.add<cuda::SegmentSieve>(sieves);
    batch.blocks = packer.add<cuda::BlockWork>(blocks);
    for (KernelGroup& group : groups) {
      std::vector<kernels::Column> columns = group.columns;
      for (kernels::Column& column : columns) {
        column.constants = packer.add(std::span(battery.constants(column)));
        column.extension = nullptr;
      }
      group.on_device = {packer.add<kernels::Column>(columns), static_cast<int>(columns.size()),
                         static_cast<int>(battery.width()), BatteryPlan::needs_of(group.columns)};
    }
  }

  template <class T>
  void fetch(T* to, const T* from, std::size_t count) {
    check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyDeviceToHost, stream_), "cudaMemcpyAsync");
    check(cudaStreamSynchronize(stream_), "cudaStreamSynchronize");
  }

  /// Brings back the values inside the probes' windows, and all values of the parts that have no sieve.
  void collect(const std::vector<Part>& parts, const cuda::Batch& batch, std::size_t columns, std::size_t kept_count) {
    std::size_t most_probes = 0;
    std::vector<std::vector<std::vector<double>>> kept(parts.size());
    for (std::size_t i = 0; i < parts.size(); ++i) {
      kept[i].resize(parts[i].request.sieve != nullptr ? parts[i].request.sieve->probes.size() : 0);
      most_probes = std::max(most_probes, kept[i].size());
    }
    if (kept_count > 0) {
      auto* selected = kept_.reserve<cuda::KeptValue>(kept_count);
      auto* fetched = host_results_.reserve<cuda::KeptValue>(kept_count);
      cuda::ScratchAllocator scratch(&scratch_, [](void* buffer, std::size_t bytes) {
        return static_cast<gpu::DeviceBuffer*>(buffer)->reserve(bytes);
      });
      check(cuda::select_kept(batch, static_cast<int>(most_probes), selected, scratch, stream_), "thrust::copy_if");
      fetch(fetched, selected, kept_count);
      for (const cuda::KeptValue& one : std::span(fetched, kept_count))
        kept.at(one.segment).at(static_cast<std::size_t>(one.probe)).push_back(one.value);
    }
    double* values = nullptr;
    if (std::ranges::any_of(parts, [](const Part& part) { return part.request.sieve == nullptr; })) {
      values = host_results_.reserve<double>(columns * batch.slots);
      fetch(values, batch.values, columns * batch.slots);
    }
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const Request& request = parts[i].request;
      if (request.sieve != nullptr) {
        request.tally->make_room(*request.sieve, parts[i].columns);
        for (std::size_t probe = 0; probe < kept[i].size(); ++probe) request.tally->kept[probe].add(kept[i][probe]);
        continue;
      }
      ValueBlock& block = request.tally->blocks.emplace_back(ValueBlock{request.first, request.count, {}});
      for (std::size_t column = 0; column < parts[i].columns; ++column) {
        const double* start = values + column * batch.slots + parts[i].slot;
        block.values.insert(block.values.end(), start, start + request.count);
      }
    }
  }

  static void add_counts(const Part& part, Counter capped, const Counter* counts) {
    Tally& tally = *part.request.tally;
    tally.samples += part.request.count;
    tally.capped += capped;
    if (part.request.sieve == nullptr) return;
    for (std::vector<std::uint64_t>* sums : {&tally.defined, &tally.above, &tally.rejections}) {
      for (std::uint64_t& sum : *sums) sum += *counts++;
    }
  }

  int device_;
  cudaStream_t stream_ = nullptr;
  std::size_t slot_limit_ = kMostSlots;
  int sparse_rows_ = 64;
  gpu::DeviceBuffer inputs_;
  gpu::DeviceBuffer values_;
  gpu::DeviceBuffer stored_;
  gpu::DeviceBuffer wide_;
  gpu::DeviceBuffer sparse_;
  gpu::DeviceBuffer counters_;
  gpu::DeviceBuffer kept_;
  gpu::DeviceBuffer scratch_;
  gpu::PinnedBuffer staged_;
  gpu::PinnedBuffer host_counters_;
  gpu::PinnedBuffer host_results_;
};

}  // namespace

std::unique_ptr<Processor> make_cuda_processor(int device) { return std::make_unique<CudaProcessor>(device); }

}  // namespace poissonity
