#include "host/inference/study.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "host/inference/limit_laws.hpp"
#include "host/inference/power_jobs.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

using kernels::Family;
using Values = std::vector<double>;

/// Where a null's jobs are in the second step.
struct NullJobs {
  std::size_t first = 0;
  std::size_t count = 0;
};

/// One law at one n, under the tests that share a calibration.
struct Cell {
  const Calibration* calibration;
  const DesignLaw* law;
  double n;
  std::uint64_t count;
  Values keys{};
  std::vector<NullJobs> nulls{};
  Values result{};
  Values testable{};  ///< if set, how many samples have a limit law as well as a statistic

  [[nodiscard]] Draw samples() const {
    return Draw::alternative(law->law, n, calibration->seed, calibration->group.null);
  }
  [[nodiscard]] bool is_decided_last() const {
    return !calibration->nested && calibration->method != Method::warp && calibration->method != Method::approximate;
  }
};

/// Jobs, and where their results go.
class Step {
 public:
  void add(Job job, Values* destination = nullptr) {
    jobs_.push_back(std::move(job));
    destinations_.push_back(destination);
  }
  [[nodiscard]] std::size_t size() const { return jobs_.size(); }
  std::vector<Values> run(Scheduler& scheduler, const std::string& stage, double later) {
    std::vector<Values> results = scheduler.run(jobs_, stage, later);
    for (std::size_t i = 0; i < results.size(); ++i) {
      if (destinations_[i] != nullptr) *destinations_[i] = std::move(results[i]);
    }
    return results;
  }

 private:
  std::vector<Job> jobs_;
  std::vector<Values*> destinations_;
};

/// `key` is the sample total, or for `fixed` the null mean.
Draw null_draw(const Calibration& calibration, double n, double key) {
  if (calibration.method == Method::conditional) return Draw::conditional(key, n, calibration.seed);
  const double mean = calibration.method == Method::fixed ? key : key / n;
  return Draw::null(calibration.group.null, calibration.group.null == Family::uniform ? 2 * mean : mean, 0, n,
                    calibration.seed);
}

Step plan_simulations(std::vector<Cell>& cells) {
  Step step;
  std::map<std::string_view, std::map<std::pair<double, double>, NullJobs>> planned;
  for (Cell& cell : cells) {
    const Calibration& calibration = *cell.calibration;
    if (calibration.nested) {
      step.add(nested_job(calibration, cell.samples(), cell.count), &cell.result);
    } else if (calibration.method == Method::warp) {
      step.add(warp_job(calibration, Draw::warp(cell.law->law, cell.n, calibration.seed, calibration.group.null),
                        cell.count),
               &cell.result);
    } else if (calibration.replicates > 0) {
      auto& known = planned[calibration.signature];
      for (const double key : cell.law->lambda ? Values{*cell.law->lambda} : cell.keys) {
        NullJobs& jobs = known[{cell.n, key}];
        if (jobs.count == 0) {
          jobs.first = step.size();
          for (Job& job :
               null_jobs(calibration, [&calibration, n = cell.n, key] { return null_draw(calibration, n, key); }))
            step.add(std::move(job));
          jobs.count = step.size() - jobs.first;
        }
        cell.nulls.push_back(jobs);
      }
    }
  }
  return step;
}

void run_cells(Scheduler& scheduler, std::vector<Cell>& cells) {
  Step keys;
  double decisions_to_come = 0;
  for (Cell& cell : cells) {
    if (cell.calibration->key_battery) keys.add(key_job(*cell.calibration, cell.samples(), cell.count), &cell.keys);
    if (cell.is_decided_last()) decisions_to_come += static_cast<double>(cell.count);
  }
  keys.run(scheduler, "totals", decisions_to_come);
  const std::vector<Values> nulls = plan_simulations(cells).run(scheduler, "replicates", decisions_to_come);
  Step decisions;
  for (Cell& cell : cells) {
    if (!cell.is_decided_last()) continue;
    const auto critical_values = [&cell, &nulls](std::size_t group) {
      if (cell.calibration->method == Method::asymptotic)
        return asymptotic_critical_values(*cell.calibration, cell.n, cell.keys.empty() ? 0 : cell.keys[group]);
      return joined_critical_values(std::span(nulls).subspan(cell.nulls[group].first, cell.nulls[group].count));
    };
    decisions.add(decision_job(*cell.calibration, cell.samples(), cell.count, cell.keys, critical_values),
                  &cell.result);
  }
  decisions.run(scheduler, "decisions", 0);
}

/// With too few classes a statistic has no degree of freedom, and so no p-value. This step comes last, and only if
/// needed, so that checkpoints without it still resume.
void count_testable_samples(Scheduler& scheduler, std::vector<Cell>& cells) {
  Step step;
  for (Cell& cell : cells) {
    if (cell.calibration->method != Method::asymptotic) continue;
    Values enough;
    std::ranges::copy_if(cell.keys, std::back_inserter(enough), [&](double classes) {
      return has_freedom(cell.calibration->group.tests[0], cell.n, classes);
    });
    if (enough.size() == cell.keys.size()) continue;
    cell.testable = {0};
    if (!enough.empty()) step.add(defined_job(*cell.calibration, cell.samples(), cell.count, enough), &cell.testable);
  }
  if (step.size() > 0) step.run(scheduler, "classes", 0);
}

void warn_of_weak_calibration(Scheduler& scheduler, const Cell& cell) {
  const Calibration& calibration = *cell.calibration;
  const std::optional<double> mean = cell.law->law->mean();
  for (const TestSpec& test : calibration.group.tests) {
    const std::string warning =
        calibration.method == Method::asymptotic && mean ? asymptotic_warning(test, cell.n, *mean) : "";
    if (!warning.empty()) scheduler.warn(warning);
  }
  if (calibration.method == Method::approximate && std::ranges::min(cell.law->law->rates()) < 4) {
    scheduler.warn("the approximate power is not reliable at small rates, below 4; simulate it instead");
  }
  const std::uint64_t replicates = calibration.method == Method::warp ? cell.count : calibration.replicates;
  for (const Target& target : *calibration.targets) {
    if (replicates == 0 || critical_rank(target.level, replicates) > 0) continue;
    scheduler.warn(text("{} {} too few for a test ever to reject at alpha = {}; use more",
                        counted(static_cast<std::int64_t>(replicates), "replicate"), replicates == 1 ? "is" : "are",
                        calibration.alphas[target.alpha]));
  }
}

/// `cells` are those of one law and n, and `position` is the test's place in the block's list.
void fill_row(std::span<const Cell> cells, const TestSpec& test, std::size_t position, std::size_t alpha,
              PowerRow& row) {
  for (const Cell& cell : cells) {
    const std::vector<std::size_t>& members = cell.calibration->group.members;
    const auto member = static_cast<std::size_t>(std::ranges::find(members, position) - members.begin());
    if (member == members.size() && !test.combined) continue;
    row.is_size = std::ranges::count(cell.law->nulls, cell.calibration->group.null) > 0;
    if (cell.calibration->method == Method::approximate) {
      row.power = approximate_power(test, cell.law->law->rates(), row.n, row.alpha);
      return;
    }
    const Outcome outcome = outcome_in(cell.result, *cell.calibration, member, alpha);
    const auto samples = static_cast<double>(cell.count);
    row.power = outcome.rejections / samples;
    row.se = std::sqrt(samples * row.power * (1 - row.power) + outcome.critical_variance) / samples;
    row.samples = static_cast<std::int64_t>(cell.count);
    double defined = cell.testable.empty() ? outcome.defined : cell.testable[0];
    if (cell.calibration->method == Method::asymptotic && !has_freedom(test, cell.n, kInfinite)) defined = 0;
    row.undefined = static_cast<std::int64_t>(samples - defined);
  }
}

}  // namespace

std::vector<PowerRow> run_study(Scheduler& scheduler, const Study& study, const std::vector<Design>& designs) {
  const auto for_each_setting = [&](auto visit) {
    for (std::size_t b = 0; b < designs.size(); ++b) {
      for (const DesignLaw& law : designs[b].laws) {
        for (const std::int64_t n : study.blocks[b].n) visit(b, law, n);
      }
    }
  };
  std::vector<Cell> cells;
  for_each_setting([&](std::size_t b, const DesignLaw& law, std::int64_t n) {
    for (const Calibration& calibration : designs[b].calibrations)
      cells.push_back(
          {&calibration, &law, static_cast<double>(n), static_cast<std::uint64_t>(study.blocks[b].samples)});
  });
  for (const Cell& cell : cells) warn_of_weak_calibration(scheduler, cell);
  run_cells(scheduler, cells);
  count_testable_samples(scheduler, cells);

  std::vector<PowerRow> rows;
  std::span<const Cell> rest = cells;
  for_each_setting([&](std::size_t b, const DesignLaw& law, std::int64_t n) {
    const std::vector<double>& alphas = study.blocks[b].alpha;
    const std::vector<TestSpec>& tests = designs[b].tests;
    PowerRow shared{.alternative = law.spec,
                    .n = n,
                    .block = b,
                    .label = law.label,
                    .dispersion_index = law.law->dispersion_index(),
                    .lambda = law.lambda,
                    .swept_value = law.swept_value,
                    .curve = law.curve};
    for (std::size_t t = 0; t < tests.size(); ++t) {
      for (std::size_t a = 0; a < alphas.size(); ++a) {
        PowerRow& row = rows.emplace_back(shared);
        row.test = tests[t].label;
        row.name = tests[t].name();
        row.tail = tests[t].tail;
        row.alpha = alphas[a];
        fill_row(rest.first(designs[b].calibrations.size()), tests[t], t, a, row);
      }
    }
    rest = rest.subspan(designs[b].calibrations.size());
  });
  return rows;
}

PowerResult power(const Study& study, const PowerOptions& options) {
  if (study.blocks.empty()) refuse("the study has no blocks; give at least one");
  if (!(options.checkpoint_every > 0))
    refuse("checkpoint-every is {}, but must be a number of seconds above 0", options.checkpoint_every);
  std::vector<Design> designs;
  for (const Block& block : study.blocks) {
    try {
      designs.push_back(design_of(block, options.execution.statistics));
    } catch (const InputError& error) {
      if (study.blocks.size() == 1) throw;
      refuse("in block {}{}: {}", designs.size() + 1, block.name.empty() ? "" : " (" + printable(block.name) + ")",
             error.what());
    }
  }
  std::optional<Checkpoint> checkpoint;
  if (!options.checkpoint.empty())
    checkpoint.emplace(options.checkpoint, identity_of(study, designs), Seconds(options.checkpoint_every));
  Scheduler scheduler(options.execution, checkpoint ? &*checkpoint : nullptr);
  for (const Block& block : study.blocks) {
    for (const std::string& message : unused_settings(block)) scheduler.warn(message);
  }
  std::vector<PowerRow> rows = run_study(scheduler, study, designs);
  return {study, std::move(rows), scheduler.finish()};
}

PowerResult power(const Block& block, const PowerOptions& options) { return power(Study{"", {block}}, options); }

}  // namespace poissonity
