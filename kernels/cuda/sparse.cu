// The kernel of sparse samples. It holds every statistic, and so takes the longest to compile.
#include "kernels/cuda/built_in.cuh"

namespace poissonity::kernels::inline POISSONITY_ISA {

SparseKernel sparse_kernel() { return evaluate_sparse<Every>; }

}  // namespace poissonity::kernels::inline POISSONITY_ISA
