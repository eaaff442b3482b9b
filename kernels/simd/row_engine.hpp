// What engine.cpp takes from row_engine.cpp, which is compiled for the same instruction set.
#pragma once

#include "kernels/simd/engine.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Engine::evaluate, for a range with unequal means.
Shortage evaluate_by_row(const SampleRange& range, const Battery& battery, const Workspace& workspace, double* values,
                         std::size_t stride);

}  // namespace poissonity::kernels::inline POISSONITY_ISA
