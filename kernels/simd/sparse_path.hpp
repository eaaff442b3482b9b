// One sample at a time, held sparsely: the CPU's path for what does not fit vector lanes.
// It is compiled once, for the plainest instruction set.
#pragma once

#include <cstddef>

#include "kernels/work.hpp"

namespace poissonity::kernels {

struct SparseSample {
  int rows = 0;  ///< -1 if there was no room
  double mean = 0;
  double smallest = 0;
  double largest = 0;
  double capped = 0;
  double null_a = 0;  ///< the family `refit`, fitted
  double null_b = 0;
};

/// Draws item `item` of `segment`'s numbering from `source` into (value, count) pairs with rising values
/// and positive counts.
SparseSample draw_sparse(const Segment& segment, const Source& source, Key key, std::uint64_t item, Family refit,
                         double* pairs, int capacity);

void evaluate_sparse(double* pairs, int rows, double n, const Battery& battery, double* values, std::size_t stride);

}  // namespace poissonity::kernels
