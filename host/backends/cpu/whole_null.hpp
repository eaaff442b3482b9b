// The reductions that need a whole null, on a CPU.
#pragma once

#include "host/backends/cpu/value_view.hpp"
#include "host/experiment/reductions.hpp"
#include "kernels/simd/engine.hpp"

namespace poissonity {

CriticalValues reduce_null(const kernels::Engine& engine, const SelectCriticalValues& selection, HeldNull null);
Ranks reduce_null(const kernels::Engine& engine, const RankObserved& ranking, HeldNull null);

/// If `result` holds the values of a null that was drawn in parts, it gets their reduction instead.
void reduce_gathered_null(const Reduction& reduction, PartialResult& result);

}  // namespace poissonity
