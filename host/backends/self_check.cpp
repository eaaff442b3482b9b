#include "host/backends/self_check.hpp"

#include <algorithm>

#include "host/backends/agreement.hpp"
#include "host/backends/recount.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

using kernels::Family;

[[noreturn]] void fail(const std::string& name, const std::string& evidence) {
  throw BackendError(
      text("{} failed its self-check, so its results cannot be trusted: {}. Use the cpu back end, and report this.",
           name, evidence));
}

Draw warp_of(std::string_view law, double n, Family null = Family::poisson) {
  return Draw::warp(PreparedLaw::of(parse_law(law)), n, 1, null);
}

void check_values(Processor& candidate, const std::vector<TestSpec>& tests, const std::vector<Draw>& draws,
                  const std::string& name) {
  constexpr std::uint32_t kSamples = 32;
  const BatteryPlan battery(columns_of(tests));
  const std::unique_ptr<Processor> cpu = make_cpu_processor(usable_instruction_sets().front());
  for (const Draw& draw : draws) {
    const ValueBlock values = candidate.values(battery, draw, 0, kSamples);
    const ValueBlock truths = cpu->values(battery, draw, 0, kSamples);
    for (std::size_t column = 0; column < draw.stages() * tests.size(); ++column) {
      const TestSpec& test = tests[column % tests.size()];
      const std::vector<double> errors = relative_errors(values.column(column), truths.column(column), test.id);
      const auto worst = static_cast<std::size_t>(std::ranges::max_element(errors) - errors.begin());
      if (errors[worst] <= tolerance_of(test.id)) continue;
      fail(name,
           text("on a sample of {} it gave {} = {} where the CPU gives {}", draw.law ? draw.law->canonical() : "a null",
                test.label, values.at(worst, column), truths.at(worst, column)));
    }
  }
}

/// Several requests share the launch, as in a study: with keys and without, and each ending within a block.
void check_reductions(Processor& candidate, const std::string& name) {
  constexpr std::uint32_t kSamples = 300;
  const BatteryPlan battery({{kernels::StatisticId::total}, {kernels::StatisticId::dispersion}});
  const Draw draw = warp_of("negative_binomial(1,0.75)", 8);
  const ValueBlock values = candidate.values(battery, draw, 0, kSamples);
  const Sieve sieves[] = {exacting_sieve(values, std::nullopt), exacting_sieve(values, 0)};
  Tally tallies[2];
  const Request requests[] = {{&draw, 0, kSamples, &sieves[0], &tallies[0]},
                              {&draw, 0, kSamples, &sieves[1], &tallies[1]}};
  candidate.run(battery, requests);
  for (const Request& request : requests) {
    for (const RecountOutcome& outcome : recount(*request.sieve, values, *request.tally)) {
      if (outcome.mismatches > 0) fail(name, text("it miscounted the {} of a batch", outcome.what));
    }
  }
}

}  // namespace

void check_against_cpu(Processor& candidate, std::span<const Statistic> custom, const std::string& name) {
  std::string list = "kirui,dispersion,smooth,pearson,rueda,mixture_lrt";
  for (const Statistic& statistic : custom) list += statistic.compiled != nullptr ? "," + statistic.name : "";
  // A sweep of thresholds, binomials cell by cell, and a sparse histogram.
  check_values(candidate, parse_tests(list, custom),
               {warp_of("negative_binomial(3,0.75)", 50), warp_of("poisson(2)", 5000),
                warp_of("mixture(0.5,poisson(1),poisson(300))", 4)},
               name);
  // The other samplers, and the fits of the mixed nulls.
  check_values(candidate, parse_tests("anscombe,deviance"),
               {Draw::conditional(30, 12, 1), Draw::conditional(900, 6, 1), warp_of("poisson_rates(2,400)", 6),
                warp_of("discrete_uniform(0,500)", 6, Family::gamma), warp_of("poisson(3)", 12, Family::gamma),
                warp_of("poisson(3)", 12, Family::uniform), warp_of("discrete_stable(0.6,1.5)", 12, Family::stable)},
               name);
  check_reductions(candidate, name);
}

}  // namespace poissonity
