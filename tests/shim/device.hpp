// The pretended GPU, and the faults that tests can give it. Its kernels run on one of two executors: fibers.cpp runs
// their source as the host's compiler builds it, and tests/ptx/ runs what nvcc makes of it.
#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <string>
#include <vector>

namespace shim {

struct Settings {
  int devices = 2;
  int driver_version = CUDART_VERSION;
  int compute_capability = 80;
  bool has_watchdog = false;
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
  std::size_t largest_allocation = 0;
  long spinning_waits = 0;
  std::string misuse;  ///< the first one seen
};

/// Also clears the record and any error.
void configure(const Settings& settings);
Record record();

struct Traffic {
  std::size_t launches = 0;
  std::size_t synchronisations = 0;
  std::size_t bytes_to_host = 0;
  std::size_t bytes_to_device = 0;
  std::size_t calls = 0;
  double device_seconds = 0;  ///< the CPU time inside those calls, where the kernels run too
};
/// For use while no other thread calls the runtime.
Traffic& traffic();
/// The CPU time of this thread.
double thread_seconds();

// For an executor.
int current_device();
/// Puts a grid on a stream. `run` gives what went wrong, or nothing. One grid runs at a time.
/// `arguments` are searched for pointers that the device could not follow.
cudaError_t enqueue(cudaStream_t stream, std::function<std::string()> run,
                    const std::vector<std::span<const std::byte>>& arguments = {});

// From an executor.
const char* executor_name();
int ptx_version(const void* kernel);
/// The address by which kernels will know this memory.
std::uintptr_t map_memory(std::span<std::byte> storage, int device);
void unmap_memory(std::uintptr_t address);

}  // namespace shim
