// From a row for each sample to a column for each statistic.
#pragma once

#include <cstddef>

#include "kernels/simd/lanes.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

#if defined(POISSONITY_VECTOR)
constexpr int kTile = kHalfWidth;

/// Sets columns[c][lane + r] to rows[r][at + c], for r and c below kTile.
POISSONITY_FN void transpose_tile(const double* const* rows, int at, double* const* columns, std::ptrdiff_t lane) {
  const DoubleTag tag;
  constexpr int kHalf = kTile / 2;
  hn::Vec<DoubleTag> tile[kTile];
  POISSONITY_UNROLL
  for (int r = 0; r < kTile; ++r) tile[r] = hn::LoadU(tag, rows[r] + at);
  POISSONITY_UNROLL
  for (int step = 1; step < kTile; step *= 2) {
    hn::Vec<DoubleTag> next[kTile];
    POISSONITY_UNROLL
    for (int r = 0; r < 2 * kHalf; r += 2) {
      // With four lanes ConcatEven takes two instructions, and these one.
      if (kTile == 4 && step == 1) {
        next[r / 2] = hn::InterleaveLower(tag, tile[r], tile[r + 1]);
        next[r / 2 + kHalf] = hn::InterleaveUpper(tag, tile[r], tile[r + 1]);
      } else if (kTile == 4) {
        next[r / 2] = hn::ConcatLowerLower(tag, tile[r + 1], tile[r]);
        next[r / 2 + kHalf] = hn::ConcatUpperUpper(tag, tile[r + 1], tile[r]);
      } else {
        next[r / 2] = hn::ConcatEven(tag, tile[r + 1], tile[r]);
        next[r / 2 + kHalf] = hn::ConcatOdd(tag, tile[r + 1], tile[r]);
      }
    }
    POISSONITY_UNROLL
    for (int r = 0; r < kTile; ++r) tile[r] = next[r];
  }
  POISSONITY_UNROLL
  for (int c = 0; c < kTile; ++c) hn::StoreU(tile[c], tag, columns[c] + lane);
}
#else
constexpr int kTile = 1;

POISSONITY_FN void transpose_tile(const double* const* rows, int at, double* const* columns, std::ptrdiff_t lane) {
  columns[0][lane] = rows[0][at];
}
#endif

}  // namespace poissonity::kernels::inline POISSONITY_ISA
