// What the host hands to the kernels, and the launch shapes. Every pointer here is a device pointer.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/cuda/cost.hpp"
#include "kernels/work.hpp"

struct CUstream_st;

namespace poissonity::kernels::cuda {

constexpr int kThreadsPerBlock = 128;
constexpr int kWarpSize = 32;
/// With the tables, the most that fits the 48 KB of shared memory that every GPU grants a block.
constexpr int kMostHistogramWords = 88;

/// A swept sample's counts are packed as tightly as n allows: 1 << result of them to a word.
POISSONITY_FN constexpr int packing_for(double n) { return n < 256 ? 2 : 1; }

/// The words per thread for a histogram of `cells` cells.
constexpr int histogram_words(int cells, double n) {
  const int words = ((cells - 1) >> packing_for(n)) + 1;
  return words < kMostHistogramWords ? words : kMostHistogramWords;
}

constexpr std::size_t shared_bytes(int histogram_words, int table_entries) {
  return sizeof(std::uint32_t) * static_cast<std::size_t>(histogram_words * kThreadsPerBlock + 2 * table_entries);
}

/// The most cells of a histogram in global memory, and its words with the two that say where it starts and ends.
constexpr int kMostStoredRows = 1022;
POISSONITY_FN constexpr std::size_t stored_words(int rows) { return static_cast<std::size_t>(rows) + 2; }

/// One block of sparse histograms then takes 128 MB.
constexpr int kMostSparseRows = 1 << 16;

/// Block b works on items offset.. of one segment, and owns the output slots from b x kThreadsPerBlock.
struct BlockWork {
  std::uint32_t segment = 0;
  std::uint32_t offset = 0;
};

using Counter = unsigned long long;  // NOLINT(google-runtime-int): the type of CUDA's atomicAdd

/// One segment's probes and decision rules, and where their counts go.
struct SegmentSieve {
  const Probe* probes = nullptr;
  Counter* defined = nullptr;  ///< per output column
  Counter* above = nullptr;    ///< per probe
  Counter* rejections = nullptr;
  Decisions decisions;
  int probe_count = 0;
  int columns = 0;  ///< 0 if the segment's values are wanted instead
};

struct Totals {
  Counter kept = 0;
  Counter sparse_shortages = 0;
  Counter sparse_instructions = 0;  ///< as estimated
  Counter over_budget = 0;          ///< samples that the sparse kernel had no time for
  Counter left_to_host = 0;
};

/// A value inside a probe's window.
struct KeptValue {
  double value = 0;
  std::uint32_t segment = 0;
  std::int32_t probe = -1;
};

struct Batch {
  const Segment* segments = nullptr;
  const BlockWork* blocks = nullptr;
  const SegmentSieve* sieves = nullptr;
  double* values = nullptr;             ///< column c of slot i is at c x slots + i
  std::int32_t* stored = nullptr;       ///< what launch_drawing() drew; see stored_tally.cuh
  std::uint8_t* wide = nullptr;         ///< per slot: whether the sample is left to the sparse kernel
  std::uint8_t* host_stages = nullptr;  ///< per slot: 0, or 1 + the stage from which the host must take over
  double* sparse = nullptr;             ///< 2 x sparse_rows for each thread of that kernel
  Counter* capped = nullptr;            ///< per segment; null in all but the first launch over the same samples
  double* nulls = nullptr;              ///< two rows of slots: the null fitted to each sample
  Totals* totals = nullptr;
  std::size_t slots = 0;
  int stage = 0;  ///< 0 for the samples, 1 for their warp-speed replicates
  int histogram_words = 0;
  int table_entries = 0;
  int stored_rows = 0;
  int sparse_rows = 0;
  int sparse_blocks = 0;
  EvaluationCost cost;
  Budget budget;
  double dense_allowance = 0;  ///< a sample that would cost more is left to the sparse kernel
};

struct Launch {
  Batch batch;
  Battery battery;
  CUstream_st* stream = nullptr;
  int device = 0;
  /// Whether the kernel both draws and evaluates, in shared memory. If not, launch_drawing() comes first.
  bool swept = false;
};

// Each returns a cudaError_t.
int launch_drawing(const Launch& launch);
int launch_statistics(KernelClass kernel, const Launch& launch);
int launch_counting(const Batch& batch, CUstream_st* stream);
/// Whether the current device can run this build's kernels.
int probe_kernels();

/// Scratch memory for Thrust, which would otherwise allocate, and so stall every stream, on each call.
class ScratchAllocator {
 public:
  using value_type = char;
  ScratchAllocator(void* owner, char* (*provide)(void*, std::size_t)) : owner_(owner), provide_(provide) {}
  char* allocate(std::ptrdiff_t bytes) { return provide_(owner_, static_cast<std::size_t>(bytes)); }
  void deallocate(char* /*memory*/, std::size_t /*bytes*/) {}

 private:
  void* owner_;
  char* (*provide_)(void*, std::size_t);
};

/// Gathers the values inside the probes' windows into `kept`, which has room for Totals::kept.
int select_kept(const Batch& batch, int most_probes, KeptValue* kept, ScratchAllocator& scratch, CUstream_st* stream);

}  // namespace poissonity::kernels::cuda
