// Estimates, on the high side, of the instructions that GPU threads spend on a sample with unequal means.
// tests/ptx/kernel_test.cpp holds them to nvcc's PTX.
#pragma once

#include "host/experiment/experiment.hpp"

namespace poissonity {

struct RowCost {
  double sample = 0;      ///< with its warp-speed replicate, at a usual number of steps
  double thread = 0;      ///< the most that one thread spends in a launch that cannot be cut
  double segment = 0;     ///< the most that a sample's threads spend on one segment, or in a launch of their own
  double matrix_row = 0;  ///< in factoring the information
};

RowCost cost_of(const Draw& draw, const kernels::Battery& battery);

}  // namespace poissonity
