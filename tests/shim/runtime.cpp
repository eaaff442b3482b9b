// The CUDA runtime calls that the back end makes. Work on a stream is put off until that stream is
// synchronised, and every pointer that goes to a device is checked against its allocations.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <map>
#include <mutex>
#include <utility>

#include "tests/shim/device.hpp"

struct CUstream_st {  // NOLINT(readability-identifier-naming): the name is CUDA's
  int device = 0;
  std::vector<std::function<void()>> queue;
};

namespace shim {
namespace {

constexpr int kHost = -1;

struct Allocation {
  std::size_t size;
  int device;
  std::byte* storage;
};

/// For tests of the command, which cannot call configure().
bool is_asked_to_be(std::string_view trait) {
  const char* asked = std::getenv("POISSONITY_SHIM_GPU");  // NOLINT(concurrency-mt-unsafe): nothing sets any
  return asked != nullptr && asked == trait;
}

struct Runtime {
  std::mutex mutex;
  Settings settings = is_asked_to_be("unloadable") ? Settings{.devices = 1, .kernels_load = false} : Settings{};
  Record record{std::vector<long>(2)};
  std::map<std::uintptr_t, Allocation> allocations;
  std::map<int, unsigned> device_flags;
  cudaError_t sticky = cudaSuccess;
};
Runtime runtime;
Traffic counted_traffic;
thread_local int chosen_device = 0;

cudaError_t misuse(const std::string& what) {
  if (runtime.record.misuse.empty()) runtime.record.misuse = what;
  static_cast<void>(std::fprintf(stderr, "CUDA shim: %s\n", what.c_str()));
  return runtime.sticky = cudaErrorIllegalAddress;
}

/// Where these bytes are kept, if they lie within one allocation of the device; otherwise null.
std::byte* storage_of(int device, std::uintptr_t address, std::size_t size) {
  auto after = runtime.allocations.upper_bound(address);
  if (after == runtime.allocations.begin()) return nullptr;
  const auto& [start, allocation] = *--after;
  const bool inside = allocation.device == device && address + size <= start + allocation.size;
  return inside ? allocation.storage + (address - start) : nullptr;
}
std::byte* storage_of(int device, const void* memory, std::size_t size) {
  return storage_of(device, reinterpret_cast<std::uintptr_t>(memory), size);
}

/// Whether a word is an address of this process's heap, stacks or data. A sanitizer maps so much, at such
/// round addresses, that pairs of 32-bit numbers would pass for pointers; so only the plain build looks.
bool is_host_address([[maybe_unused]] std::uintptr_t word) {
#if defined(SHIM_PLAIN)
  static const auto page = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));
  // A small low half marks two neighbouring 32-bit numbers, as in a sampling table.
  if (std::abs(static_cast<std::int64_t>(static_cast<std::int32_t>(word))) < 0x10000) return false;
  if (word < 0x500000000000U || word >= 0x1000000000000U || word % alignof(int) != 0) return false;
  unsigned char resident = 0;
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return mincore(reinterpret_cast<void*>(word / page * page), 1, &resident) == 0;
#else
  return false;
#endif
}

bool is_allocation_or_host_address(std::uintptr_t word) {
  return runtime.allocations.contains(word) || is_host_address(word);
}

bool holds_foreign_pointer(std::span<const std::byte> bytes, int device, bool (*is_pointer)(std::uintptr_t)) {
  for (std::size_t at = 0; at + sizeof(std::uintptr_t) <= bytes.size(); at += sizeof(std::uintptr_t)) {
    std::uintptr_t word = 0;
    std::memcpy(&word, &bytes[at], sizeof word);
    if (storage_of(device, word, 0) == nullptr && is_pointer(word)) return true;
  }
  return false;
}

std::size_t bytes_on(int device) {
  std::size_t sum = 0;
  for (const auto& entry : runtime.allocations) sum += entry.second.device == device ? entry.second.size : 0;
  return sum;
}

/// Holds the runtime's lock, and adds the CPU time of its scope to the device's.
class DeviceTime {
 public:
  DeviceTime() : start_(thread_seconds()), lock_(runtime.mutex) {}
  DeviceTime(const DeviceTime&) = delete;
  DeviceTime& operator=(const DeviceTime&) = delete;
  DeviceTime(DeviceTime&&) = delete;
  DeviceTime& operator=(DeviceTime&&) = delete;
  ~DeviceTime() {
    counted_traffic.device_seconds += thread_seconds() - start_;
    ++counted_traffic.calls;
  }

 private:
  double start_;
  std::scoped_lock<std::mutex> lock_;
};

/// Runs a call under the lock, unless the device has failed.
template <class Call>
cudaError_t guarded(Call call) {
  const DeviceTime timed;
  return runtime.sticky != cudaSuccess ? runtime.sticky : call();
}

cudaError_t allocate(void** memory, std::size_t size, int device) {
  return guarded([&] {
    if (device != kHost && bytes_on(device) + size > runtime.settings.memory_per_device) {
      ++runtime.record.failed_allocations;
      return cudaErrorMemoryAllocation;
    }
    auto* storage = static_cast<std::byte*>(std::malloc(size));
    std::memset(storage, 0xCB, size);
    const auto address =
        device == kHost ? reinterpret_cast<std::uintptr_t>(storage) : map_memory({storage, size}, device);
    *memory = reinterpret_cast<void*>(address);  // NOLINT(performance-no-int-to-ptr)
    runtime.allocations[address] = {size, device, storage};
    runtime.record.largest_allocation = std::max(runtime.record.largest_allocation, size);
    return cudaSuccess;
  });
}

cudaError_t deallocate(void* memory, bool on_host) {
  const DeviceTime timed;
  const auto found = runtime.allocations.find(reinterpret_cast<std::uintptr_t>(memory));
  if (found == runtime.allocations.end() || (found->second.device == kHost) != on_host)
    return misuse("freeing what was not allocated that way");
  if (!on_host) unmap_memory(found->first);
  std::free(found->second.storage);
  runtime.allocations.erase(found);
  return runtime.sticky;
}

void corrupt(void* memory, std::size_t size) {
  for (double& value : std::span(static_cast<double*>(memory), size / sizeof(double))) value *= 1.00001;
}

}  // namespace

void configure(const Settings& settings) {
  const std::scoped_lock lock(runtime.mutex);
  runtime.settings = settings;
  runtime.record = {std::vector<long>(static_cast<std::size_t>(settings.devices))};
  runtime.device_flags.clear();
  runtime.sticky = cudaSuccess;
}

Record record() {
  const std::scoped_lock lock(runtime.mutex);
  Record copy = runtime.record;
  for (const auto& entry : runtime.allocations) copy.bytes_in_use += entry.second.size;
  return copy;
}

double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

Traffic& traffic() { return counted_traffic; }

int current_device() { return chosen_device; }

cudaError_t enqueue(cudaStream_t stream, std::function<std::string()> run,
                    const std::vector<std::span<const std::byte>>& arguments) {
  return guarded([&] {
    if (stream->device != chosen_device) return misuse("a launch on the stream of another device");
    for (const std::span<const std::byte> argument : arguments) {
      if (holds_foreign_pointer(argument, chosen_device, is_allocation_or_host_address))
        return misuse("a host pointer, or another device's, among a kernel's arguments");
    }
    if (runtime.settings.launches_until_failure-- == 0) return runtime.sticky = cudaErrorLaunchFailure;
    ++runtime.record.launches[static_cast<std::size_t>(chosen_device)];
    ++counted_traffic.launches;
    stream->queue.emplace_back([run = std::move(run)] {
      if (const std::string problem = run(); !problem.empty()) misuse(problem);
    });
    return cudaSuccess;
  });
}

}  // namespace shim

using shim::guarded;
using shim::runtime;

// NOLINTBEGIN(readability-identifier-naming, readability-inconsistent-declaration-parameter-name): the names are CUDA's

cudaError_t cudaGetDeviceCount(int* count) {
  return guarded([&] {
    if (runtime.settings.driver_version < CUDART_VERSION) return cudaErrorInsufficientDriver;
    *count = runtime.settings.devices;
    return *count == 0 ? cudaErrorNoDevice : cudaSuccess;
  });
}

cudaError_t cudaDriverGetVersion(int* version) {
  return guarded([&] { return *version = runtime.settings.driver_version, cudaSuccess; });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  static_cast<void>(
      std::snprintf(properties->name, sizeof properties->name, "%s %d, no GPU", shim::executor_name(), device));
  return guarded([&] {
    properties->major = runtime.settings.compute_capability / 10;
    properties->minor = runtime.settings.compute_capability % 10;
    return cudaSuccess;
  });
}

cudaError_t cudaGetDevice(int* device) {
  return guarded([&] { return *device = shim::chosen_device, cudaSuccess; });
}

cudaError_t cudaGetDeviceFlags(unsigned* flags) {
  return guarded([&] { return *flags = runtime.device_flags[shim::chosen_device] | cudaDeviceMapHost, cudaSuccess; });
}

cudaError_t cudaSetDeviceFlags(unsigned flags) {
  if ((flags & cudaDeviceMapHost) != 0) return cudaErrorInvalidValue;
  return guarded([&] { return runtime.device_flags[shim::chosen_device] = flags, cudaSuccess; });
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int /*device*/) {
  if (attribute == cudaDevAttrKernelExecTimeout)
    return guarded([&] { return *value = runtime.settings.has_watchdog ? 1 : 0, cudaSuccess; });
  // The Thrust of CUDA 12 asks for the limits of a grid.
  *value = attribute == cudaDevAttrMaxGridDimX ? std::numeric_limits<int>::max() : 48 << 10;
  const bool known = attribute == cudaDevAttrMaxGridDimX || attribute == cudaDevAttrMaxSharedMemoryPerBlock;
  return known ? cudaSuccess : cudaErrorNotSupported;
}

cudaError_t cudaSetDevice(int device) {
  return guarded([&] {
    return device < 0 || device >= runtime.settings.devices ? cudaErrorInvalidDevice
                                                            : (shim::chosen_device = device, cudaSuccess);
  });
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* kernel) {
  *attributes = {};
  attributes->ptxVersion = shim::ptx_version(kernel);
  return guarded([] { return runtime.settings.kernels_load ? cudaSuccess : cudaErrorNoKernelImageForDevice; });
}

cudaError_t cudaGetLastError() {
  return guarded([] { return cudaSuccess; });
}

cudaError_t cudaPeekAtLastError() { return cudaGetLastError(); }

const char* cudaGetErrorName(cudaError_t error) { return cudaGetErrorString(error); }

const char* cudaGetErrorString(cudaError_t error) {
  return error == cudaErrorMemoryAllocation ? "out of memory" : "an error in the CPU shim";
}

cudaError_t cudaMalloc(void** memory, std::size_t size) { return shim::allocate(memory, size, shim::chosen_device); }
cudaError_t cudaMallocHost(void** memory, std::size_t size) { return shim::allocate(memory, size, shim::kHost); }
cudaError_t cudaFree(void* memory) { return shim::deallocate(memory, false); }
cudaError_t cudaFreeHost(void* memory) { return shim::deallocate(memory, true); }

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  if (shim::is_asked_to_be("talkative")) static_cast<void>(std::fputs("CUDA shim: a stream is created\n", stderr));
  return guarded([&] { return *stream = new CUstream_st{shim::chosen_device, {}}, cudaSuccess; });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  const std::scoped_lock lock(runtime.mutex);
  delete stream;
  return runtime.sticky;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return guarded([&] {
    ++shim::counted_traffic.synchronisations;
    if ((runtime.device_flags[stream->device] & cudaDeviceScheduleMask) != cudaDeviceScheduleBlockingSync)
      ++runtime.record.spinning_waits;
    for (const std::function<void()>& work : std::exchange(stream->queue, {})) {
      if (runtime.sticky == cudaSuccess) work();
    }
    return runtime.sticky;
  });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t size, cudaMemcpyKind kind, cudaStream_t stream) {
  return guarded([&] {
    const bool upward = kind == cudaMemcpyHostToDevice;
    std::byte* on_device = shim::storage_of(stream->device, upward ? to : from, size);
    if (on_device == nullptr) return shim::misuse("a copy outside the device's memory");
    // Thrust fetches its count to the stack.
    const bool is_one_number = !upward && size <= sizeof(std::size_t);
    if (!is_one_number && shim::storage_of(shim::kHost, upward ? from : to, size) == nullptr)
      return shim::misuse("an asynchronous copy of memory that is not page-locked");
    if (upward &&
        shim::holds_foreign_pointer({static_cast<const std::byte*>(from), size}, stream->device, shim::is_host_address))
      return shim::misuse("a host pointer among the data copied to a device");
    (upward ? shim::counted_traffic.bytes_to_device : shim::counted_traffic.bytes_to_host) += size;
    stream->queue.emplace_back([=] {
      upward ? std::memcpy(on_device, from, size) : std::memcpy(to, on_device, size);
      if (!upward && size > 1024 && runtime.settings.corrupts_results) shim::corrupt(to, size);
    });
    return cudaSuccess;
  });
}

cudaError_t cudaMemsetAsync(void* memory, int value, std::size_t size, cudaStream_t stream) {
  return guarded([&] {
    std::byte* on_device = shim::storage_of(stream->device, memory, size);
    if (on_device == nullptr) return shim::misuse("a fill outside the device's memory");
    stream->queue.emplace_back([=] { std::memset(on_device, value, size); });
    return cudaSuccess;
  });
}

// NOLINTEND(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
