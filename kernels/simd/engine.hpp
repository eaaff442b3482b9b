// The entry points that engine.cpp provides for each instruction set.
#pragma once

#include <cstddef>

#include "kernels/reduce/rules.hpp"
#include "kernels/reduce/window.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels {

/// The widest lane count, and so the alignment at which work is cut.
constexpr int kMostLanes = 16;

/// The histograms that one battery has met at one n, and their values; see repeats.hpp.
struct RepeatTable {
  static constexpr unsigned kIndexBits = 18;
  static constexpr std::uint32_t kIndexSize = 1U << kIndexBits;
  static constexpr int kMostListed = 256;

  double* entries = nullptr;       ///< entry 0 stays zeros, which is no histogram's code
  std::uint16_t* index = nullptr;  ///< entries by hash; 0 is free
  int entry_size = 0;              ///< in doubles, and whole cache lines
  int capacity = 0;
  int size = 1;
  bool one_stream = true;  ///< whether all entries came from the stream that is being drawn
  int sought = 0;
  int missed = 0;
};

/// Memory that the caller lends to an engine, aligned to 64 bytes.
struct Workspace {
  int rows = 0;
  double* histograms = nullptr;    ///< rows x kMostLanes zeros; left as zeros
  double* spare_values = nullptr;  ///< kMostLanes for each column of the battery
  int sparse_rows = 0;
  double* sparse = nullptr;        ///< 2 x sparse_rows
  RepeatTable* repeats = nullptr;  ///< may be null
  /// For unequal means: kMostLanes doubles for each of the plan's words, and for those of one segment.
  const RowPlan* row_plan = nullptr;
  double* row_words = nullptr;
};

enum class Shortage : std::uint8_t { none, rows, sparse_rows };

struct WindowCounts {
  std::size_t above = 0;
  std::size_t kept = 0;
};

struct Split {
  std::size_t below = 0;
  std::size_t up_to = 0;
};

struct TailCounts {
  std::size_t kept = 0;
  std::size_t defined = 0;
};

/// A test's values are extreme up to `low`, and from `high` on. An undefined limit is never met.
struct Extremes {
  double low = kUndefined;
  double high = kUndefined;
};

/// The samples that are so in any column.
struct ExtremeCounts {
  std::size_t defined = 0;
  std::size_t extreme = 0;
};

struct Engine {
  /// Draws the range's samples and writes sample i's column c to values[c x stride + i]. `first` and
  /// `stride` are multiples of kMostLanes, and the last group is written whole. On a shortage the caller
  /// starts again with more memory.
  Shortage (*evaluate)(const SampleRange& range, const Battery& battery, const Workspace& workspace, double* values,
                       std::size_t stride, double& capped);
  /// These three take a count that is a multiple of kMostLanes.
  std::size_t (*count_defined)(const double* values, std::size_t count);
  WindowCounts (*keep_window)(const Window& window, const double* values, std::size_t count, double* kept);
  /// Adds to each rule's count the samples that it rejects under one key's thresholds.
  void (*count_rejections)(const Rules& rules, int group, const double* values, std::size_t stride, std::size_t count,
                           std::uint64_t* rejections);

  /// These take any count. What they write to needs room for kMostLanes values more than that.
  Split (*split_at)(const double* values, std::size_t count, double limit);
  /// Copies sign x each value, if that is at least the cut.
  TailCounts (*keep_tail)(const double* values, std::size_t count, double sign, double cut, double* kept);
  /// The value that a rising sort would put at `position`. All must be defined.
  double (*value_in_order)(const double* values, std::size_t count, std::size_t position, double* scratch);
  ExtremeCounts (*count_extremes)(const double* values, std::size_t count, std::size_t stride, const Extremes* extremes,
                                  std::size_t columns);
};

namespace engines {
Engine portable();
Engine neon();
Engine avx2();
Engine avx512();
}  // namespace engines

}  // namespace poissonity::kernels
