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
  Parameters<double> fit{};  ///< of the range's model, if it was asked for
};

/// Draws item `item` of `range`'s numbering from `source` into (value, count) pairs with rising values
/// and positive counts.
SparseSample draw_sparse(const SampleRange& range, const Source& source, StreamKey key, std::uint64_t item, bool refits,
                         double* pairs, int capacity);

void evaluate_sparse(double* pairs, int rows, double n, const Battery& battery, double* values, std::size_t stride);

/// The same two under a family. `parent` is null for the range's sample, and its fit for a warp-speed replicate.
SparseSample draw_sparse_under_family(const SampleRange& range, std::uint64_t item, const Member<double>* parent,
                                      double* pairs, int capacity);
/// Gives the sample's fit.
Member<double> evaluate_sparse_under_family(double* pairs, int rows, double n, const ClassNull& null,
                                            const Battery& battery, double* values, std::size_t stride);

}  // namespace poissonity::kernels
