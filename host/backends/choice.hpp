// From Execution to processors.
#pragma once

#include "host/backends/processor.hpp"

namespace poissonity {

struct Processors {
  std::vector<std::unique_ptr<Processor>> all;  ///< one for each CPU thread, or two for each GPU
  RunInfo info;
  std::vector<int> devices{};       ///< empty on the CPU
  std::shared_ptr<CpuPool> pool{};  ///< what the GPUs share

  [[nodiscard]] bool on_gpu() const { return !devices.empty(); }
};

/// As `execution` asks. Its `warn` has had the warnings in `info`.
Processors make_processors(const Execution& execution);
/// After a run that ended well. Under Execution::keep_gpu_ready, the next run on the same GPUs gets these again.
void retire(const Execution& execution, Processors processors);

/// Turns `auto` into `cpu` for a run that the CPU's threads would finish before a GPU had started. One thread is
/// estimated to need `cpu_seconds`.
void keep_short_run_on_cpu(Execution& execution, double cpu_seconds);

/// The cores that this process may use.
int available_threads();
int threads_of(const Execution& execution);
/// Refuses one that this machine lacks.
std::string instruction_set_of(const Execution& execution);

}  // namespace poissonity
