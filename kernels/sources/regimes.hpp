// The cut-offs between the samplers of histograms.hpp. Moving one changes what a seed draws.
#pragma once

#include "kernels/numbers/scalar.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// A binomial draw per cell costs about as much as this many observations counted against thresholds.
constexpr double kCellByCellFromN = 512;
/// Scanning every threshold beats a search, or a rejection sampler, up to about this many cells.
constexpr int kMostScannedCells = 384;
constexpr double kHighestScannedMean = 256;
/// Above this excess of variance over mean a negative binomial's tail is too long to walk.
constexpr double kHighestWalkedExcess = 8;

/// A top-up of a conditional sample costs about as much as moving this many events singly.
constexpr double kFewestEventsInATopUp = 400;
constexpr double kToppedUpFromTotal = 0x1p18;

/// Moves and top-ups visit every cell, so at large means a binomial per unit is cheaper. They also need exact totals.
[[nodiscard]] POISSONITY_FN bool is_spread_unit_by_unit(double total, double n) {
  return total > n * n * 0.25 || total > 0x1p52 || (total > 16 * n * sqrt(n) && total > n * n * n * 0x1p-15);
}
/// For a Poisson or negative binomial law: up to kCellByCellFromN observations, and beyond.
template <class Real>
[[nodiscard]] POISSONITY_FN MaskOf<Real> is_scanned_law(const Real& mean, const Real& excess) {
  return excess <= kHighestWalkedExcess && mean <= kHighestScannedMean;
}
template <class Real>
[[nodiscard]] POISSONITY_FN MaskOf<Real> is_law_drawn_by_cell(const Real& mean, const Real& excess, double n) {
  // A sample spans about 14 standard deviations of cells, and a binomial costs two rejection draws.
  return excess <= kHighestWalkedExcess && 28 * 28 * mean * (1.0 + excess) < n * n;
}
[[nodiscard]] POISSONITY_FN bool table_is_drawn_by_cell(double n, int cells) {
  return n > kCellByCellFromN && n > 4.0 * cells;
}
[[nodiscard]] POISSONITY_FN bool table_is_scanned(double n, int cells) {
  return !table_is_drawn_by_cell(n, cells) && cells <= kMostScannedCells;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
