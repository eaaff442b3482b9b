// The ranks of one observed sample. A few passes over a null are faster than putting it in order.
#pragma once

#include "host/backends/cpu/value_view.hpp"
#include "host/experiment/reductions.hpp"
#include "kernels/simd/engine.hpp"

namespace poissonity {

Ranks rank_lone_sample(const kernels::Engine& engine, const RankObserved& ranking, HeldNull null);

}  // namespace poissonity
