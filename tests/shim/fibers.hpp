// What a kernel that the host's compiler built needs of its executor.
#pragma once

#include "tests/shim/device.hpp"

namespace shim {

struct Position {
  uint3 thread;
  uint3 block;
  uint3 grid;
};
extern Position position;
void* shared_memory();
void synchronise_block();
unsigned ballot(bool predicate);

/// Runs a whole grid. Returns what was wrong with its barriers, or nothing.
std::string run_grid(unsigned blocks, unsigned threads, std::size_t shared_bytes, const std::function<void()>& kernel);

}  // namespace shim
