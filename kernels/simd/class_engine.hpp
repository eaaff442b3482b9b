// What engine.cpp and class_engine.cpp, which are compiled for the same instruction set, take from each other.
#pragma once

#include "kernels/simd/engine.hpp"
#include "kernels/simd/lane_histograms.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Engine::evaluate, for a range that is tested under a family.
Shortage evaluate_under_family(const SampleRange& range, const Battery& battery, const Workspace& workspace,
                               double* values, std::size_t stride, double& capped);

/// The lane group from `item` on, from the range's own source.
void draw_lanes(const SampleRange& range, std::uint64_t item, LaneHistograms& histograms);

}  // namespace poissonity::kernels::inline POISSONITY_ISA
