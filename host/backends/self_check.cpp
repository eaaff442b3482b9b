#include "host/backends/self_check.hpp"

#include <algorithm>
#include <cmath>

#include "host/backends/agreement.hpp"
#include "host/backends/recount.hpp"
#include "host/experiment/row_draws.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

using kernels::Model;

[[noreturn]] void fail(const std::string& name, const std::string& evidence) {
  throw BackendError(
      text("{} failed its self-check, so its results cannot be trusted: {}. Use the cpu back end, and report this.",
           name, evidence));
}

Draw warp_of(std::string_view law, double n, Model null = Model::poisson) {
  return Draw::warp(PreparedLaw::of(parse_law(law)), n, 1, null);
}

void check_values(Processor& candidate, const std::vector<TestSpec>& tests, const std::vector<Draw>& draws,
                  const std::string& name, std::uint32_t samples = 32) {
  const BatteryPlan battery(columns_of(tests, draws[0].hypothesis != nullptr));
  const std::unique_ptr<Processor> cpu = make_cpu_processor(usable_instruction_sets().front());
  for (const Draw& draw : draws) {
    const auto* from = std::get_if<FromLaw>(&draw.source);
    const ValueMatrix values = candidate.values(battery, draw, 0, samples);
    const ValueMatrix truths = cpu->values(battery, draw, 0, samples);
    for (std::size_t column = 0; column < draw.generations() * tests.size(); ++column) {
      const TestSpec& test = tests[column % tests.size()];
      const std::vector<double> errors = relative_errors(values.column(column), truths.column(column), test.id);
      const auto worst = static_cast<std::size_t>(std::ranges::max_element(errors) - errors.begin());
      if (errors[worst] <= tolerance_of(test.id)) continue;
      fail(name, text("on a sample of {} it gave {} = {} where the CPU gives {}",
                      from != nullptr ? from->law->canonical() : "a null", test.label, values.at(worst, column),
                      truths.at(worst, column)));
    }
  }
}

/// Each reduction runs on all the draws in one call, as in a study.
void check_reductions(Processor& candidate, const BatteryPlan& battery, const std::vector<Draw>& draws,
                      std::uint32_t samples, std::vector<Reduction> (*reductions_for)(const ValueMatrix&),
                      const std::string& name) {
  std::vector<ValueMatrix> values;
  values.reserve(draws.size());
  for (const Draw& draw : draws) values.push_back(candidate.values(battery, draw, 0, samples));
  for (const Reduction& reduction : reductions_for(values[0])) {
    std::vector<PartialResult> results(draws.size());
    std::vector<Request> requests;
    for (std::size_t i = 0; i < draws.size(); ++i) requests.push_back({&draws[i], 0, samples, &reduction, &results[i]});
    candidate.run_to_the_end(battery, requests);
    for (std::size_t i = 0; i < draws.size(); ++i) {
      for (const RecountOutcome& outcome : recount(reduction, values[i], results[i])) {
        if (outcome.mismatches > 0) fail(name, text("it got the {} of a batch wrong", outcome.what));
      }
    }
  }
}

}  // namespace

Draw listed_examples(std::size_t values, std::size_t histograms) {
  constexpr std::size_t kSize = 12;
  std::vector<double> list(kernels::place_in_list(histograms + kernels::kListedAtOnce, values));
  list[0] = 1;
  list[1] = static_cast<double>(values);
  for (std::size_t i = 0; i < histograms; ++i) {
    for (std::size_t unit = 0; unit < kSize; ++unit)
      ++list[kernels::place_in_list(i, values) + (unit * unit * (i + 1) / 5 + i) % values * kernels::kListedAtOnce];
  }
  return {Listed{shared_numbers(std::move(list)), static_cast<double>(values) / 2}, kSize};
}

void check_against_cpu(Processor& candidate, std::span<const Statistic> custom, const std::string& name) {
  // A battery that one kernel evaluates is drawn there too. Any other passes through the drawing kernel.
  std::vector<std::string> lists{"kirui,recommended,smooth", "ks,energy_m,pearson,rueda,mixture_lrt"};
  for (const Statistic& statistic : custom) {
    if (statistic.compiled != nullptr) lists.push_back(statistic.name);
  }
  for (const std::string& list : lists) {
    // A scan of thresholds, binomials cell by cell, and a sparse histogram.
    check_values(candidate, parse_tests(list, custom),
                 {warp_of("negative_binomial(3,0.75)", 50), warp_of("poisson(2)", 5000),
                  warp_of("mixture(0.5,poisson(1),poisson(300))", 4)},
                 name);
  }
  // Samples that a whole block draws.
  check_values(candidate, parse_tests("cumulant3,deviance"),
               {Draw::alternative(PreparedLaw::of(parse_law("discrete_uniform(0,3000)")), 2100, 1, Model::poisson)},
               name, 2);
  // The other samplers, and the fits of the mixed nulls.
  check_values(candidate, parse_tests("anscombe,deviance"),
               {Draw::conditional(30, 12, 1), Draw::conditional(900, 6, 1), listed_examples(7, 32),
                warp_of("poisson_rates(2,400)", 6), warp_of("discrete_uniform(0,500)", 6, Model::negative_binomial),
                warp_of("poisson(3)", 12, Model::negative_binomial), warp_of("poisson(3)", 12, Model::poisson_uniform),
                warp_of("discrete_stable(0.6,1.5)", 12, Model::discrete_stable)},
               name);
  // The kernel of the families.
  for (const auto& [spec, classes] : {std::pair("zero_inflated_poisson", "3-4,7+"), {"negative_binomial", ""}}) {
    const SharedHypothesis null = unless_plain(seen_through(parse_null(spec, 0), classes));
    check_values(candidate, parse_tests("recommended", {}, null.get()),
                 {warp_of("negative_binomial(2,0.5)", 30).under(null)}, name, 4);
  }

  // The kernels for unequal means.
  const RowScope scope;
  const SharedNumbers means = shared_numbers({0.5, 0.5, 0.5, 0.5, 16});
  const SharedRowModel line = regression_model(*means, {{0.5, 0.5, 0.5, 0.5, std::sqrt(1.0 / 32)}, {1, -1, 0, 0, 0}});
  const Draw samples = alternative_rows(line, {kernels::RowLaw::constant_index, 3}, means, 1).with_replicates();
  check_values(candidate,
               parse_tests("recommended,dispersion_score,zero_count,pit,anderson_darling", {}, nullptr, &scope),
               {samples, replicate_rows(strata_model(*means, {0, 0, 0, 0, 0}), 20, true, 1)}, name, 4);
  // A fit decides the draws of its replicates, so it must have the CPU's very bits.
  const BatteryPlan fit(parameter_columns(*line));
  if (candidate.values(fit, samples, 0, 8).values != make_cpu_processor("portable")->values(fit, samples, 0, 8).values)
    fail(name, "its fit of a regression differs from the CPU's");
  // Each range ends within a block, and each null is longer than one tile of a sort.
  const BatteryPlan battery({{kernels::StatisticId::total}, {kernels::StatisticId::dispersion}});
  const std::vector<Draw> nulls{Draw::poisson(0.4, 8, 1), Draw::poisson(0.7, 6, 1)};
  check_reductions(candidate, battery, {warp_of("negative_binomial(1,0.75)", 8), warp_of("poisson(0.4)", 7)}, 200,
                   exacting_counts, name);
  check_reductions(candidate, battery, nulls, 1100, exacting_ranks, name);
  check_reductions(
      candidate, BatteryPlan({{kernels::StatisticId::total}}), nulls, 200,
      [](const ValueMatrix&) { return std::vector<Reduction>{FindDistinct()}; }, name);
}

}  // namespace poissonity
