// The kernels of the heavy statistics and of sparse samples, and the choice among all kernels.
#include "kernels/cuda/built_in.cuh"

namespace poissonity::kernels::cuda {

int launch_statistics(KernelClass kernel, const Launch& launch) {
  EvaluationKernel in_shared = ordinary_kernel(launch.swept);
  if (kernel == KernelClass::heavy) in_shared = shared_kernel<Heavy, false>;
  if (kernel == KernelClass::fitting) in_shared = shared_kernel<Fitting, false>;
  return launch_evaluation(in_shared, evaluate_sparse<Every>, launch);
}

int probe_kernels() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, reinterpret_cast<const void*>(ordinary_kernel(true)));
}

}  // namespace poissonity::kernels::cuda
