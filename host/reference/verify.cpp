#include "poissonity/verify.hpp"

#include <algorithm>

#include "host/backends/agreement.hpp"
#include "host/inference/checks.hpp"
#include "host/scheduler/scheduler.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

using kernels::Family;

struct Case {
  std::string name;
  Draw draw;
  bool for_fits = true;  ///< the brute-force mixture fits take too long on very wide samples
};

/// Between them they reach every sampler, both kinds of histogram, and undefined and overflowing values.
std::vector<Case> cases_for(std::uint64_t seed, Family null) {
  std::vector<Case> cases;
  const auto warp = [&](std::string_view law, double n, bool for_fits = true) {
    cases.push_back({text("{}, n = {}", law, n), Draw::warp(PreparedLaw::of(parse_law(law)), n, seed, null), for_fits});
  };
  warp("negative_binomial(3,0.75)", 50);
  warp("poisson(0.02)", 40);
  warp("discrete_uniform(0,6)", 2);
  warp("zero_inflated(0.2,binomial(12,0.6))", 30);
  warp("poisson(1.5)", 20000);
  warp("poisson_rates(90,120)", 12);
  warp("poisson(2500)", 8);
  warp("mixture(0.97,poisson(1),poisson(400))", 25);
  if (null == Family::poisson) {
    warp("poisson(300)", 3000, false);
    cases.push_back({"60 events in 25 units", Draw::conditional(60, 25, seed)});
    cases.push_back({"900 events in 6 units", Draw::conditional(900, 6, seed)});
  }
  if (null == Family::stable) warp("discrete_stable(0.6,1.5)", 40);
  return cases;
}

/// For each case, the values of its columns, one after the other.
std::vector<std::vector<double>> evaluate(Scheduler& scheduler, const std::vector<Case>& cases, const NullGroup& group,
                                          std::uint64_t samples) {
  std::vector<ColumnSpec> without_fits = group.battery->specs();
  for (ColumnSpec& column : without_fits) {
    if (is_mixture_fit(column.id)) column = {};
  }
  const SharedBattery quick = make_battery(std::move(without_fits));
  std::vector<Job> jobs;
  for (const Case& one : cases) {
    const auto in_order = [samples](Tally& tally) {
      const std::size_t columns = tally.blocks.at(0).values.size() / tally.blocks[0].count;
      std::vector<double> values(columns * samples);
      for (const ValueBlock& block : tally.blocks) {
        for (std::size_t column = 0; column < columns; ++column)
          std::ranges::copy(block.column(column), &values[column * samples + block.first]);
      }
      tally.capped = 0;  // a comparison is not affected by them
      return values;
    };
    jobs.push_back(single_stage_job(
        {0, samples},
        [&] {
          return Work{one.for_fits ? group.battery : quick, one.draw, Keep::values};
        },
        in_order));
  }
  return scheduler.run(jobs, "verifying");
}

void compare(std::span<const double> values, std::span<const double> truths, const TestSpec& test,
             const std::string& name, VerifyRow& row) {
  for (const double error : relative_errors(values, truths, test.id)) {
    ++row.compared;
    row.mismatches += error > row.tolerance ? 1 : 0;
    if (error <= row.worst_error) continue;
    row.worst_error = error;
    row.worst_case = name;
  }
}

}  // namespace

VerifyResult verify(const VerifyOptions& options) {
  constexpr std::int64_t kMostSamples = 100'000;
  if (options.samples < 1 || options.samples > kMostSamples)
    refuse("samples is {}, but verify takes from 1 to {} for each of its cases", options.samples,
           grouped(kMostSamples));
  const std::string every_test = "all,mixed_gamma,mixed_gamma_limit,mixed_uniform,mixed_stable,mixed_stable_damped";
  const std::vector<TestSpec> tests =
      parse_single_tests(options.tests.empty() ? every_test : options.tests, options.execution.statistics, "verify");
  Execution literal = options.execution;
  literal.backend = Backend::reference;
  literal.devices.clear();
  literal.remote = nullptr;
  Scheduler candidate(options.execution);
  Scheduler reference(literal);

  VerifyResult result{.seed = options.seed};
  for (const TestSpec& test : tests) result.rows.push_back({.test = test.label, .tolerance = tolerance_of(test.id)});
  const auto samples = static_cast<std::size_t>(options.samples);
  for (const NullGroup& group : group_by_null(tests)) {
    const std::vector<Case> cases = cases_for(options.seed, group.null);
    const std::vector<std::vector<double>> values = evaluate(candidate, cases, group, samples);
    const std::vector<std::vector<double>> truths = evaluate(reference, cases, group, samples);
    for (std::size_t c = 0; c < cases.size(); ++c) {
      for (std::size_t column = 0; column < values[c].size() / samples; ++column) {
        const std::size_t t = column % group.tests.size();
        if (!cases[c].for_fits && is_mixture_fit(group.tests[t].id)) continue;
        compare(std::span(values[c]).subspan(column * samples, samples),
                std::span(truths[c]).subspan(column * samples, samples), group.tests[t],
                cases[c].name + (column < group.tests.size() ? "" : ", replicate"), result.rows[group.members[t]]);
      }
    }
  }
  result.passed = std::ranges::all_of(result.rows, [](const VerifyRow& row) { return row.mismatches == 0; });
  result.run = candidate.finish();
  return result;
}

}  // namespace poissonity
