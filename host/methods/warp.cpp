// The warp-speed bootstrap: each sample gets one replicate, and the replicates together stand for the null.
#include "host/methods/method.hpp"

namespace poissonity {
namespace {

class WarpJob final : public Job {
 public:
  explicit WarpJob(Scenario& scenario)
      : Job(WindowSearch::samples_drawn(scenario.count), 2),
        scenario_(scenario),
        search_(scenario.calibration->targets, scenario.count, scenario.calibration->group.tests.size()) {}

  std::optional<Range> advance(PartialResult& so_far) override {
    if (const std::optional<Range> stage = search_.advance(so_far)) return stage;
    const std::vector<Target>& targets = scenario_.calibration->targets;
    const WindowSearch::Answer& answer = search_.answer();
    for (std::size_t t = 0; t < targets.size(); ++t) {
      scenario_.outcomes.add(targets[t].test, targets[t].alpha, answer.rejections[t]);
      scenario_.outcomes.set_defined(targets[t].test, answer.critical_values.defined.at(targets[t].test));
    }
    is_finished_ = true;
    return std::nullopt;
  }

  [[nodiscard]] Experiment experiment() const override {
    return {scenario_.samples_with_replicates(), scenario_.calibration->group.battery, search_.windows()};
  }

  [[nodiscard]] std::vector<double> notes() const override {
    return is_finished_ ? scenario_.outcomes.notes() : search_.notes();
  }
  void restore(std::span<const double> notes, bool is_finished) override {
    is_finished_ = is_finished;
    is_finished ? scenario_.outcomes.restore(notes) : search_.restore(notes);
  }

 private:
  Scenario& scenario_;
  WindowSearch search_;
  bool is_finished_ = false;
};

class WarpRules final : public MethodRules {
 public:
  WarpRules() : MethodRules({}) {}

  [[nodiscard]] double histograms(const Scenario& scenario) const override {
    return 2 * static_cast<double>(scenario.count);
  }
  [[nodiscard]] std::vector<std::string> warnings(const Scenario& scenario) const override {
    return too_few_replicates(*scenario.calibration, scenario.count);
  }
  void plan_replicates(Scenario& scenario, Step& step, SharedNulls& /*nulls*/) const override {
    step.add<WarpJob>(scenario);
  }
};

}  // namespace

const MethodRules& warp_rules() {
  static const WarpRules rules;
  return rules;
}

}  // namespace poissonity
