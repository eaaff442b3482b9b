// A checked launch, with the one block size that all kernels use.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>
#include <cstdint>

#include "kernels/cuda/tuning.hpp"
#include "kernels/portable.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// The shared memory that a launch asked for.
extern __shared__ __align__(16) std::uint32_t block_shared_words[];

__device__ __forceinline__ int thread_in_block() { return static_cast<int>(threadIdx.x); }

template <class... Arguments>
cudaError_t launch_kernel(void (*kernel)(Arguments...), std::size_t blocks, std::size_t shared_bytes,
                          cudaStream_t stream, Arguments... arguments) {
  cudaLaunchConfig_t config{};
  config.gridDim = dim3(static_cast<unsigned>(blocks));
  config.blockDim = dim3(cuda::kThreadsPerBlock);
  config.dynamicSmemBytes = shared_bytes;
  config.stream = stream;
  return cudaLaunchKernelEx(&config, kernel, arguments...);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
