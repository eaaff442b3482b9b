// Statistics and fitted nulls against their literal definitions.
#include <algorithm>

#include "host/backends/agreement.hpp"
#include "host/experiment/histogram_sampler.hpp"
#include "host/methods/checks.hpp"
#include "host/reference/reference.hpp"
#include "host/support/text.hpp"
#include "host/verify/checks.hpp"
#include "kernels/models/models.hpp"

namespace poissonity::verification {
namespace {

using kernels::Model;

struct Case {
  std::string name;
  Draw draw;
  bool for_fits = true;  ///< the brute-force mixture fits take too long on very wide samples
};

/// Between them they reach every sampler, both kinds of histogram, undefined and overflowing values, and in each
/// kernel a walk that starts above 0.
std::vector<Case> cases_for(std::uint64_t seed, Model null) {
  std::vector<Case> cases;
  const auto warp = [&](std::string_view law, double n, bool for_fits = true) {
    cases.push_back({text("{}, n = {}", law, n), Draw::warp(PreparedLaw::of(parse_law(law)), n, seed, null), for_fits});
  };
  warp("negative_binomial(3,0.75)", 50);
  warp("poisson(0.02)", 40);
  warp("discrete_uniform(0,6)", 2);
  warp("zero_inflated(0.2,binomial(12,0.6))", 30);
  warp("discrete_uniform(70,82)", 10);
  warp("poisson(1.5)", 20000);
  warp("poisson_rates(90,120)", 12);
  warp("poisson(2500)", 8);
  warp("mixture(0.97,poisson(1),poisson(400))", 25);
  if (null == Model::poisson) {
    warp("poisson(300)", 3000, false);
    warp("mixture(0.9995,poisson(1),discrete_uniform(100,700))", 2100, false);
    warp("poisson(0.000001)", 5e6, false);
    cases.push_back({"60 events in 25 units", Draw::conditional(60, 25, seed)});
    cases.push_back({"900 events in 6 units", Draw::conditional(900, 6, seed)});
  }
  if (null == Model::discrete_stable) warp("discrete_stable(0.6,1.5)", 40);
  return cases;
}

/// The whole battery, and then each part of it that a GPU evaluates in the kernel that draws.
std::vector<std::vector<std::size_t>> parts_of(const BatteryPlan& battery) {
  std::vector<std::vector<std::size_t>> parts(2);
  for (std::size_t position = 0; position < battery.width(); ++position) parts[0].push_back(position);
  for (const kernels::Column& column : battery.columns()) {
    if (kernel_class(column) != kernels::KernelClass::light) continue;
    (column.extension == nullptr ? parts[1] : parts.emplace_back())
        .push_back(static_cast<std::size_t>(column.position));
  }
  const auto adds_nothing = [&](const auto& part) { return part.empty() || part.size() == battery.width(); };
  parts.erase(std::remove_if(parts.begin() + 1, parts.end(), adds_nothing), parts.end());
  return parts;
}

SharedBattery battery_of(const BatteryPlan& whole, const std::vector<std::size_t>& part) {
  std::vector<ColumnSpec> specs;
  specs.reserve(part.size());
  for (const std::size_t position : part) specs.push_back(whole.specs()[position]);
  return make_battery(std::move(specs));
}

std::vector<Experiment> experiments_for(const std::vector<Case>& cases, const SharedBattery& battery) {
  std::vector<ColumnSpec> without_fits = battery->specs();
  for (ColumnSpec& column : without_fits) {
    if (is_mixture_fit(column.id)) column = {};
  }
  const SharedBattery quick = make_battery(std::move(without_fits));
  std::vector<Experiment> experiments;
  experiments.reserve(cases.size());
  for (const Case& one : cases) experiments.push_back({one.draw, one.for_fits ? battery : quick});
  return experiments;
}

}  // namespace

std::vector<VerifyRow> check_statistics(Scheduler& candidate, const VerifyOptions& options,
                                        const std::vector<TestSpec>& tests) {
  Execution literal = options.execution;
  literal.backend = Backend::reference;
  literal.devices.clear();
  literal.remote = nullptr;
  Scheduler reference(literal, kInfinity);

  std::vector<VerifyRow> rows;
  rows.reserve(tests.size());
  for (const TestSpec& test : tests) rows.push_back({.test = test.label, .tolerance = tolerance_of(test.id)});
  const auto samples = static_cast<std::size_t>(options.samples);
  for (const NullGroup& group : group_by_null(tests)) {
    const std::vector<Case> cases = cases_for(options.seed, group.null);
    const std::vector<ValueMatrix> truths = values_of(reference, experiments_for(cases, group.battery), samples);
    for (const std::vector<std::size_t>& part : parts_of(*group.battery)) {
      const std::vector<ValueMatrix> values =
          values_apart(candidate, experiments_for(cases, battery_of(*group.battery, part)), samples);
      for (std::size_t c = 0; c < cases.size(); ++c) {
        for (std::size_t column = 0; column < cases[c].draw.generations() * part.size(); ++column) {
          const std::size_t t = part[column % part.size()];
          const bool is_replicate = column >= part.size();
          if (!cases[c].for_fits && is_mixture_fit(group.tests[t].id)) continue;
          const std::span<const double> truth = truths[c].column(t + (is_replicate ? group.tests.size() : 0));
          for (const double error : relative_errors(values[c].column(column), truth, group.tests[t].id))
            record(rows[group.members[t]], error, cases[c].name + (is_replicate ? ", replicate" : ""));
        }
      }
    }
  }
  return rows;
}

// The reference back end draws with the kernels' fits, to get the same replicates. So the literal ones are called here.
std::vector<VerifyRow> check_fits(Scheduler& candidate, const VerifyOptions& options) {
  constexpr auto kParameter = kernels::StatisticId::null_parameter;
  const auto samples = static_cast<std::size_t>(options.samples);
  std::vector<VerifyRow> rows;
  HistogramSampler sampler;
  for (const Model null : kernels::kEveryModel) {
    VerifyRow& row =
        rows.emplace_back(VerifyRow{.test = text("fit: {}", model_name(null)), .tolerance = tolerance_of(kParameter)});
    const SharedBattery battery = make_battery({ColumnSpec::parameter(null, 0), ColumnSpec::parameter(null, 1)});
    const std::vector<Case> cases = cases_for(options.seed, null);
    const std::vector<ValueMatrix> values = values_apart(candidate, experiments_for(cases, battery), samples);
    for (std::size_t c = 0; c < cases.size(); ++c) {
      std::vector<double> truths[2];
      for (std::size_t i = 0; i < samples; ++i) {
        const auto fit = reference::evaluate(battery->specs(), sampler.sample(cases[c].draw.range(0, 0), i).pairs);
        for (std::size_t which = 0; which < 2; ++which)
          truths[which].push_back(fit[which].value_or(kernels::kUndefined));
      }
      for (std::size_t which = 0; which < 2; ++which) {
        for (const double error : relative_errors(values[c].column(which), truths[which], kParameter))
          record(row, error, cases[c].name);
      }
    }
  }
  return rows;
}

}  // namespace poissonity::verification
