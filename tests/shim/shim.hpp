// Included ahead of an unmodified .cu file, so that g++ can compile it and the CPU can run it.
// NVIDIA's headers stay; runtime.cpp stands in for the runtime library, and fibers.cpp for the threads.
#pragma once

#include <cuda_runtime.h>
#include <thrust/execution_policy.h>
#include <thrust/system_error.h>

#include <atomic>
#include <cstdint>

#include "tests/shim/fibers.hpp"

// NOLINTBEGIN(clang-diagnostic-reserved-*, readability-identifier-naming): the names are CUDA's

#undef __forceinline__
#define __forceinline__ inline
#undef __launch_bounds__
#define __launch_bounds__(...)
inline const uint3& threadIdx = shim::position.thread;
inline const uint3& blockIdx = shim::position.block;
inline const uint3& gridDim = shim::position.grid;

// This turns the declaration of the dynamic shared array into that of a function that returns it.
#define block_shared_words (*shim_shared_words())
namespace poissonity::kernels::inline POISSONITY_ISA {
inline std::uint32_t (*shim_shared_words())[] { return static_cast<std::uint32_t(*)[]>(shim::shared_memory()); }
}  // namespace poissonity::kernels::inline POISSONITY_ISA

inline void __syncthreads() { shim::synchronise_block(); }
inline unsigned __ballot_sync(unsigned /*mask*/, int predicate) { return shim::ballot(predicate != 0); }
inline int __popc(unsigned bits) { return __builtin_popcount(bits); }
template <class Whole>
Whole atomicAdd(Whole* address, Whole amount) {
  return std::atomic_ref(*address).fetch_add(amount, std::memory_order_relaxed);
}

template <class... Parameters>
cudaError_t shim_launch(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...), Parameters... arguments) {
#if __has_builtin(__builtin_clear_padding)
  (__builtin_clear_padding(&arguments), ...);  // stale bytes could pass for a host pointer
#endif
  const auto run = [=, shape = *config] {
    return shim::run_grid(shape.gridDim.x, shape.blockDim.x, shape.dynamicSmemBytes, [&] { kernel(arguments...); });
  };
  return shim::enqueue(config->stream, run, {std::as_bytes(std::span(&arguments, 1))...});
}
#define cudaLaunchKernelEx shim_launch

// Thrust's algorithms run on the host, after the work that was queued before them.
namespace thrust::cuda {
template <class Allocator>
struct par {
  explicit par(Allocator& allocator) { allocator.deallocate(allocator.allocate(256), 256); }
  static auto on(cudaStream_t stream) {
    if (const cudaError_t status = cudaStreamSynchronize(stream); status != cudaSuccess)
      throw thrust::system_error(status, thrust::generic_category());
    return thrust::seq;
  }
};
}  // namespace thrust::cuda

// NOLINTEND(clang-diagnostic-reserved-*, readability-identifier-naming)
