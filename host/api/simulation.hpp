// `simulate`, set up once and run in parts.
#pragma once

#include "host/methods/checks.hpp"
#include "host/scheduler/scheduler.hpp"
#include "poissonity/simulate.hpp"

namespace poissonity {

class Simulation {
 public:
  /// Checks the options, prepares the law and starts the back end.
  explicit Simulation(const SimulateOptions& options);

  /// The samples after the first `skip`. Its `run` is empty.
  SimulateResult part(std::int64_t skip, std::int64_t samples);
  RunInfo finish() { return scheduler_->finish(); }

 private:
  void draw_histograms(SimulateResult& result);
  void evaluate_group(const NullGroup& group, const Draw& draw, std::uint64_t skip, SimulateResult& result);

  SimulateOptions options_;
  std::vector<TestSpec> tests_;
  std::vector<NullGroup> groups_;  ///< each battery ends with the sample's total
  std::vector<Draw> draws_;
  std::optional<Scheduler> scheduler_;
};

}  // namespace poissonity
