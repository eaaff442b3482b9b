// What differs from one method to the next. Each has a file of its own, and no other code asks which method it has.
#pragma once

#include "host/methods/observed.hpp"
#include "host/methods/scenario.hpp"

namespace poissonity {

struct MethodTraits {
  bool tests_data = false;  ///< it serves `test`, and not only power studies
  /// It compares each sample with replicates from that sample's own fit or total. That allows `combined` and `nested`.
  bool resamples = false;
  bool conditions_on_total = false;
  bool draws_samples = true;
  bool takes_lambda = false;
  bool decides_last = false;            ///< it has a job in the step "decisions"
  std::int64_t default_replicates = 0;  ///< in a power study; 0 if it takes none
};

class MethodRules {
 public:
  explicit MethodRules(MethodTraits traits) : traits_(traits) {}
  MethodRules(const MethodRules&) = delete;
  MethodRules& operator=(const MethodRules&) = delete;
  MethodRules(MethodRules&&) = delete;
  MethodRules& operator=(MethodRules&&) = delete;
  virtual ~MethodRules() = default;

  [[nodiscard]] const MethodTraits& traits() const { return traits_; }

  /// Refuses a test that the method cannot calibrate.
  virtual void check_test(const TestSpec& /*test*/) const {}
  /// The same for a null other than the plain Poisson one.
  virtual void check_hypothesis(const Hypothesis& /*null*/) const {}
  /// The same for a model of unequal means.
  virtual void check_rows(const RowModel& /*model*/) const {}
  /// Refuses a law that the method cannot take, or adds what it needs to know of it.
  virtual void prepare_law(const Block& /*block*/, const Hypothesis* /*null*/, DesignLaw& /*law*/) const {}
  /// The tests that can be calibrated together, from those that share a null.
  [[nodiscard]] virtual std::vector<NullGroup> split(std::vector<NullGroup> groups) const { return groups; }
  /// The column that chooses a sample's critical values, unless all samples share theirs.
  [[nodiscard]] virtual std::optional<ColumnSpec> key_column(const NullGroup& /*group*/) const { return std::nullopt; }

  /// The histograms that a scenario draws in all, roughly.
  [[nodiscard]] virtual double histograms(const Scenario& scenario) const = 0;
  [[nodiscard]] virtual std::vector<std::string> warnings(const Scenario& scenario) const;

  // Each adds a scenario's jobs to one step of its study, once the steps before have run.
  virtual void plan_replicates(Scenario& /*scenario*/, Step& /*step*/, SharedNulls& /*nulls*/) const {}
  virtual void plan_decisions(Scenario& /*scenario*/, Step& /*step*/) const {}
  virtual void plan_classes(Scenario& /*scenario*/, Step& /*step*/) const {}
  /// `member` is the test's place in its group, and `combined` follows the last.
  virtual void fill_row(const Scenario& scenario, std::size_t member, std::size_t alpha, PowerRow& row) const;

  /// Only if it tests data.
  virtual void find_p_values(Scheduler& scheduler, const DataTest& job) const;

 private:
  MethodTraits traits_;
};

const MethodRules& rules_of(Method method);

const MethodRules& bootstrap_rules();
const MethodRules& conditional_rules();
const MethodRules& asymptotic_rules();
const MethodRules& warp_rules();
const MethodRules& fixed_rules();
const MethodRules& approximate_rules();
/// They take over from a method that resamples, where samples do not share their nulls.
const MethodRules& nested_rules();
/// Likewise, where histograms are summed instead of drawn.
const MethodRules& exact_rules();

/// The warning for replicates that are too few for a test to reject at some level.
std::vector<std::string> too_few_replicates(const Calibration& calibration, std::uint64_t replicates);

}  // namespace poissonity
