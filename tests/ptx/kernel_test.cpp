// What only nvcc's own code can show: that the guards notice a fault in any kernel, and that launches end in time.
#include "host/backends/agreement.hpp"
#include "host/backends/row_cost.hpp"
#include "tests/ptx/harness.hpp"
#include "tests/shim/device.hpp"
#include "tests/unit/row_support.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using testing::HasSubstr;

class PtxKernels : public testing::Test {
 protected:
  void SetUp() override {
    ptx::sabotage({});
    shim::configure({});
    ptx::profile().clear();
  }
  void TearDown() override { SetUp(); }

  static Execution with_own_statistic() {
    Execution execution = on("cuda");
    execution.statistics = {own_squared_gaps(), own_formulas()};
    return execution;
  }

  /// CUB only asks about its empty kernel.
  static std::set<std::string> launchable_kernels() {
    std::set<std::string> names = ptx::kernel_names();
    std::erase_if(names, [](const std::string& name) { return name.find("EmptyKernel") != std::string::npos; });
    return names;
  }

  static bool passes_verify(const std::string& tests) {
    try {
      return verify({.tests = tests, .samples = 2, .execution = with_own_statistic()}).passed;
    } catch (const BackendError& error) {
      EXPECT_THAT(error.what(), HasSubstr("gathered a value"));
      return false;
    }
  }
};

TEST_F(PtxKernels, TheSelfCheckNoticesAnyKernelThatDoesNothing) {
  ASSERT_GE(launchable_kernels().size(), 24U);
  for (const std::string& kernel : launchable_kernels()) {
    shim::configure({});
    ptx::sabotage({.skipped_kernel = kernel});
    EXPECT_THROW(make_processors(with_own_statistic()), BackendError) << kernel;
  }
}

TEST_F(PtxKernels, VerifyRunsEveryKernel) {
  ptx::sabotage({.skips_self_check = true});
  EXPECT_TRUE(passes_verify("ks,pearson,mixture_lrt,own_squared_gaps,own_formulas"));
  for (const std::string& kernel : launchable_kernels()) EXPECT_TRUE(ptx::profile().contains(kernel)) << kernel;
}

TEST_F(PtxKernels, EverySampleIsDrawnByOneKernel) {
  ptx::sabotage({.skips_self_check = true});
  const auto gpu = std::move(make_processors(on("cuda")).all[0]);
  for (const auto& [tests, n, drawer] : {std::tuple("recommended,kirui", 50, "ordinary_scanned"),
                                         {"ks,pearson,mixture_lrt", 50, "scan_stored"},
                                         {"ks,pearson", 5000, "draw_stored"}}) {
    ptx::profile().clear();
    gpu->values(BatteryPlan(columns_of(parse_tests(tests))), Draw::poisson(1, n, 1), 0, 4);
    std::vector<std::string> drawers;
    for (const auto& [kernel, counts] : ptx::profile()) {
      if (kernel.find("scan") != std::string::npos || kernel.find("draw") != std::string::npos)
        drawers.push_back(kernel);
    }
    EXPECT_THAT(drawers, testing::ElementsAre(HasSubstr(drawer))) << tests;
  }
}

TEST_F(PtxKernels, BothGuardsNoticeAPlantedFault) {
  for (const ptx::Mutation& fault : {ptx::Mutation{"count_exceedances", "setp.gt.f64", "setp.ge.f64"},
                                     {"merge_runs", "setp.le.u64", "setp.ge.u64"},
                                     {"count_as_extreme", "setp.lt.f64", "setp.gt.f64"},
                                     {"DeviceSelectSweep", "setp.le.f64", "setp.lt.f64"},
                                     {"ordinary_scanned", "max.f64", "min.f64"}}) {
    SCOPED_TRACE(fault.function + ": " + fault.from);
    ptx::sabotage({fault});
    EXPECT_THROW(make_processors(on("cuda")), BackendError);
    ptx::sabotage({.mutation = fault, .skips_self_check = true});
    EXPECT_FALSE(passes_verify("kirui"));
  }
}

// The reference shares the samplers and the fits, so a fault in their source would show in these rows alone.
TEST_F(PtxKernels, VerifyHoldsSamplersAndFitsToIndependentValues) {
  for (const auto& [fault, row] : {std::pair(ptx::Mutation{"8binomial", "sqrt.rn.f64", "abs.f64"}, "sampler: table"),
                                   {{"9fit_model", "div.rn.f64", "mul.rn.f64"}, "fit: negative binomial"}}) {
    ptx::sabotage({.mutation = fault, .skips_self_check = true});
    EXPECT_THAT(verify({.tests = "dispersion", .samples = 2, .execution = on("cuda")}).rows,
                testing::Contains(testing::Field(&VerifyRow::test, row)));
  }
}

// A lone warp issues some 7e7 instructions a second, and a display's watchdog allows two seconds.
constexpr std::uint64_t kMostInAWarp = 1U << 25U;

TEST_F(PtxKernels, NoLaunchComesNearAWatchdog) {
  shim::configure({.has_watchdog = true});
  ptx::sabotage({.skips_self_check = true});
  const auto gpu = std::move(make_processors(on("cuda")).all[0]);
  const auto cpu = make_cpu_processor(usable_instruction_sets().front());
  for (const auto& [law, n, tests] : {std::tuple("discrete_stable(0.5,1)", 100'000, "mixed_stable_damped"),
                                      {"discrete_stable(0.5,1)", 1500, "mixed_stable_damped"},
                                      {"discrete_stable(0.08,1)", 300, "mixed_stable_damped"},
                                      {"mixture(0.99,poisson(1),poisson(300000))", 30, "recommended"},
                                      {"mixture(0.99,poisson(1),poisson(2000))", 30, "recommended"},
                                      {"poisson(1000000)", 5, "ks,cvm"},
                                      {"discrete_uniform(0,100000)", 3000, "dispersion"},
                                      {"discrete_uniform(0,3000)", 40, "nakamura,mixture_lrt"},
                                      {"discrete_uniform(0,3000)", 150, "mixture_hellinger"}}) {
    SCOPED_TRACE(std::string(law) + ", " + tests);
    const std::vector<TestSpec> specs = parse_tests(tests);
    const BatteryPlan battery(columns_of(specs));
    const Draw draw = Draw::warp(PreparedLaw::of(parse_law(law)), n, 1, specs[0].null);
    ptx::profile().clear();
    std::uint64_t capped[2] = {};
    const ValueMatrix values = gpu->values(battery, draw, 0, 8, &capped[0]);
    const ValueMatrix truths = cpu->values(battery, draw, 0, 8, &capped[1]);
    for (const auto& [kernel, counts] : ptx::profile()) EXPECT_LT(counts.longest_warp, kMostInAWarp) << kernel;
    EXPECT_EQ(capped[0], capped[1]);
    for (std::size_t column = 0; column < 2 * specs.size(); ++column) {
      const kernels::StatisticId id = specs[column % specs.size()].id;
      EXPECT_THAT(relative_errors(values.column(column), truths.column(column), id),
                  testing::Each(testing::Le(tolerance_of(id))));
    }
  }
  EXPECT_THAT(gpu->take_warnings(), testing::ElementsAre(HasSubstr("the CPU evaluated them")));
}

TEST_F(PtxKernels, NorDoesAnyUnderAFamily) {
  shim::configure({.has_watchdog = true});
  ptx::sabotage({.skips_self_check = true});
  const auto gpu = std::move(make_processors(on("cuda")).all[0]);
  const auto cpu = make_cpu_processor(usable_instruction_sets().front());
  for (const auto& [law, n, spec, classes] :
       {std::tuple("negative_binomial(1,0.1)", 60, "negative_binomial", "0-1,2-4,5-9,10-19,20+"),
        {"negative_binomial(0.2,0.01)", 9, "negative_binomial", ""},
        {"negative_binomial(0.1,0.1)", 5, "negative_binomial", "2-99,100+"},
        {"poisson(90)", 20, "geometric", ""},
        {"mixture(0.98,poisson(1),poisson(30000))", 20, "poisson(1)", ""},
        {"zero_inflated(0.3,discrete_uniform(1,4000))", 4, "zero_inflated_poisson", ""}}) {
    SCOPED_TRACE(std::string(law) + ", " + spec);
    const SharedHypothesis null = unless_plain(seen_through(parse_null(spec, 0), classes));
    const BatteryPlan battery(columns_of(parse_tests("every", {}, null.get()), true));
    const Draw draw = Draw::warp(PreparedLaw::of(parse_law(law)), n, 1, kernels::Model::poisson).under(null);
    ptx::profile().clear();
    EXPECT_THAT(gpu->values(battery, draw, 0, 8).values,
                testing::Pointwise(testing::NanSensitiveDoubleEq(), cpu->values(battery, draw, 0, 8).values));
    for (const auto& [kernel, counts] : ptx::profile()) EXPECT_LT(counts.longest_warp, kMostInAWarp) << kernel;
  }
  EXPECT_THAT(gpu->take_warnings(), testing::ElementsAre(HasSubstr("the CPU evaluated them")));
}

TEST_F(PtxKernels, WithUnequalMeansNoThreadPassesItsEstimate) {
  shim::configure({.has_watchdog = true});
  ptx::sabotage({.skips_self_check = true});
  const auto gpu = std::move(make_processors(on("cuda")).all[0]);
  for (const auto& [rows, mean, strata, covariates, law, tests] :
       {std::tuple(300, 8.0, 0, 3, "poisson", "recommended,zero_count,pit"),
        {260, 60.0, 0, 0, "gamma_frailty(0.3)", "recommended,zero_count,pit(100)"},
        {256, 3.0, 5, 0, "underdispersion(0.5)", "every"},
        {256, 9.0, 0, 48, "poisson", "recommended,zero_count,pit"}}) {
    SCOPED_TRACE(std::string(law) + ", " + tests);
    const BatteryPlan battery = row_battery(tests);
    const Draw draw = TrueMeans(made_up_rows(rows, mean, strata, covariates)).samples(parse_row_alternative(law), 1);
    ptx::profile().clear();
    gpu->values(battery, draw, 0, 4);
    // Threads that diverge cost a warp more than any one of them, which the budget allows for fourfold.
    for (const auto& [kernel, counts] : ptx::profile())
      EXPECT_LT(static_cast<double>(counts.longest_warp), 2 * cost_of(draw, battery.view()).thread) << kernel;
  }
  EXPECT_THAT(gpu->take_warnings(), testing::IsEmpty());
}

}  // namespace
}  // namespace poissonity
