// What a sample costs, estimated from its battery and its law alone. No result depends on it.
#pragma once

#include "host/experiment/experiment.hpp"
#include "kernels/cuda/cost.hpp"

namespace poissonity {

void add_cost(const kernels::Column& column, kernels::cuda::EvaluationCost& cost);
kernels::cuda::EvaluationCost cost_of(const BatteryPlan& battery);

/// The rows of a dense histogram in a GPU's global memory.
int stored_rows(const Draw& draw);
/// The instructions of one GPU thread for one dense histogram, on the high side.
double dense_instructions(const kernels::cuda::EvaluationCost& cost, const Draw& draw);

/// On one core, usually to within a factor of three.
double cpu_seconds(const BatteryPlan& battery, const Draw& draw, double samples);

}  // namespace poissonity
