// The kernels of ordinary batteries. bench/kernel_report.py holds them to their budgets.
#include "kernels/cuda/built_in.cuh"

namespace poissonity::kernels::inline POISSONITY_ISA {

__global__ void __launch_bounds__(cuda::kThreadsPerBlock, cuda::kOrdinaryBlocksPerMultiprocessor)
    ordinary_scanned(const cuda::Batch batch, const Battery battery) {
  scan_and_evaluate<Light>(batch, battery);
}

__global__ void __launch_bounds__(cuda::kThreadsPerBlock, cuda::kOrdinaryBlocksPerMultiprocessor)
    ordinary_stored(const cuda::Batch batch, const Battery battery) {
  evaluate_stored<Light>(batch, battery);
}

DenseKernel ordinary_kernel(bool scanned) { return scanned ? ordinary_scanned : ordinary_stored; }

}  // namespace poissonity::kernels::inline POISSONITY_ISA
