// The pretended GPU, and the faults that tests can give it.
#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <string>
#include <vector>

namespace shim {

struct Settings {
  int devices = 2;
  int driver_version = CUDART_VERSION;
  bool kernels_load = true;
  std::size_t memory_per_device = std::numeric_limits<std::size_t>::max();
  /// After this many launches every call fails, as after a fault on a real device. Negative: never.
  long launches_until_failure = -1;
  /// Disturbs the last digits of what is copied back.
  bool corrupts_results = false;
};

struct Record {
  std::vector<long> launches;  ///< per device
  long failed_allocations = 0;
  std::size_t bytes_in_use = 0;
  std::string misuse;  ///< the first one seen
};

/// Also clears the record and any error.
void configure(const Settings& settings);
Record record();

// For kernels.
struct Position {
  uint3 thread;
  uint3 block;
  uint3 grid;
};
extern Position position;
void* shared_memory();
void synchronise_block();
unsigned ballot(bool predicate);
cudaError_t launch(const cudaLaunchConfig_t& config, std::function<void()> kernel,
                   const std::vector<std::span<const std::byte>>& arguments);

/// Runs a whole grid. Returns what was wrong with its barriers, or nothing. One grid runs at a time.
std::string run_grid(unsigned blocks, unsigned threads, std::size_t shared_bytes, const std::function<void()>& kernel);

}  // namespace shim
