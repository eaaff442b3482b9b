// The parts of a running power study.
#pragma once

#include "host/methods/design.hpp"
#include "host/methods/null_job.hpp"
#include "host/methods/outcomes.hpp"

namespace poissonity {

/// One law at one n, under the tests that share a calibration. Its jobs leave their answers here.
struct Scenario {
  const Calibration* calibration;
  const DesignLaw* law;
  double n;
  std::uint64_t count;  ///< of samples
  Outcomes outcomes{calibration->group.tests.size(), calibration->alphas.size()};
  std::vector<double> keys{};              ///< the values of the key column among the samples, rising
  std::vector<const SharedNull*> nulls{};  ///< one for each key, or one for all samples
  std::optional<double> testable{};        ///< the samples with a statistic and a limit law, if some lack the law
  const ExactPlan* exact_plan = nullptr;
  std::vector<ExactOutcome> exact_outcomes{};  ///< in the order of `outcomes`

  [[nodiscard]] Draw samples() const {
    if (const auto& design = calibration->group.design) return design->samples(law->about_means, calibration->seed);
    return Draw::alternative(law->law, n, calibration->seed, calibration->group.null)
        .under(calibration->group.hypothesis);
  }
  [[nodiscard]] Draw samples_with_replicates() const {
    if (calibration->group.design) return samples().with_replicates();
    return Draw::warp(law->law, n, calibration->seed, calibration->group.null).under(calibration->group.hypothesis);
  }
  [[nodiscard]] kernels::StreamKey key_of_nested_loop() const {
    return calibration->group.design ? samples().key_for("nested")
                                     : nested_key(*law->law, n, calibration->seed, calibration->group.null);
  }
};

/// A job of one stage over a scenario's samples, whose answer is the scenario's outcomes.
class OutcomeJob : public SingleStageJob {
 public:
  explicit OutcomeJob(Scenario& scenario, double weight = 1)
      : SingleStageJob({0, scenario.count}, weight), scenario_(scenario) {}

  [[nodiscard]] std::vector<double> notes() const final {
    return is_finished_ ? scenario_.outcomes.notes() : std::vector<double>();
  }
  void restore(std::span<const double> notes, bool is_finished) final {
    is_finished_ = is_finished;
    if (is_finished) scenario_.outcomes.restore(notes);
  }

 protected:
  [[nodiscard]] const Scenario& scenario() const { return scenario_; }
  virtual void add_up(const Rejections& rejections, Outcomes& outcomes) const = 0;

 private:
  void conclude(PartialResult& result) final {
    add_up(result.as<Rejections>(), scenario_.outcomes);
    is_finished_ = true;
  }

  Scenario& scenario_;
  bool is_finished_ = false;
};

}  // namespace poissonity
