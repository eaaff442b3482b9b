// A computation in stages. The scheduler cuts each stage into tasks, and merges their tallies.
#pragma once

#include <functional>
#include <optional>

#include "host/scheduler/work.hpp"

namespace poissonity {

/// All that a job must remember between stages. Checkpoints hold exactly this.
struct JobState {
  Tally tally{};
  /// The job's own notes while it runs, and its result once it has finished.
  std::vector<double> numbers{};

  template <class Archive>
  void fields(Archive& archive) {
    archive(tally, numbers);
  }
};

/// Its functions keep nothing but what they put in the state.
struct Job {
  /// Simulated samples in all, and for each sample of a range. They serve progress reports only.
  double samples = 0;
  double weight = 1;
  /// Called first with an empty state, and then whenever a stage is complete. Returns the next stage's
  /// samples, or nothing after leaving the result in `numbers`.
  std::function<std::optional<Range>(JobState&)> advance{};
  /// What the current stage computes.
  std::function<Work(const JobState&)> work{};
};

/// A job of one stage. `reduce` turns its tally into the result.
inline Job single_stage_job(Range range, std::function<Work()> work, std::function<std::vector<double>(Tally&)> reduce,
                            double weight = 1) {
  const auto advance = [range, reduce = std::move(reduce)](JobState& state) -> std::optional<Range> {
    if (state.tally.samples < range.count) return range;
    state.numbers = reduce(state.tally);
    return std::nullopt;
  };
  return {static_cast<double>(range.count), weight, advance,
          [work = std::move(work)](const JobState&) { return work(); }};
}

/// The same job, with `transform` applied to its result.
inline Job then(Job job, std::function<std::vector<double>(std::vector<double>)> transform) {
  job.advance = [advance = std::move(job.advance), transform = std::move(transform)](JobState& state) {
    const std::optional<Range> stage = advance(state);
    if (!stage) state.numbers = transform(std::move(state.numbers));
    return stage;
  };
  return job;
}

}  // namespace poissonity
