// The kernels of the heavy statistics, and the choice among all kernels.
#include "kernels/cuda/built_in.cuh"

namespace poissonity::kernels::cuda {

int launch_statistics(KernelClass kernel, const Launch& launch) {
  DenseKernel dense = ordinary_kernel(launch.scanned);
  if (kernel == KernelClass::heavy) dense = stored_kernel<Heavy>;
  if (kernel == KernelClass::fitting) dense = stored_kernel<Fitting>;
  return launch_evaluation(dense, sparse_kernel(), launch);
}

int probe_kernels() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, reinterpret_cast<const void*>(ordinary_kernel(true)));
}

}  // namespace poissonity::kernels::cuda
