#include <array>

#include "tests/shim/faulty_kernels.hpp"

#include "host/backends/cuda/memory.hpp"
#include "kernels/cuda/evaluate.cuh"

namespace poissonity::kernels::inline POISSONITY_ISA {

__global__ void reverse_in_block(std::uint32_t* numbers, shim::Fault fault) {
  using shim::Fault;
  block_shared_words[threadIdx.x + (fault == Fault::shared_overrun ? 1 : 0)] = threadIdx.x;
  if (fault != Fault::no_barrier && (fault != Fault::divergent_barrier || threadIdx.x > 0)) __syncthreads();
  const unsigned block = fault == Fault::race_between_blocks ? 0 : blockIdx.x;
  numbers[block * cuda::kThreadsPerBlock + threadIdx.x] = block_shared_words[cuda::kThreadsPerBlock - 1 - threadIdx.x];
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA

namespace shim {

std::vector<std::uint32_t> reverse_numbers(Fault fault) {
  using namespace poissonity;  // NOLINT(google-build-using-namespace)
  constexpr std::size_t kCount = std::size_t{2} * kernels::cuda::kThreadsPerBlock;
  gpu::DeviceBuffer device;
  gpu::PinnedBuffer pinned;
  auto* numbers = device.reserve<std::uint32_t>(kCount);
  auto* fetched = pinned.reserve<std::uint32_t>(kCount);
  cudaStream_t stream = nullptr;
  gpu::check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "cudaStreamCreate");
  const bool succeeded =
      kernels::launch_kernel(kernels::reverse_in_block, 2, 4 * kCount / 2, stream,
                             fault == Fault::host_pointer ? fetched : numbers, fault) == cudaSuccess &&
      cudaMemcpyAsync(fetched, numbers, 4 * kCount, cudaMemcpyDeviceToHost, stream) == cudaSuccess &&
      (fault == Fault::no_synchronisation || cudaStreamSynchronize(stream) == cudaSuccess);
  return cudaStreamDestroy(stream) == cudaSuccess && succeeded ? std::vector(fetched, fetched + kCount)
                                                               : std::vector<std::uint32_t>();
}

std::array<std::uint32_t, 4> curand_words(std::uint64_t seed, std::uint64_t subsequence, std::uint64_t block) {
  curandStatePhilox4_32_10_t state{};
  state.key = {static_cast<unsigned>(seed), static_cast<unsigned>(seed >> 32U)};
  Philox_State_Incr_hi(&state, subsequence);
  Philox_State_Incr(&state, block);
  const uint4 words = curand_Philox4x32_10(state.ctr, state.key);
  return {words.x, words.y, words.z, words.w};
}

}  // namespace shim
