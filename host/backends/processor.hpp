// A back end, as one thread of the scheduler sees it. It knows nothing of methods or formats.
#pragma once

#include "host/backends/draw.hpp"
#include "host/backends/tally.hpp"
#include "host/catalogue/battery.hpp"

namespace poissonity {

struct Request {
  const Draw* draw = nullptr;
  std::uint64_t first = 0;  ///< a multiple of kernels::kMostLanes
  std::uint32_t count = 0;
  const Sieve* sieve = nullptr;  ///< null to get the values themselves
  Tally* tally = nullptr;        ///< is added to
};

class Processor {
 public:
  Processor() = default;
  Processor(const Processor&) = delete;
  Processor& operator=(const Processor&) = delete;
  Processor(Processor&&) = delete;
  Processor& operator=(Processor&&) = delete;
  virtual ~Processor() = default;

  /// The fewest and the most samples that are worth one call.
  [[nodiscard]] virtual std::uint32_t least_batch() const = 0;
  [[nodiscard]] virtual std::uint32_t full_batch() const = 0;
  virtual void run(const BatteryPlan& battery, std::span<const Request> requests) = 0;
  /// What the user should know of the work so far. Not to be called while it works.
  [[nodiscard]] virtual std::vector<std::string> warnings() const { return {}; }

  /// The values of one range of samples.
  ValueBlock values(const BatteryPlan& battery, const Draw& draw, std::uint64_t first, std::uint32_t count,
                    std::uint64_t* capped = nullptr);
};

/// The instruction sets that this build and this machine share, best first.
std::vector<std::string> usable_instruction_sets();

std::unique_ptr<Processor> make_cpu_processor(const std::string& instruction_set);
std::unique_ptr<Processor> make_reference_processor();
/// Adds the columns of vectorised callbacks to what `inner` evaluates.
std::unique_ptr<Processor> make_callback_processor(Processor& inner);

struct GpuSurvey {
  std::vector<std::string> names;  ///< of the usable devices
  std::string problem;             ///< why there is none
  bool present = false;            ///< whether a GPU seems to be there all the same
  /// Per device, its architecture if this build has no machine code for it, as in 120; otherwise 0.
  std::vector<int> lacking_machine_code{};
};
GpuSurvey survey_gpus();
/// Throws BackendError if the device cannot run the kernels.
std::unique_ptr<Processor> make_cuda_processor(int device);

/// One processor per thread, as `execution` asks. Its `warn` has had the warnings in `info`.
struct Processors {
  std::vector<std::unique_ptr<Processor>> all;
  RunInfo info;
};
Processors make_processors(const Execution& execution);

/// The cores that this process may use.
int available_threads();

}  // namespace poissonity
