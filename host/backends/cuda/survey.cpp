// Which GPUs there are, or why none can be used.
#include <algorithm>
#include <filesystem>
#include <vector>

#include "host/backends/cuda/memory.hpp"
#include "host/backends/processor.hpp"

namespace poissonity {
namespace {

std::string cuda_version(int number) { return text("{}.{}", number / 1000, number % 1000 / 10); }

/// Machine code runs on its own architecture, and on later ones of the same major version.
bool has_machine_code(int architecture) {
  return std::ranges::any_of(std::vector<int>{POISSONITY_MACHINE_CODE},
                             [&](int built) { return built / 10 == architecture / 10 && built <= architecture; });
}

}  // namespace

GpuSurvey survey_gpus() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorNoDevice || (status == cudaSuccess && count == 0))
    return {{}, "the NVIDIA driver found no GPU", false};
  int driver = 0;
  if (status != cudaSuccess && (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0)) {
    std::error_code ignored;
    return {{}, "no NVIDIA driver was found", std::filesystem::exists("/dev/nvidiactl", ignored)};
  }
  if (status == cudaErrorInsufficientDriver) {
    return {{},
            text("the NVIDIA driver supports CUDA {}, but this build needs {}; update the driver, or build with an "
                 "older toolkit",
                 cuda_version(driver), cuda_version(CUDART_VERSION)),
            true};
  }
  try {
    gpu::check(status, "cudaGetDeviceCount");
    GpuSurvey survey{{}, "", true};
    for (int device = 0; device < count; ++device) {
      cudaDeviceProp properties{};
      gpu::check(cudaGetDeviceProperties(&properties, device), "cudaGetDeviceProperties");
      survey.names.emplace_back(properties.name);
      const int architecture = 10 * properties.major + properties.minor;
      survey.architectures.push_back(architecture);
      survey.lacking_machine_code.push_back(has_machine_code(architecture) ? 0 : architecture);
    }
    return survey;
  } catch (const BackendError& error) {
    return {{}, error.what(), true};
  }
}

}  // namespace poissonity
