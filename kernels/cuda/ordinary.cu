// The kernels of ordinary batteries. bench/kernel_report.py holds them to their budgets.
#include "kernels/cuda/built_in.cuh"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Half of a multiprocessor that holds 2048 threads. It leaves each thread 64 registers.
constexpr int kHalfOccupancy = 8;

__global__ void __launch_bounds__(cuda::kThreadsPerBlock, kHalfOccupancy)
    ordinary_swept(const cuda::Batch batch, const Battery battery) {
  sweep_and_evaluate<Light>(batch, battery);
}

__global__ void __launch_bounds__(cuda::kThreadsPerBlock, kHalfOccupancy)
    ordinary_stored(const cuda::Batch batch, const Battery battery) {
  evaluate_stored<Light>(batch, battery);
}

EvaluationKernel ordinary_kernel(bool swept) { return swept ? ordinary_swept : ordinary_stored; }

}  // namespace poissonity::kernels::inline POISSONITY_ISA
