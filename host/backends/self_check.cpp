#include "host/backends/self_check.hpp"
#include <algorithm>
#include "host/backends/agreement.hpp"
#include "host/support/text.hpp"
namespace poissonity {
void check_against_cpu(Processor& candidate, std::span<const Statistic>, const std::string& name) {
  constexpr std::uint32_t kSamples = 48;
  const std::vector<TestSpec> tests = parse_tests("kirui,dispersion,smooth,pearson,rueda,mixture_lrt");
  const BatteryPlan battery(columns_of(tests));
  const auto warp = [](std::string_view law, double n) {
    return Draw::warp(PreparedLaw::of(parse_law(law)), n, 1, kernels::Family::poisson);
  };
  const std::unique_ptr<Processor> cpu = make_cpu_processor(usable_instruction_sets().front());
  // A sweep of thresholds, binomials cell by cell, and a sparse histogram.
  for (const Draw& draw :
       {warp("negative_binomial(3,0.75)", 50), warp("poisson(2)", 5000), warp("shifted(300,poisson(100))", 4)}) {
    const ValueBlock values = candidate.values(battery, draw, 0, kSamples);
    const ValueBlock truths = cpu->values(battery, draw, 0, kSamples);
    for (std::size_t column = 0; column < 2 * tests.size(); ++column) {
      const TestSpec& test = tests[column % tests.size()];
      const std::vector<double> errors = relative_errors(values.column(column), truths.column(column), test.id);
      const auto worst = static_cast<std::size_t>(std::ranges::max_element(errors) - errors.begin());
      if (errors[worst] <= tolerance_of(test.id)) continue;
      throw BackendError(
          text("{} failed its self-check, so its results cannot be trusted: on a sample of {} it gave {} = {} where "
               "the CPU gives {}. Use the cpu back end, and report this.",
               name, draw.law->canonical(), test.label, values.at(worst, column), truths.at(worst, column)));
    }
  }
}

}  // namespace poissonity
