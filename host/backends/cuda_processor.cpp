// The CUDA back end: one stream on one device. It packs many requests into one launch.
#include <algorithm>
#include <deque>
#include <utility>

#include "host/backends/cuda_memory.hpp"
#include "host/backends/cuda_plan.hpp"
#include "kernels/extension.hpp"

namespace poissonity {
namespace {

namespace cuda = kernels::cuda;
using cuda::Counter;
using gpu::check;
using gpu::kBlock;
using gpu::kMostSlots;
using gpu::Part;
using gpu::slots_for;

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
  std::ranges::stable_sort(groups, {}, &KernelGroup::kernel);
  return groups;
}

/// By default a thread that waits for its stream spins, and takes a core. A program that chose for itself is left be.
void sleep_while_waiting() {
  unsigned flags = 0;
  check(cudaGetDeviceFlags(&flags), "cudaGetDeviceFlags");
  flags &= ~static_cast<unsigned>(cudaDeviceMapHost);  // it is reported, but may not be set
  if ((flags & cudaDeviceScheduleMask) == cudaDeviceScheduleAuto)
    check(cudaSetDeviceFlags(flags | cudaDeviceScheduleBlockingSync), "cudaSetDeviceFlags");
}

class CudaProcessor final : public Processor {
 public:
  explicit CudaProcessor(int device) : device_(device) {
    check(cudaSetDevice(device), "cudaSetDevice");
    sleep_while_waiting();
    int has_watchdog = 0;
    check(cudaDeviceGetAttribute(&has_watchdog, cudaDevAttrKernelExecTimeout, device), "cudaDeviceGetAttribute");
    budget_ = gpu::budget_of_gpu(has_watchdog != 0);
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

  /// Small while samples are coming back to this thread, so that a turn still ends in time.
  [[nodiscard]] std::uint32_t least_batch() const override { return used_cpu_ ? kBlock : 16384; }
  [[nodiscard]] std::uint32_t full_batch() const override { return kMostSlots; }
  [[nodiscard]] std::vector<std::string> warnings() const override {
    if (!cpu_) return {};
    return {
        "some samples would have taken one GPU thread too long, so the CPU evaluated them. If this run was slow, "
        "the cpu back end may be faster, since it uses every core"};
  }

  void run(const BatteryPlan& battery, std::span<const Request> requests) override {
    check(cudaSetDevice(device_), "cudaSetDevice");
    used_cpu_ = false;
    const gpu::Planner planner(battery, budget_);
    std::deque<Request> waiting;
    for (const Request& request : requests)
      planner.is_beyond_a_thread(*request.draw) ? run_on_cpu(battery, request) : waiting.push_back(request);
    while (!waiting.empty()) {
      std::vector<Part> parts = planner.next_batch(waiting, std::min(slots_in_memory_, slots_in_time_));
      try {
        if (!run_batch(battery, parts, planner.shape(parts, sparse_rows_))) continue;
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
  Processor& cpu() {
    used_cpu_ = true;
    if (!cpu_) cpu_ = make_cpu_processor(usable_instruction_sets().front());
    return *cpu_;
  }

  void run_on_cpu(const BatteryPlan& battery, Request request) {
    for (const std::uint64_t end = request.first + request.count; request.first < end; request.first += request.count) {
      request.count = static_cast<std::uint32_t>(std::min<std::uint64_t>(end - request.first, cpu().full_batch()));
      cpu().run(battery, {&request, 1});
    }
  }

  bool shrink(std::size_t slots) {
    check(cudaStreamSynchronize(stream_), "cudaStreamSynchronize");
    for (gpu::DeviceBuffer* buffer : {&inputs_, &values_, &stored_, &wide_, &sparse_, &counters_, &kept_, &scratch_})
      buffer->release();
    for (gpu::PinnedBuffer* buffer : {&staged_, &host_counters_, &host_stages_, &host_results_}) buffer->release();
    slots_in_memory_ = slots_for(slots / 2);
    return slots > kBlock;
  }

  /// Nothing reaches a tally until every call has succeeded. False if the batch must be run again.
  bool run_batch(const BatteryPlan& battery, std::vector<Part>& parts, cuda::Launch launch) {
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
    launch.stream = stream_;
    launch.device = device_;
    cuda::Batch& batch = launch.batch;
    auto* counters = counters_.reserve<Counter>(counter_count);
    auto* counts = host_counters_.reserve<Counter>(counter_count);
    batch.totals = static_cast<cuda::Totals*>(static_cast<void*>(counters));
    batch.capped = counters + kTotals;
    batch.values = values_.reserve<double>((columns + 2) * batch.slots);
    batch.nulls = batch.values + columns * batch.slots;
    if (!launch.swept || (!groups.empty() && groups.back().kernel != kernels::KernelClass::light))
      batch.stored = stored_.reserve<std::int32_t>(cuda::stored_words(batch.stored_rows) * batch.slots);
    batch.wide = wide_.reserve<std::uint8_t>(2 * batch.slots);
    batch.host_stages = batch.wide + batch.slots;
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
    check(cudaMemsetAsync(batch.host_stages, 0, batch.slots, stream_), "cudaMemsetAsync");

    for (batch.stage = 0; batch.stage < static_cast<int>(columns / battery.width()); ++batch.stage)
      launch_stage(launch, groups);
    const std::size_t first_count = kTotals + parts.size();
    const auto count_and_fetch = [&] {
      if (counter_count > first_count) check(cuda::launch_counting(batch, stream_), "a kernel launch");
      fetch(counts, counters, counter_count);
      return cuda::Totals{counts[0], counts[1], counts[2], counts[3], counts[4]};
    };
    cuda::Totals totals = count_and_fetch();
    if (!adapt_to(totals, batch.slots)) return false;
    std::vector<Counter> capped(counts + kTotals, counts + first_count);
    if (totals.left_to_host > 0) {
      finish_on_cpu(battery, parts, batch, columns, capped);
      check(cudaMemsetAsync(counters, 0, counter_count * sizeof(Counter), stream_), "cudaMemsetAsync");
      totals = count_and_fetch();
    }
    collect(parts, batch, columns, totals.kept);
    for (std::size_t i = 0; i < parts.size(); ++i) add_counts(parts[i], capped[i], counts + parts[i].counters);
    return true;
  }

  /// Sizes later batches by what the sparse kernel met in this one. False if it had too little room or time.
  bool adapt_to(const cuda::Totals& totals, std::size_t slots) {
    if (totals.sparse_shortages > 0) sparse_rows_ = std::min(4 * sparse_rows_, cuda::kMostSparseRows);
    if (totals.over_budget > 0) {
      slots_in_time_ = slots_for(slots / 4);
    } else if (4 * static_cast<double>(totals.sparse_instructions) < cuda::kSparseShare * budget_.per_batch) {
      slots_in_time_ = std::max(slots_in_time_, 2 * slots);
    }
    return totals.sparse_shortages == 0 && totals.over_budget == 0;
  }

  /// Fills in the values of the samples that the sparse kernel left to the host, and counts their capped draws.
  void finish_on_cpu(const BatteryPlan& battery, const std::vector<Part>& parts, const cuda::Batch& batch,
                     std::size_t columns, std::vector<Counter>& capped) {
    const std::size_t size = columns * batch.slots;
    auto* stages = host_stages_.reserve<std::uint8_t>(batch.slots);
    auto* values = host_results_.reserve<double>(size);
    fetch(stages, batch.host_stages, batch.slots);
    fetch(values, batch.values, size);
    HistogramSampler sampler;
    for (std::size_t p = 0; p < parts.size(); ++p) {
      const Request& request = parts[p].request;
      const kernels::Segment segment = request.draw->segment(request.first, request.count);
      for (std::size_t i = 0, slot = parts[p].slot; i < request.count; ++i, ++slot) {
        if (stages[slot] == 0) continue;
        HistogramSampler::Drawn drawn = sampler.sample(segment, request.first + i, segment.refit);
        for (std::size_t stage = 0; stage < request.draw->stages(); ++stage) {
          if (stage > 0) drawn = sampler.replicate(segment, request.first + i, drawn);
          if (stage + 1 < stages[slot]) continue;
          capped[p] += static_cast<Counter>(drawn.capped);
          const ValueBlock one = cpu().values(battery, Draw::observed(drawn.pairs, segment.n), 0, 1);
          for (std::size_t column = 0; column < battery.width(); ++column)
            values[(stage * battery.width() + column) * batch.slots + slot] = one.values[column];
        }
      }
    }
    check(cudaMemcpyAsync(batch.values, values, size * sizeof(double), cudaMemcpyHostToDevice, stream_),
          "cudaMemcpyAsync");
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
      for (const cuda::KeptValue& one : std::span(fetched, kept_count)) {
        const auto probe = static_cast<std::size_t>(one.probe);
        if (one.segment >= kept.size() || probe >= kept[one.segment].size())
          throw BackendError(text("GPU {} gathered a value for a window that does not exist", device_));
        kept[one.segment][probe].push_back(one.value);
      }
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
  cuda::Budget budget_;
  std::unique_ptr<Processor> cpu_;
  bool used_cpu_ = false;  ///< in the last call
  std::size_t slots_in_memory_ = kMostSlots;
  std::size_t slots_in_time_ = kMostSlots;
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
  gpu::PinnedBuffer host_stages_;
  gpu::PinnedBuffer host_results_;
};

}  // namespace

std::unique_ptr<Processor> make_cuda_processor(int device) { return std::make_unique<CudaProcessor>(device); }

}  // namespace poissonity
