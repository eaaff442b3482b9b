#include "host/backends/choice.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <thread>
#include <utility>

#include "host/backends/cpu/pool.hpp"
#include "host/backends/own_code.hpp"
#include "host/backends/self_check.hpp"
#include "host/support/environment.hpp"
#include "host/support/text.hpp"
#include "kernels/extension.hpp"

namespace poissonity {
namespace {

constexpr int kMostThreads = 4096;

/// The cores that a container's quota allows, under either version of cgroups; 0 if there is none.
int quota_threads() {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period)) {
    std::ifstream("/sys/fs/cgroup/cpu/cpu.cfs_quota_us") >> quota;
    std::ifstream("/sys/fs/cgroup/cpu/cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? static_cast<int>(std::ceil(quota / period)) : 0;
}

void warn(const Execution& execution, const std::string& message, RunInfo& info) {
  info.warnings.push_back(message);
  if (execution.warn) execution.warn(message);
}

std::vector<int> devices_of(const Execution& execution) {
  return execution.devices.empty() ? std::vector{0} : execution.devices;
}

/// GPUs that have passed their self-check, between runs.
struct ReadyGpus {
  std::mutex mutex;
  std::optional<Processors> processors;
  pid_t owner = 0;  ///< a forked child cannot use its parent's

  /// Never destroyed, since the CUDA runtime may be gone before static objects are.
  static ReadyGpus& instance() {
    static auto* const ready = new ReadyGpus();
    return *ready;
  }
};

/// A compiled statistic brings kernels that an earlier self-check has not met.
bool may_keep_ready(const Execution& execution) {
  return execution.keep_gpu_ready &&
         std::ranges::none_of(execution.statistics, [](const Statistic& one) { return one.compiled != nullptr; });
}

std::optional<Processors> take_ready_gpus(const Execution& execution) {
  ReadyGpus& ready = ReadyGpus::instance();
  const std::scoped_lock lock(ready.mutex);
  if (!ready.processors || ready.owner != ::getpid() || ready.processors->devices != devices_of(execution))
    return std::nullopt;
  ready.processors->pool->set_threads(threads_of(execution));
  return std::exchange(ready.processors, std::nullopt);
}

/// A device that cannot start leaves its reason in `gpus`. One that starts and computes wrongly is an error.
std::optional<Processors> on_gpus(const Execution& execution, GpuSurvey& gpus) {
  const std::vector<int> devices = devices_of(execution);
  for (const int device : devices) {
    if (device < 0 || static_cast<std::size_t>(device) >= gpus.names.size())
      refuse("device is {}, but must be from 0 to {} on this machine", device, gpus.names.size() - 1);
    if (std::ranges::count(devices, device) > 1) refuse("device {} is listed twice; list each device once", device);
  }
  Processors made{{}, {.backend = "cuda"}, devices, std::make_shared<CpuPool>(threads_of(execution))};
  for (const std::string& message : prepare_files(execution, gpus)) warn(execution, message, made.info);
  std::vector<std::string> names;
  for (const int device : devices) {
    names.push_back(gpus.names[static_cast<std::size_t>(device)]);
    if (const int architecture = gpus.lacking_machine_code[static_cast<std::size_t>(device)]; architecture > 0) {
      warn(execution,
           text("this build has no machine code for GPU {} ({}), so the driver is compiling the kernels. That takes "
                "up to a minute, unless it has kept them from an earlier run. To avoid it, build on this machine, or "
                "with -DCMAKE_CUDA_ARCHITECTURES={}",
                device, names.back(), architecture),
           made.info);
    }
    // Two streams: while one copies its results or waits for the host, the other's kernels run.
    try {
      for (int stream = 0; stream < 2; ++stream) made.all.push_back(make_cuda_processor(device, made.pool));
    } catch (const BackendError& error) {
      gpus.problem = error.what();
      return std::nullopt;
    }
    check_against_cpu(*made.all.back(), execution.statistics, text("GPU {} ({})", device, names.back()));
  }
  made.info.device = join(names, ", ");
  return made;
}

Processors on_host(const Execution& execution) {
  const bool reference = execution.backend == Backend::reference;
  const std::string set = reference ? "portable" : instruction_set_of(execution);
  Processors made{{}, {.backend = reference ? "reference" : "cpu", .device = reference ? "long double" : set}};
  for (const std::string& message : prepare_files(execution, set)) warn(execution, message, made.info);
  for (int left = threads_of(execution); left > 0; --left) {
    made.all.push_back(reference ? make_reference_processor() : make_cpu_processor(set));
  }
  return made;
}

bool insists_on_gpu(const Execution& execution) {
  return execution.backend == Backend::cuda || !execution.devices.empty();
}

GpuSurvey survey_for(const Execution& execution) {
  GpuSurvey gpus = survey_gpus();
  if (gpus.names.empty()) return gpus;
  try {
    prepare_files(execution, gpus);
  } catch (const InputError& error) {
    if (insists_on_gpu(execution)) throw;
    return {{}, error.what(), true};
  } catch (const BackendError& error) {
    return {{}, error.what(), true};
  }
  for (const Statistic& statistic : execution.statistics) {
    if (statistic.compiled == nullptr || statistic.compiled->launch != nullptr) continue;
    return {{}, text("the statistic {} was not compiled by nvcc", quoted_text(statistic.name)), true};
  }
  return gpus;
}

}  // namespace

int available_threads() {
  auto threads = static_cast<int>(std::thread::hardware_concurrency());
#if defined(__linux__)
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) threads = CPU_COUNT(&allowed);
#endif
  if (const int quota = quota_threads(); quota > 0) threads = std::min(threads, quota);
  return std::max(threads, 1);
}

int threads_of(const Execution& execution) { return execution.threads > 0 ? execution.threads : available_threads(); }

std::string instruction_set_of(const Execution& execution) {
  const std::vector<std::string> usable = usable_instruction_sets();
  std::string set = execution.instruction_set;
  if (set.empty()) set = environment_variable("POISSONITY_SIMD").value_or("");
  return usable[set.empty() ? 0 : choose("on this machine the instruction set", set, usable)];
}

void keep_short_run_on_cpu(Execution& execution, double cpu_seconds) {
  // Starting a GPU and checking it takes about this long.
  constexpr double kShortRun = 1;
  if (execution.backend == Backend::automatic && execution.devices.empty() &&
      cpu_seconds < kShortRun * threads_of(execution))
    execution.backend = Backend::cpu;
}

void retire(const Execution& execution, Processors processors) {
  if (!processors.on_gpu() || !may_keep_ready(execution)) return;
  for (const std::unique_ptr<Processor>& processor : processors.all) processor->rest();
  processors.info = {.backend = processors.info.backend, .device = processors.info.device};
  ReadyGpus& ready = ReadyGpus::instance();
  const std::scoped_lock lock(ready.mutex);
  if (ready.processors && ready.owner != ::getpid()) return;
  ready.processors = std::move(processors);
  ready.owner = ::getpid();
}

Processors make_processors(const Execution& execution) {
  if (execution.threads < 0 || execution.threads > kMostThreads)
    refuse("threads is {}, but must be from 1 to {}", execution.threads, kMostThreads);
  if (execution.backend == Backend::cpu || execution.backend == Backend::reference) {
    if (!execution.devices.empty())
      refuse("devices are GPUs, but the back end is {}; drop one of the two", name_of(execution.backend));
    return on_host(execution);
  }
  if (may_keep_ready(execution)) {
    if (std::optional<Processors> ready = take_ready_gpus(execution)) return std::move(*ready);
  }
  GpuSurvey gpus = survey_for(execution);
  if (!gpus.names.empty()) {
    if (std::optional<Processors> made = on_gpus(execution, gpus)) return std::move(*made);
  }
  if (insists_on_gpu(execution)) {
    throw BackendError(text("the cuda back end is not usable: {}. The cpu back end needs no GPU.", gpus.problem));
  }
  Processors made = on_host(execution);
  if (gpus.present)
    warn(execution, text("a GPU is present but not usable, so the CPU is used: {}", gpus.problem), made.info);
  return made;
}

}  // namespace poissonity
