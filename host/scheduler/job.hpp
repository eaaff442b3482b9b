// A computation in stages. The scheduler cuts each stage's experiment into tasks, and merges their results.
#pragma once

#include <functional>
#include <optional>

#include "host/experiment/experiment.hpp"
#include "poissonity/errors.hpp"

namespace poissonity {

class Job {
 public:
  /// The samples that it simulates in all, and the histograms that each stands for. They serve progress reports only.
  explicit Job(std::uint64_t samples, double weight = 1) : samples_(static_cast<double>(samples)), weight_(weight) {}
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  Job(Job&&) = delete;
  Job& operator=(Job&&) = delete;
  virtual ~Job() = default;

  [[nodiscard]] double samples() const { return samples_; }
  [[nodiscard]] double weight() const { return weight_; }

  /// Called first with an empty result, and then whenever a stage is complete. Returns the next stage's samples,
  /// whose results will be merged into `so_far`, or nothing once the job has its answer.
  virtual std::optional<Range> advance(PartialResult& so_far) = 0;
  /// Of the current stage.
  [[nodiscard]] virtual Experiment experiment() const = 0;

  /// If not, a checkpoint holds it only once it has finished.
  [[nodiscard]] virtual bool resumes_midway() const { return true; }
  /// What a checkpoint holds of it besides its partial result: its own state, or once it has finished, its answer.
  [[nodiscard]] virtual std::vector<double> notes() const { return {}; }
  /// Calls refuse_notes() for notes that it cannot have written.
  virtual void restore(std::span<const double> /*notes*/, bool /*is_finished*/) {}

 private:
  double samples_;
  double weight_;
};

[[noreturn]] inline void refuse_notes() {
  throw InputError("the checkpoint holds a result of the wrong size; delete it to start afresh");
}

class SingleStageJob : public Job {
 public:
  explicit SingleStageJob(Range range, double weight = 1) : Job(range.count, weight), range_(range) {}

  std::optional<Range> advance(PartialResult& so_far) final {
    if (so_far.samples < range_.count) return range_;
    conclude(so_far);
    return std::nullopt;
  }

 protected:
  virtual void conclude(PartialResult& result) = 0;

 private:
  Range range_;
};

/// One experiment, whose result is the answer. No checkpoint holds it.
class ExperimentJob final : public SingleStageJob {
 public:
  /// The experiment is made only when its turn comes, since a law's table may be large.
  ExperimentJob(Range range, std::function<Experiment()> make) : SingleStageJob(range), make_(std::move(make)) {}

  [[nodiscard]] Experiment experiment() const override { return make_(); }
  PartialResult& result() { return result_; }
  ValueMatrix take_values() { return std::move(result_.as<ValuePieces>()).joined(); }

 private:
  void conclude(PartialResult& result) override { result_.reduced = std::move(result.reduced); }

  std::function<Experiment()> make_;
  PartialResult result_;
};

}  // namespace poissonity
