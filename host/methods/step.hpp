// Jobs that run side by side. Checkpoints know a job by its step and its place in that step.
#pragma once

#include "host/scheduler/scheduler.hpp"

namespace poissonity {

class Step {
 public:
  template <class SomeJob, class... Arguments>
  const SomeJob& add(Arguments&&... arguments) {
    auto job = std::make_unique<SomeJob>(std::forward<Arguments>(arguments)...);
    const SomeJob& added = *job;
    jobs_.push_back(job.get());
    owned_.push_back(std::move(job));
    return added;
  }
  [[nodiscard]] bool empty() const { return jobs_.empty(); }
  void run(Scheduler& scheduler, const std::string& name, double later = 0) { scheduler.run(jobs_, name, later); }

 private:
  std::vector<std::unique_ptr<Job>> owned_;
  std::vector<Job*> jobs_;
};

}  // namespace poissonity
