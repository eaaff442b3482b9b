#include "host/methods/study.hpp"

#include <algorithm>

#include "host/backends/cost.hpp"
#include "host/experiment/family_null.hpp"
#include "host/methods/decision_job.hpp"
#include "host/methods/exact_power.hpp"
#include "host/methods/method.hpp"

namespace poissonity {
namespace {

template <class Visit>
void for_each_law_and_n(const Study& study, const std::vector<Design>& designs, Visit visit) {
  for (std::size_t block = 0; block < designs.size(); ++block) {
    for (const DesignLaw& law : designs[block].laws) {
      for (const std::int64_t n : study.blocks[block].n) visit(block, law, n);
    }
  }
}

std::vector<Scenario> scenarios_of(const Study& study, const std::vector<Design>& designs) {
  std::vector<Scenario> scenarios;
  for_each_law_and_n(study, designs, [&](std::size_t block, const DesignLaw& law, std::int64_t n) {
    const auto size = static_cast<double>(n);
    for (const Calibration& calibration : designs[block].calibrations) {
      const bool is_too_large =
          calibration.unshared && !is_summary_exact(*calibration.group.hypothesis, size, law.law->highest());
      scenarios.push_back({is_too_large ? calibration.unshared.get() : &calibration, &law, size,
                           static_cast<std::uint64_t>(study.blocks[block].samples)});
      if (study.blocks[block].exact) scenarios.back().exact_plan = law.exact_plans.at(n).get();
    }
  });
  return scenarios;
}

void run_steps(Scheduler& scheduler, std::vector<Scenario>& scenarios) {
  Step totals;
  double decisions_to_come = 0;
  for (Scenario& scenario : scenarios) {
    if (scenario.calibration->key_battery) totals.add<KeyJob>(scenario);
    if (scenario.calibration->rules->traits().decides_last) decisions_to_come += static_cast<double>(scenario.count);
  }
  totals.run(scheduler, "totals", decisions_to_come);

  SharedNulls nulls(scheduler.most_held_values());
  Step replicates;
  for (Scenario& scenario : scenarios) scenario.calibration->rules->plan_replicates(scenario, replicates, nulls);
  replicates.run(scheduler, "replicates", decisions_to_come);

  Step decisions;
  for (Scenario& scenario : scenarios) scenario.calibration->rules->plan_decisions(scenario, decisions);
  decisions.run(scheduler, "decisions");

  // Last, and only if needed, so that checkpoints without this step still resume.
  Step classes;
  for (Scenario& scenario : scenarios) scenario.calibration->rules->plan_classes(scenario, classes);
  if (!classes.empty()) classes.run(scheduler, "classes");
  run_exact(scheduler, scenarios);
}

/// `scenarios` are those of one law and n, and `position` is the test's place in the block's list.
void fill_row(std::span<const Scenario> scenarios, const TestSpec& test, std::size_t position, std::size_t alpha,
              PowerRow& row) {
  for (const Scenario& scenario : scenarios) {
    const NullGroup& group = scenario.calibration->group;
    const auto member = static_cast<std::size_t>(std::ranges::find(group.members, position) - group.members.begin());
    if (member == group.members.size() && !test.combined) continue;
    row.is_size = std::ranges::count(scenario.law->nulls, group.null) > 0;
    scenario.calibration->rules->fill_row(scenario, member, alpha, row);
  }
}

}  // namespace

double cpu_seconds(const Study& study, const std::vector<Design>& designs) {
  double seconds = 0;
  for (const Scenario& scenario : scenarios_of(study, designs)) {
    const Calibration& calibration = *scenario.calibration;
    seconds += cpu_seconds(*calibration.group.battery,
                           calibration.group.design
                               ? scenario.samples()
                               : Draw{FromLaw{scenario.law->law}, scenario.n}.under(calibration.group.hypothesis),
                           calibration.rules->histograms(scenario));
  }
  return seconds;
}

std::vector<PowerRow> run_study(Scheduler& scheduler, const Study& study, const std::vector<Design>& designs) {
  std::vector<Scenario> scenarios = scenarios_of(study, designs);
  for (const Scenario& scenario : scenarios) {
    for (const std::string& message : scenario.calibration->rules->warnings(scenario)) scheduler.warn(message);
  }
  run_steps(scheduler, scenarios);

  std::vector<PowerRow> rows;
  std::span<const Scenario> rest = scenarios;
  for_each_law_and_n(study, designs, [&](std::size_t block, const DesignLaw& law, std::int64_t n) {
    const std::vector<double>& alphas = study.blocks[block].alpha;
    const Design& design = designs[block];
    const PowerRow shared{.alternative = law.spec,
                          .n = n,
                          .block = block,
                          .label = law.label,
                          .dispersion_index = law.dispersion_index,
                          .lambda = law.lambda,
                          .swept_value = law.swept_value,
                          .curve = law.curve};
    for (std::size_t t = 0; t < design.tests.size(); ++t) {
      for (std::size_t a = 0; a < alphas.size(); ++a) {
        PowerRow& row = rows.emplace_back(shared);
        row.test = design.tests[t].label;
        row.name = design.tests[t].name();
        row.tail = design.tests[t].tail;
        row.swept_argument = design.tests[t].swept_value;
        row.test_curve = design.tests[t].curve;
        row.alpha = alphas[a];
        fill_row(rest.first(design.calibrations.size()), design.tests[t], t, a, row);
      }
    }
    rest = rest.subspan(design.calibrations.size());
  });
  return rows;
}

}  // namespace poissonity
