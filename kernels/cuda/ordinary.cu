// The kernels of ordinary batteries. bench/kernel_report.py holds them to their budgets.
#include "kernels/cuda/built_in.cuh"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// The blocks of 128 threads that half fill a multiprocessor. They get 64 registers each where it holds
/// 2048 threads, and 80 where it holds 1536.
#if defined(__CUDA_ARCH__) && \
    (__CUDA_ARCH__ == 800 || __CUDA_ARCH__ == 900 || __CUDA_ARCH__ == 1000 || __CUDA_ARCH__ == 1030)
#define POISSONITY_HALF_OCCUPANCY 8
#else
#define POISSONITY_HALF_OCCUPANCY 6
#endif

__global__ void __launch_bounds__(cuda::kThreadsPerBlock, POISSONITY_HALF_OCCUPANCY)
    ordinary_swept(const cuda::Batch batch, const Battery battery) {
  sweep_and_evaluate<Light>(batch, battery);
}

__global__ void __launch_bounds__(cuda::kThreadsPerBlock, POISSONITY_HALF_OCCUPANCY)
    ordinary_stored(const cuda::Batch batch, const Battery battery) {
  evaluate_stored<Light>(batch, battery);
}

EvaluationKernel ordinary_kernel(bool swept) { return swept ? ordinary_swept : ordinary_stored; }

}  // namespace poissonity::kernels::inline POISSONITY_ISA
