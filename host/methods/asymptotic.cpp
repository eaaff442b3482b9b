// Critical values and p-values from each test's limit law.
#include <numeric>

#include "host/methods/decision_job.hpp"
#include "host/methods/estimates.hpp"
#include "host/methods/limit_laws.hpp"
#include "host/methods/method.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

bool depends_on_classes(const TestSpec& test) { return test.limit == LimitLaw::chi_square_classes; }

/// Counts the samples that have a statistic, and one of these numbers of classes.
class TestableJob final : public SingleStageJob {
 public:
  TestableJob(Scenario& scenario, std::vector<double> classes)
      : SingleStageJob({0, scenario.count}), scenario_(scenario), classes_(std::move(classes)) {}

  [[nodiscard]] Experiment experiment() const override {
    CountRejections counting{
        .thresholds = std::vector(2 * classes_.size(), -kInfinity), .keys = classes_, .key_column = 1};
    add_both_sides(0, counting);
    counting.end_rule();
    return {scenario_.samples(), scenario_.calibration->keyed_battery, std::move(counting)};
  }
  [[nodiscard]] std::vector<double> notes() const override { return {scenario_.testable.value_or(0)}; }
  void restore(std::span<const double> notes, bool is_finished) override {
    if (!is_finished) return;
    if (notes.size() != 1) refuse_notes();
    scenario_.testable = notes[0];
  }

 private:
  void conclude(PartialResult& result) override {
    const std::vector<std::uint64_t>& counts = result.as<Rejections>().counts;
    scenario_.testable = static_cast<double>(std::reduce(counts.begin(), counts.end()));
    result.capped = 0;  // the decisions have counted them
  }

  Scenario& scenario_;
  std::vector<double> classes_;
};

class AsymptoticRules final : public MethodRules {
 public:
  AsymptoticRules() : MethodRules({.tests_data = true, .decides_last = true}) {}

  void check_test(const TestSpec& test) const override { require_limit_law(test); }

  /// A test whose limit law depends on its number of classes is keyed by that number, and so stands alone.
  [[nodiscard]] std::vector<NullGroup> split(std::vector<NullGroup> whole) const override {
    std::vector<NullGroup> groups(1);
    for (std::size_t t = 0; t < whole[0].tests.size(); ++t) {
      NullGroup& group = depends_on_classes(whole[0].tests[t]) ? groups.emplace_back() : groups[0];
      group.members.push_back(whole[0].members[t]);
      group.tests.push_back(whole[0].tests[t]);
      group.tails.push_back(whole[0].tails[t]);
    }
    if (groups[0].tests.empty()) groups.erase(groups.begin());
    for (NullGroup& group : groups) {
      group.hypothesis = whole[0].hypothesis;
      group.design = whole[0].design;
      group.battery = make_battery(columns_of(group.tests, group.hypothesis != nullptr));
    }
    return groups;
  }

  [[nodiscard]] std::optional<ColumnSpec> key_column(const NullGroup& group) const override {
    return depends_on_classes(group.tests[0])
               ? std::optional(class_count_column(group.tests[0], group.hypothesis != nullptr))
               : std::nullopt;
  }

  [[nodiscard]] double histograms(const Scenario& scenario) const override {
    return static_cast<double>(scenario.count);
  }

  [[nodiscard]] std::vector<std::string> warnings(const Scenario& scenario) const override {
    std::vector<std::string> messages;
    if (scenario.calibration->group.design) return messages;
    const SharedHypothesis& null = scenario.calibration->group.hypothesis;
    const double mean = scenario.law->law->mean().value_or(0);
    for (const TestSpec& test : scenario.calibration->group.tests) {
      messages.push_back(null ? asymptotic_warning(test, scenario.n, *null,
                                                   null->member_like(std::max(mean - null->start, 1e-6),
                                                                     scenario.law->law->dispersion_index().value_or(1)))
                              : asymptotic_warning(test, scenario.n, mean));
    }
    std::erase(messages, "");
    return messages;
  }

  void plan_decisions(Scenario& scenario, Step& step) const override {
    step.add<DecisionJob>(scenario, [&scenario](std::size_t key) {
      CriticalValues values;
      for (const Target& target : scenario.calibration->targets) {
        values.of_targets.emplace_back().fill(
            asymptotic_critical_value(scenario.calibration->group.tests[target.test], target.sign, target.level,
                                      scenario.n, scenario.keys.empty() ? 0 : scenario.keys[key]));
      }
      return values;
    });
  }

  /// With too few classes a statistic has no degree of freedom, and so no p-value.
  void plan_classes(Scenario& scenario, Step& step) const override {
    std::vector<double> enough = scenario.keys;
    std::erase_if(enough, [&](double classes) {
      return !has_freedom(scenario.calibration->group.tests[0], scenario.n, classes);
    });
    if (enough.size() == scenario.keys.size()) return;
    scenario.testable = 0;
    if (!enough.empty()) step.add<TestableJob>(scenario, std::move(enough));
  }

  void fill_row(const Scenario& scenario, std::size_t member, std::size_t alpha, PowerRow& row) const override {
    MethodRules::fill_row(scenario, member, alpha, row);
    if (scenario.testable) row.undefined = row.samples - static_cast<std::int64_t>(*scenario.testable);
    if (!has_freedom(scenario.calibration->group.tests[member], scenario.n, kInfinity)) row.undefined = row.samples;
  }

  void find_p_values(Scheduler& scheduler, const DataTest& job) const override {
    if (job.options.replicates != TestOptions().replicates)
      scheduler.warn(text("replicates = {} is ignored under the method asymptotic", job.options.replicates));
    const std::vector<TestSpec>& tests = job.group.tests;
    std::vector<ColumnSpec> classes;
    classes.reserve(tests.size());
    const SharedHypothesis& null = job.group.hypothesis;
    ColumnSpec unused = null ? ColumnSpec::fact(kernels::ClassStatistic::total) : ColumnSpec{};
    if (!job.unequal.empty()) unused = ColumnSpec::fact(kernels::RowStatistic::total);
    for (const TestSpec& test : tests)
      classes.push_back(depends_on_classes(test) ? class_count_column(test, null != nullptr) : unused);
    const std::vector<std::vector<double>> observed = observe(scheduler, job, classes, 0);
    for (std::size_t t = 0; t < tests.size(); ++t) {
      std::string warning;
      for (std::size_t s = 0; s < observed.size(); ++s) {
        const Sample& sample = job.results[s].sample;
        const auto n = static_cast<double>(job.unequal.empty() ? sample.size() : job.unequal[s].fit.rows);
        TestSpec test = tests[t];
        if (!job.unequal.empty()) test.estimated = job.unequal[s].model->parameters;
        TestRow& row = job.results[s].rows[job.group.members[t]];
        row.statistic = if_defined(observed[s][t]);
        if (row.statistic) row.p_value = asymptotic_p_value(test, *row.statistic, n, observed[s][tests.size() + t]);
        if (row.p_value) row.se = 0;
        if (!row.statistic || !warning.empty() || !job.unequal.empty()) continue;
        warning = null ? asymptotic_warning(tests[t], n, *null, member_of(job.results[s].fit.value_or(NullFit())))
                       : asymptotic_warning(tests[t], n, sample.mean());
      }
      if (!warning.empty()) scheduler.warn(warning);
    }
  }
};

}  // namespace

const MethodRules& asymptotic_rules() {
  static const AsymptoticRules rules;
  return rules;
}

}  // namespace poissonity
