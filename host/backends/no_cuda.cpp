// Takes the place of the CUDA back end in a build without the toolkit.
#include <filesystem>

#include "host/backends/processor.hpp"
#include "poissonity/errors.hpp"

namespace poissonity {

GpuSurvey survey_gpus() {
  std::error_code ignored;
  return {{},
          "this build has no CUDA code; install the CUDA toolkit and build again",
          std::filesystem::exists("/dev/nvidiactl", ignored)};
}

std::unique_ptr<Processor> make_cuda_processor(int /*device*/, const std::shared_ptr<CpuPool>& /*pool*/) {
  throw BackendError(survey_gpus().problem);
}

}  // namespace poissonity
