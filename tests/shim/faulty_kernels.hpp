// Small kernels with one fault each, which show that the shim catches that fault.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace shim {

enum class Fault {
  none,
  no_barrier,
  divergent_barrier,
  no_synchronisation,
  host_pointer,
  race_between_blocks,
  shared_overrun
};

/// Two blocks each reverse 128 numbers through shared memory. Empty if a call failed.
std::vector<std::uint32_t> reverse_numbers(Fault fault);

/// The first words of curand_init(seed, subsequence, 4 x block), from cuRAND's own Philox.
std::array<std::uint32_t, 4> curand_words(std::uint64_t seed, std::uint64_t subsequence, std::uint64_t block);

}  // namespace shim
