// The entry points that engine.cpp provides for each instruction set.
#pragma once

#include <cstddef>

#include "kernels/work.hpp"

namespace poissonity::kernels {

/// The widest lane count, and so the alignment at which work is cut.
constexpr int kMostLanes = 16;
constexpr int kDoublesPerStoredCell = 5;

/// Memory that the caller lends to an engine, aligned to 64 bytes.
struct Workspace {
  int rows = 0;
  double* tally = nullptr;  ///< rows x kMostLanes zeros; left as zeros
  double* cells = nullptr;  ///< rows x kMostLanes x kDoublesPerStoredCell
  int sparse_rows = 0;
  double* sparse = nullptr;  ///< 2 x sparse_rows
};

enum class Shortage : std::uint8_t { none, rows, sparse_rows };

struct ProbeCounts {
  std::size_t above = 0;
  std::size_t kept = 0;
};

struct Engine {
  /// Draws the segment's samples and writes sample i's column c to values[c x stride + i]. `first` and
  /// `stride` are multiples of kMostLanes, and the last group is written whole. On a shortage the caller
  /// starts again with more memory.
  Shortage (*evaluate)(const Segment& segment, const Battery& battery, const Workspace& workspace, double* values,
                       std::size_t stride, double& capped);
  /// These two take a count that is a multiple of kMostLanes.
  std::size_t (*count_defined)(const double* values, std::size_t count);
  ProbeCounts (*probe)(const Probe& probe, const double* values, std::size_t count, double* kept);
};

namespace engines {
Engine portable();
Engine neon();
Engine avx2();
Engine avx512();
}  // namespace engines

}  // namespace poissonity::kernels
