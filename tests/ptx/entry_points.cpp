// The calls by which nvcc's host code registers and launches kernels. tests/shim/runtime.cpp has the other calls.
#include <memory>
#include <mutex>
#include <optional>

#include "tests/ptx/fatbin.hpp"
#include "tests/ptx/harness.hpp"
#include "tests/shim/device.hpp"

namespace ptx {
namespace {

struct Fatbin {
  const void* wrapper = nullptr;
  std::optional<Module> module{};  ///< parsed at its first use
};

struct Kernel {
  Fatbin* fatbin = nullptr;
  std::string name;
};

struct Registry {
  std::mutex mutex;
  std::vector<std::unique_ptr<Fatbin>> fatbins;
  std::map<const void*, Kernel> kernels;  ///< by the address of the host's stub
  Sabotage sabotage;
};

/// Kernels register before main.
Registry& registry() {
  static Registry one;
  return one;
}

Module& module_of(const Kernel& kernel) {
  const std::scoped_lock lock(registry().mutex);
  Fatbin& fatbin = *kernel.fatbin;
  if (!fatbin.module) fatbin.module = parse(source_in(fatbin.wrapper), registry().sabotage.mutation);
  return *fatbin.module;
}

/// Gives what went wrong, or nothing.
std::string run_and_count(const Kernel& kernel, const Grid& grid) {
  if (kernel.name == registry().sabotage.skipped_kernel) return "";
  try {
    profile()[kernel.name].add(run(module_of(kernel), grid));
    return "";
  } catch (const Fault& fault) {
    return fault.what() + (" in " + kernel.name);
  }
}

cudaError_t launch(const void* stub, const cudaLaunchConfig_t& config, void** arguments) {
  if (config.gridDim.y * config.gridDim.z * config.blockDim.y * config.blockDim.z != 1) return cudaErrorNotSupported;
  const Kernel& kernel = registry().kernels.at(stub);
  Grid grid{&module_of(kernel).functions.at(kernel.name),
            {},
            config.gridDim.x,
            config.blockDim.x,
            config.dynamicSmemBytes,
            shim::current_device()};
  for (const Slice& parameter : grid.kernel->parameters) {
    const auto* bytes = static_cast<const std::byte*>(*arguments++);
    grid.arguments.emplace_back(bytes, bytes + parameter.size);
  }
  return shim::enqueue(config.stream, [&kernel, grid = std::move(grid)] { return run_and_count(kernel, grid); });
}

thread_local cudaLaunchConfig_t pushed_config;

}  // namespace

void sabotage(const Sabotage& plan) {
  if (!plan.mutation.from.empty() || !registry().sabotage.mutation.from.empty()) {
    for (const auto& fatbin : registry().fatbins) fatbin->module.reset();
  }
  registry().sabotage = plan;
}

const Sabotage& current_sabotage() { return registry().sabotage; }

std::set<std::string> kernel_names() {
  std::set<std::string> names;
  for (const auto& entry : registry().kernels) names.insert(entry.second.name);
  return names;
}

Profile& profile() {
  static Profile one;
  return one;
}

}  // namespace ptx

const char* shim::executor_name() { return "PTX interpreter"; }

int shim::ptx_version(const void* kernel) { return ptx::module_of(ptx::registry().kernels.at(kernel)).version; }

// NOLINTBEGIN(clang-diagnostic-reserved-*, readability-identifier-naming): the names are CUDA's
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

void** __cudaRegisterFatBinary(void* wrapper) {
  return reinterpret_cast<void**>(ptx::registry().fatbins.emplace_back(new ptx::Fatbin{wrapper}).get());
}
void __cudaRegisterFatBinaryEnd(void** /*handle*/) {}
void __cudaUnregisterFatBinary(void** /*handle*/) {}
// Variables take their values from the PTX, and the host never touches one.
void __cudaRegisterVar(void** /*handle*/, ...) {}

void __cudaRegisterFunction(void** handle, const char* stub, char* /*device_function*/, const char* name, ...) {
  ptx::registry().kernels[stub] = {reinterpret_cast<ptx::Fatbin*>(handle), name};
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, std::size_t shared_bytes, cudaStream_t stream) {
  ptx::pushed_config = {grid, block, shared_bytes, stream};
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, std::size_t* shared_bytes, cudaStream_t* stream) {
  *grid = ptx::pushed_config.gridDim;
  *block = ptx::pushed_config.blockDim;
  *shared_bytes = ptx::pushed_config.dynamicSmemBytes;
  *stream = ptx::pushed_config.stream;
  return cudaSuccess;
}

cudaError_t __cudaGetKernel(const void** kernel, const void* stub) {
  *kernel = stub;
  return cudaSuccess;
}

cudaError_t cudaLaunchKernel(const void* stub, dim3 grid, dim3 block, void** arguments, std::size_t shared_bytes,
                             cudaStream_t stream) {
  return ptx::launch(stub, {grid, block, shared_bytes, stream}, arguments);
}

cudaError_t __cudaLaunchKernel(const void* stub, dim3 grid, dim3 block, void** arguments, std::size_t shared_bytes,
                               cudaStream_t stream) {
  return cudaLaunchKernel(stub, grid, block, arguments, shared_bytes, stream);
}

cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t* config, const void* stub, void** arguments) {
  return ptx::launch(stub, *config, arguments);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
// NOLINTEND(clang-diagnostic-reserved-*, readability-identifier-naming)
