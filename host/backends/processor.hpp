// A back end, as one thread of the scheduler sees it. It knows nothing of methods or formats.
#pragma once

#include <chrono>

#include "host/experiment/experiment.hpp"

namespace poissonity {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

struct Request {
  const Draw* draw = nullptr;
  std::uint64_t first = 0;  ///< a multiple of kernels::kMostLanes
  std::uint32_t count = 0;
  const Reduction* reduction = nullptr;
  PartialResult* result = nullptr;  ///< is added to
  /// How long a CPU may spend on a whole null.
  Seconds patience = Seconds::max();
};

inline const Reduction kKeepValues = KeepValues();

class Processor {
 public:
  Processor() = default;
  Processor(const Processor&) = delete;
  Processor& operator=(const Processor&) = delete;
  Processor(Processor&&) = delete;
  Processor& operator=(Processor&&) = delete;
  virtual ~Processor() = default;

  /// The fewest samples of this stream that are worth one call.
  [[nodiscard]] virtual std::uint32_t least_batch(const BatteryPlan& battery, const Draw& draw) const = 0;
  /// The most samples that are worth one call.
  [[nodiscard]] virtual std::uint32_t full_batch() const = 0;
  /// A reduction that needs a whole null takes its request as that null. If the null is too large or too slow to
  /// hold, the result gets the values of its first samples instead, or of none.
  virtual void run(const BatteryPlan& battery, std::span<const Request> requests) = 0;
  /// What the user should know of the work since the last call. Not to be called while it works.
  virtual std::vector<std::string> take_warnings() { return {}; }
  /// Gives back memory that is too large to keep between runs.
  virtual void rest() {}

  /// As run(), but a null that cannot be held is drawn in parts and reduced on this thread.
  void run_to_the_end(const BatteryPlan& battery, std::span<const Request> requests);
  ValueMatrix values(const BatteryPlan& battery, const Draw& draw, std::uint64_t first, std::uint32_t count,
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
  std::vector<int> architectures{};
};
GpuSurvey survey_gpus();

class CpuPool;
/// `pool` takes the samples that are too dear for a GPU thread. Throws BackendError if the device cannot run the
/// kernels.
std::unique_ptr<Processor> make_cuda_processor(int device, const std::shared_ptr<CpuPool>& pool);

}  // namespace poissonity
