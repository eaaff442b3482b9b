// The CUDA back end: one stream on one device. It packs many requests into each launch.
#include "host/backends/cuda/evaluator.hpp"
#include "host/backends/cuda/reducer.hpp"
#include "host/backends/double_loop.hpp"
#include "host/support/overloaded.hpp"

namespace poissonity {
namespace gpu {
namespace {

/// By default a thread that waits for its stream spins, and takes a core. A program that chose for itself is left be.
void sleep_while_waiting() {
  unsigned flags = 0;
  check(cudaGetDeviceFlags(&flags), "cudaGetDeviceFlags");
  flags &= ~static_cast<unsigned>(cudaDeviceMapHost);  // it is reported, but may not be set
  if ((flags & cudaDeviceScheduleMask) == cudaDeviceScheduleAuto)
    check(cudaSetDeviceFlags(flags | cudaDeviceScheduleBlockingSync), "cudaSetDeviceFlags");
}

/// Makes the device current, loads the kernels, and gives its budget.
cuda::Budget start_device(int device) {
  check(cudaSetDevice(device), "cudaSetDevice");
  sleep_while_waiting();
  int has_watchdog = 0;
  check(cudaDeviceGetAttribute(&has_watchdog, cudaDevAttrKernelExecTimeout, device), "cudaDeviceGetAttribute");
  check(cuda::probe_kernels(), text("loading the kernels onto GPU {} (was this build made for its architecture, and "
                                    "is its driver as new as the toolkit?)",
                                    device));
  return budget_of_gpu(has_watchdog != 0);
}

/// Takes a batch's samples off the front of the requests.
void drop_done(std::deque<Request>& waiting, const std::vector<Part>& parts) {
  for (const Part& part : parts) {
    waiting.front().first += part.request.count;
    if ((waiting.front().count -= part.request.count) == 0) waiting.pop_front();
  }
}

class CudaProcessor final : public Processor {
 public:
  CudaProcessor(int device, std::shared_ptr<CpuPool> pool)
      : budget_(start_device(device)),
        pool_(std::move(pool)),
        stream_(device),
        evaluator_(stream_, *pool_),
        reducer_(stream_) {}
  CudaProcessor(const CudaProcessor&) = delete;
  CudaProcessor& operator=(const CudaProcessor&) = delete;
  CudaProcessor(CudaProcessor&&) = delete;
  CudaProcessor& operator=(CudaProcessor&&) = delete;
  ~CudaProcessor() override {
    // After a failure the stream may still hold work on the buffers. Errors here have been reported already.
    if (cudaSetDevice(stream_.device()) == cudaSuccess) static_cast<void>(cudaStreamSynchronize(stream_.handle()));
  }

  /// Small while samples are going to the CPU, so that a time slice still ends in time.
  [[nodiscard]] std::uint32_t least_batch(const BatteryPlan& battery, const Draw& draw) const override {
    const Planner planner(battery, budget_);
    if (!just_used_cpu_ && !planner.is_beyond_a_thread(draw)) return planner.least_batch(draw);
    return static_cast<std::uint32_t>(slots_for(16 * pool_->threads()));
  }
  [[nodiscard]] std::uint32_t full_batch() const override { return kMostSlots; }

  std::vector<std::string> take_warnings() override {
    if (!std::exchange(has_used_cpu_, false)) return {};
    return {
        "some samples would have taken one GPU thread too long, so the CPU evaluated them. If this run was slow, "
        "the cpu back end may be faster"};
  }

  void rest() override {
    constexpr std::size_t kMostKeptBytes = std::size_t{128} << 20U;
    check(cudaSetDevice(stream_.device()), "cudaSetDevice");
    release(kMostKeptBytes);
    slots_in_memory_ = kMostSlots;
  }

  void run(const BatteryPlan& battery, std::span<const Request> requests) override {
    check(cudaSetDevice(stream_.device()), "cudaSetDevice");
    just_used_cpu_ = false;
    const Planner planner(battery, budget_);
    std::deque<Request> waiting;
    for (const Request& request : requests) {
      if (const auto* loop = std::get_if<BootstrapEach>(request.reduction)) {
        bootstrap_each(*this, battery, request, *loop);
      } else if (!planner.is_beyond_a_thread(*request.draw)) {
        waiting.push_back(request);
      } else if (!needs_whole_null(*request.reduction)) {
        just_used_cpu_ = has_used_cpu_ = true;
        pool_->run(battery, request);
      }
    }
    std::ranges::stable_sort(waiting, {}, [](const Request& request) { return request.reduction->index(); });
    while (!waiting.empty()) {
      try {
        needs_whole_null(*waiting.front().reduction) ? run_nulls(battery, planner, waiting)
                                                     : run_batch(battery, planner, waiting);
      } catch (const OutOfMemory&) {
        release(0);
        if (slots_in_use_ <= kBlock) throw;
        slots_in_memory_ = slots_for(slots_in_use_ / 2);
      }
    }
  }

 private:
  void release(std::size_t above) {
    stream_.synchronise();
    values_.release(above);
    evaluator_.release(above);
    reducer_.release(above);
  }

  [[nodiscard]] std::size_t most_slots() const { return std::min(slots_in_memory_, evaluator_.slots_in_time()); }

  void finish_on_cpu(const BatteryPlan& battery, std::vector<Part>& parts) {
    just_used_cpu_ = has_used_cpu_ = true;
    evaluator_.finish_on_cpu(battery, parts);
  }

  /// Leaves the requests as they are if the batch must be run again.
  void run_batch(const BatteryPlan& battery, const Planner& planner, std::deque<Request>& waiting) {
    std::vector<Part> parts = planner.next_batch(waiting, most_slots());
    const std::size_t slots = slots_in_use_ = slots_of(parts);
    auto* values = values_.reserve<double>(battery.width() * generations_of(parts) * slots);
    const std::optional<cuda::Totals> totals = evaluator_.evaluate(battery, planner, parts, {values, slots});
    if (!totals) return;
    if (totals->left_to_host > 0) finish_on_cpu(battery, parts);
    const cuda::BatchValues batch{values, evaluator_.blocks(), slots};
    const auto never_here = [] { throw std::logic_error("a batch has a reduction that takes another path"); };
    match(
        *parts[0].request.reduction, [&](const KeepValues&) { reducer_.keep_values(batch, parts); },
        [&](const FindDistinct&) { reducer_.find_distinct(batch, parts); },
        [&](const CountRejections&) { reducer_.count_rejections(batch, parts); },
        [&](const KeepWindows&) { reducer_.keep_windows(batch, parts); },
        [&](const SelectCriticalValues&) { never_here(); }, [&](const RankObserved&) { never_here(); },
        [&](const BootstrapEach&) { never_here(); });
    for (const Part& part : parts) {
      part.request.result->samples += part.request.count;
      part.request.result->capped += part.capped;
    }
    drop_done(waiting, parts);
  }

  /// Nulls that cannot be held are dropped, with nothing added to their results.
  void run_nulls(const BatteryPlan& battery, const Planner& planner, std::deque<Request>& waiting) {
    const std::vector<Request> requests = planner.next_nulls(waiting, std::min(slots_in_memory_, held_slots_in_time_));
    if (requests.empty()) {
      held_slots_in_time_ = std::min(2 * held_slots_in_time_, kMostSlots);
      return waiting.pop_front();
    }
    const std::size_t pitch = slots_for(requests[0].count);
    const std::size_t slots = slots_in_use_ = requests.size() * pitch;
    auto* values = values_.reserve<double>(battery.width() * slots);
    const std::optional<std::vector<std::uint64_t>> capped = fill(battery, planner, requests, {values, slots});
    held_slots_in_time_ = capped ? std::max(held_slots_in_time_, 2 * slots) : slots_for(slots / 16);
    if (capped) {
      const cuda::HeldNulls nulls{values,
                                  nullptr,
                                  static_cast<int>(pitch),
                                  static_cast<int>(requests[0].count),
                                  static_cast<int>(requests.size()),
                                  static_cast<int>(battery.width())};
      std::holds_alternative<RankObserved>(*requests[0].reduction) ? reducer_.rank_observed(nulls, requests, budget_)
                                                                   : reducer_.select_critical_values(nulls, requests);
      for (std::size_t i = 0; i < requests.size(); ++i) {
        requests[i].result->samples += requests[i].count;
        requests[i].result->capped += (*capped)[i];
      }
    }
    waiting.erase(waiting.begin(), waiting.begin() + std::ssize(requests));
  }

  /// Evaluates whole nulls, in as many batches as they need, and gives each one's capped draws. It gives nothing if
  /// their wide samples would keep an interrupt waiting.
  std::optional<std::vector<std::uint64_t>> fill(const BatteryPlan& battery, const Planner& planner,
                                                 const std::vector<Request>& nulls, DeviceMatrix matrix) {
    std::vector<std::uint64_t> capped(nulls.size());
    double sparse_instructions = 0;
    std::size_t left_to_host = 0;
    for (std::deque<Request> unfilled(nulls.begin(), nulls.end()); !unfilled.empty();) {
      std::vector<Part> parts = planner.next_batch(unfilled, most_slots());
      const std::optional<cuda::Totals> totals = evaluator_.evaluate(battery, planner, parts, matrix);
      if (!totals) continue;
      sparse_instructions += static_cast<double>(totals->sparse_instructions);
      left_to_host += totals->left_to_host;
      if (sparse_instructions > cuda::kSparseShare * kMostHeldInstructions ||
          left_to_host > kBlock * pool_->threads()) {
        just_used_cpu_ = left_to_host > 0;
        return std::nullopt;
      }
      if (totals->left_to_host > 0) finish_on_cpu(battery, parts);
      for (std::size_t i = 0; i < parts.size(); ++i) capped[nulls.size() - unfilled.size() + i] += parts[i].capped;
      matrix.values += slots_of(parts);
      drop_done(unfilled, parts);
    }
    return capped;
  }

  cuda::Budget budget_;
  std::shared_ptr<CpuPool> pool_;
  Stream stream_;
  DeviceBuffer values_;
  Evaluator evaluator_;
  Reducer reducer_;
  bool has_used_cpu_ = false;
  bool just_used_cpu_ = false;  ///< in the last call
  std::size_t slots_in_use_ = 0;
  std::size_t slots_in_memory_ = kMostSlots;
  std::size_t held_slots_in_time_ = kMostSlots;
};

}  // namespace
}  // namespace gpu

std::unique_ptr<Processor> make_cuda_processor(int device, const std::shared_ptr<CpuPool>& pool) {
  return std::make_unique<gpu::CudaProcessor>(device, pool);
}

}  // namespace poissonity
