// A GPU whose kernels take no time, under the product's own host code. The reducing kernels run on the shim, and the
// CPU's vector engine stands in for those that evaluate. When the program ends, it writes what the host did to the
// file that POISSONITY_STAND_IN_COUNTS names.
#include "tests/shim/shim.hpp"
// NOLINTBEGIN(bugprone-suspicious-include)
#define gather_kept untimed_gather_kept  // NOLINT(readability-identifier-naming)
#include "kernels/cuda/count.cu"
#undef gather_kept
#include "kernels/cuda/rank.cu"
#include "kernels/cuda/select.cu"
#include "kernels/cuda/sort.cu"
// NOLINTEND(bugprone-suspicious-include)
#include <pthread.h>

#include <fstream>

#include "host/backends/cpu/host_processor.hpp"
#include "host/backends/self_check.hpp"
#include "host/support/aligned_buffer.hpp"
#include "host/support/text.hpp"
#include "kernels/simd/engine.hpp"

// The clock stands still, so the scheduler sizes its batches as it would for so fast a GPU, and no wait times out.
std::chrono::steady_clock::time_point std::chrono::steady_clock::now() noexcept { return {}; }
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t /*clock*/,
                           const timespec* /*end*/) {
  return pthread_cond_wait(condition, mutex);
}

namespace poissonity {

void check_against_cpu(Processor& /*candidate*/, std::span<const Statistic> /*custom*/, const std::string& /*name*/) {}

namespace kernels::cuda {
namespace {

class StandIn {
 public:
  StandIn() = default;
  StandIn(const StandIn&) = delete;
  StandIn& operator=(const StandIn&) = delete;
  StandIn(StandIn&&) = delete;
  StandIn& operator=(StandIn&&) = delete;

  ~StandIn() {
    const shim::Traffic& traffic = shim::traffic();
    const double host_seconds =
        static_cast<double>(std::clock()) / CLOCKS_PER_SEC - traffic.device_seconds - thrust_seconds_;
    const char* path = std::getenv("POISSONITY_STAND_IN_COUNTS");  // NOLINT(concurrency-mt-unsafe): no thread is left
    if (path == nullptr) return;
    std::ofstream(path) << text(R"({{"histograms": {}, "bytes_to_host": {}, "calls": {}, "host_seconds": {}}})",
                                histograms_, traffic.bytes_to_host, traffic.calls, host_seconds);
  }

  void add_thrust_time(double seconds) { thrust_seconds_ += seconds; }

  /// Gives what went wrong, or nothing. The engine evaluates both generations at once.
  std::string evaluate(const Launch& launch) {
    const Batch& batch = launch.batch;
    for (std::size_t slot = 0; slot < batch.slots && batch.generation == 0; slot += kThreadsPerBlock) {
      const BlockWork work = batch.blocks[slot / kThreadsPerBlock];
      SampleRange range = batch.ranges[work.range];
      range.first += work.offset;
      range.count = std::min<std::uint32_t>(range.count - work.offset, kThreadsPerBlock);
      double capped = 0;
      if (engine_.evaluate(range, launch.battery, workspace_, batch.values + slot, batch.value_stride, capped) !=
          Shortage::none)
        return "a sample is too wide for the stand-in";
      if (batch.capped == nullptr) continue;
      batch.capped[work.range] += static_cast<Counter>(capped);
      histograms_ += std::size_t{range.count} * (range.refits ? 2 : 1);
    }
    return "";
  }

 private:
  static constexpr std::size_t kRows = 4096;
  std::size_t histograms_ = 0;
  std::atomic<double> thrust_seconds_ = 0;
  Engine engine_ = fastest_engine();
  AlignedBuffer<double> rows_;
  AlignedBuffer<double> spare_values_;
  AlignedBuffer<double> sparse_;
  Workspace workspace_{kRows, rows_.reserve(kRows* kMostLanes), spare_values_.reserve(kRows* kMostLanes), kRows,
                       sparse_.reserve(2 * kRows)};
};

StandIn stand_in;

}  // namespace

/// On the shim, Thrust runs on the calling thread.
int gather_kept(const BatchValues& batch, const RangeCounting* ranges, int most_windows, KeptValue* kept,
                ScratchAllocator& scratch, CUstream_st* stream) {
  const double start = shim::thread_seconds();
  const int status = untimed_gather_kept(batch, ranges, most_windows, kept, scratch, stream);
  stand_in.add_thrust_time(shim::thread_seconds() - start);
  return status;
}

int probe_kernels() { return cudaSuccess; }

int launch_drawing(const Launch& launch) {
  return shim::enqueue(launch.stream, [] { return std::string(); });
}

int launch_statistics(KernelClass /*kernel*/, const Launch& launch) {
  const cudaError_t status = shim::enqueue(launch.stream, [launch] { return stand_in.evaluate(launch); });
  // The sparse kernel follows each.
  return status != cudaSuccess ? status : launch_drawing(launch);
}

// The stand-in models the plain Poisson jobs of bench/jobs.txt alone.
int launch_row_task(const Launch& /*launch*/, const RowPlan& /*plan*/, const RowWork& /*work*/) {
  return cudaErrorNotSupported;
}
int launch_family(const Launch& /*launch*/) { return cudaErrorNotSupported; }

}  // namespace kernels::cuda
}  // namespace poissonity
