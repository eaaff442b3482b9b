// What the host hands to the kernels that reduce a batch's values. Every pointer here is a device pointer, every
// count starts at 0, and each function returns a cudaError_t.
#pragma once

#include "kernels/cuda/launch.hpp"
#include "kernels/reduce/rules.hpp"
#include "kernels/reduce/window.hpp"
#include "poissonity/execution.hpp"

namespace poissonity::kernels::cuda {

/// Of samples within one batch.
using Count = std::uint32_t;

/// A batch's values: column c of slot i is at c x slots + i.
struct BatchValues {
  const double* values = nullptr;
  const BlockWork* blocks = nullptr;
  std::size_t slots = 0;
};

// count.cu

/// One range's windows and rules, and where their counts go.
struct RangeCounting {
  Rules rules;
  const Window* windows = nullptr;
  Count* defined = nullptr;     ///< per column
  Count* above = nullptr;       ///< per window
  Count* rejections = nullptr;  ///< per group, then per rule
  std::uint32_t samples = 0;
  int window_count = 0;
  int columns = 0;
};

/// `kept` gets the number of values inside all windows.
int launch_counting(const BatchValues& batch, const RangeCounting* ranges, Counter* kept, CUstream_st* stream);

/// A value that goes back to the host.
struct KeptValue {
  double value = 0;
  std::uint32_t range = 0;
  std::int32_t window = -1;
};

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

/// Gathers the values inside the windows into `kept`.
int gather_kept(const BatchValues& batch, const RangeCounting* ranges, int most_windows, KeptValue* kept,
                ScratchAllocator& scratch, CUstream_st* stream);

/// Where one range's values go, column by column and with no padding.
struct RangePacking {
  double* packed = nullptr;
  std::uint32_t samples = 0;
  int columns = 0;
};

int launch_packing(const BatchValues& batch, const RangePacking* ranges, CUstream_st* stream);

// sort.cu

/// A batch of nulls of one size, each whole. Column c of null j starts at (c x nulls + j) x pitch.
struct HeldNulls {
  const double* values = nullptr;
  const Tail* tails = nullptr;  ///< per column
  int pitch = 0;
  int replicates = 0;
  int nulls = 0;
  int columns = 0;
};

/// Arrays of ordinals (see reduce/ties.hpp), `pitch` apart.
struct Arrays {
  std::uint64_t* ordinals = nullptr;
  std::uint64_t* spare = nullptr;  ///< as large, for merging into
  const Count* sizes = nullptr;    ///< null if each has `most` ordinals
  int most = 0;
  int pitch = 0;
  int count = 0;
};

/// Sorts each array, rising. It may swap `ordinals` with `spare`.
int launch_sort(Arrays& arrays, CUstream_st* stream);
/// Sorts each column of each null into an array, and counts its defined values.
int launch_sorting_columns(const HeldNulls& nulls, Arrays& arrays, Count* defined, CUstream_st* stream);
/// Lists each value once for each sorted array, in no order. `listed` gets their number.
int launch_listing_distinct(const Arrays& sorted, const Count* defined, KeptValue* list, Count* listed,
                            CUstream_st* stream);

// select.cu

/// A critical value to find: on one of the selection's sides, at one level.
struct SideLevel {
  int side = 0;
  double level = 0;
};

struct Selection {
  HeldNulls nulls;
  const Side* sides = nullptr;
  const SideLevel* targets = nullptr;
  const double* alphas = nullptr;  ///< the levels of `combined`
  Count* defined = nullptr;        ///< per column of each null; for `combined`, one more column
  /// For each null: each target at each of kLevels; then for `combined`, by alpha, level, test and side.
  double* critical_values = nullptr;
  int side_count = 0;
  int target_count = 0;
  int values_per_null = 0;
};

/// For single tests, which need only the tails. It takes an array, a size and a cut for each side of each null.
int launch_selection(const Selection& selection, Arrays tails, Count* sizes, double* cuts, CUstream_st* stream);
/// With `combined`, which needs the rank of every replicate. It takes an array for each column and one more.
int launch_combined_selection(const Selection& selection, Arrays arrays, CUstream_st* stream);

// rank.cu

/// Observed samples to rank among the replicates of their nulls. The samples of one null are neighbours.
struct Ranking {
  HeldNulls nulls;
  const double* observed = nullptr;  ///< by sample, then by test
  const int* null_of = nullptr;      ///< per sample
  Count* defined = nullptr;          ///< per column of each null
  Count* exceedances = nullptr;      ///< at least and at most, for each observed value
  double* edges = nullptr;           ///< two for each observed value; null without `combined`
  Count* as_extreme = nullptr;       ///< per sample, under `combined`
  Count* any_defined = nullptr;      ///< per null, under `combined`
  int samples = 0;
};

/// No launch counts for more than `samples_at_once`.
int launch_ranking(const Ranking& ranking, Arrays arrays, int samples_at_once, CUstream_st* stream);

}  // namespace poissonity::kernels::cuda
