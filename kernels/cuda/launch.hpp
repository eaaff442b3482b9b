// What the host hands to the kernels that draw and evaluate. Every pointer here is a device pointer.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/cuda/cost.hpp"
#include "kernels/cuda/tuning.hpp"
#include "kernels/work.hpp"

struct CUstream_st;

namespace poissonity::kernels::cuda {

/// A scanned sample's counts are packed as tightly as n allows: 1 << result of them to a word.
POISSONITY_FN constexpr int packing_for(double n) { return n < 256 ? 2 : 1; }

/// The words per thread for a histogram of `cells` cells.
constexpr int histogram_words(int cells, double n) {
  const int words = ((cells - 1) >> packing_for(n)) + 1;
  return words < kMostHistogramWords ? words : kMostHistogramWords;
}

constexpr std::size_t shared_bytes(int histogram_words, int table_entries) {
  return sizeof(std::uint32_t) * static_cast<std::size_t>(histogram_words * kThreadsPerBlock + 2 * table_entries);
}

/// The words of a histogram in global memory: its rows, and two that say where it starts and ends.
POISSONITY_FN constexpr std::size_t stored_words(int rows) { return static_cast<std::size_t>(rows) + 2; }

/// Block b works on items offset.. of one range, and owns the output slots from b x kThreadsPerBlock.
struct BlockWork {
  std::uint32_t range = 0;
  std::uint32_t offset = 0;
};

using Counter = unsigned long long;  // NOLINT(google-runtime-int): the type of CUDA's atomicAdd

struct Totals {
  Counter sparse_shortages = 0;
  Counter sparse_instructions = 0;  ///< as estimated
  Counter over_budget = 0;          ///< samples that the sparse kernel had no time for
  Counter left_to_host = 0;
};

struct Batch {
  const SampleRange* ranges = nullptr;
  const BlockWork* blocks = nullptr;
  double* values = nullptr;              ///< column c of slot i is at c x value_stride + i
  std::int32_t* stored = nullptr;        ///< what launch_drawing() drew; see stored_histogram.cuh
  std::uint8_t* wide = nullptr;          ///< per slot: whether the sample is left to the sparse kernel
  std::uint8_t* left_to_host = nullptr;  ///< per slot: 0, or 1 + the generation from which the host must take over
  double* sparse = nullptr;              ///< 2 x sparse_rows for each thread of that kernel
  Counter* capped = nullptr;             ///< per range; null in all but the first launch over the same samples
  double* nulls = nullptr;               ///< two rows of slots: the parameters fitted to each sample
  Totals* totals = nullptr;
  std::size_t slots = 0;
  std::size_t value_stride = 0;
  int generation = 0;  ///< 0 for the samples, 1 for their warp-speed replicates
  int histogram_words = 0;
  int table_entries = 0;
  int stored_rows = 0;
  int sparse_rows = 0;
  int sparse_blocks = 0;
  int block_rows = 0;      ///< of a histogram that a block draws; they share the memory of `sparse`
  int drawing_blocks = 0;  ///< 0 if no sample can need one
  EvaluationCost cost;
  Budget budget;
  double dense_allowance = 0;  ///< a sample that would cost more is left to the sparse kernel
};

struct Launch {
  Batch batch;
  Battery battery;
  CUstream_st* stream = nullptr;
  int device = 0;
  bool only_scans = false;  ///< whether every sample comes from the threshold scan
  /// Whether the kernel both draws and evaluates, in shared memory. If not, launch_drawing() comes first.
  bool scanned = false;
};

/// How many samples ask for each, since the batch began.
struct RowWants {
  Counter another_step = 0;
  Counter damping = 0;
};

/// What a batch with unequal means needs besides.
struct RowWork {
  const RowPlan* plan = nullptr;
  double* words = nullptr;  ///< word w of slot i is at w x slots + i
  RowWants* wants = nullptr;
  RowTask task;
};

// Each returns a cudaError_t.
int launch_drawing(const Launch& launch);
int launch_statistics(KernelClass kernel, const Launch& launch);
/// The only launch of a batch that is tested under a family.
int launch_family(const Launch& launch);
/// `plan` is the host's copy.
int launch_row_task(const Launch& launch, const RowPlan& plan, const RowWork& work);
/// Whether the current device can run this build's kernels.
int probe_kernels();

}  // namespace poissonity::kernels::cuda
