// What only a pretended GPU can show: that the shim catches faults, and how the back end meets failures.
#include <array>
#include <numeric>
#include <random>

#include "host/scheduler/scheduler.hpp"
#include "kernels/sources/philox.hpp"
#include "tests/shim/device.hpp"
#include "tests/shim/faulty_kernels.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using shim::Fault;
using testing::HasSubstr;

class Shim : public testing::Test {
 protected:
  void TearDown() override {
    EXPECT_EQ(shim::record().bytes_in_use, 0U);
    shim::configure({});
  }

  static Block study() {
    return {.alternatives = {{"negative_binomial(3,0.75)"}, {"poisson(2)"}},
            .n = {20},
            .tests = "ks,dispersion",
            .method = Method::warp,
            .samples = 20'000};
  }
  /// How `auto` would run a job that takes the CPU an hour.
  static RunInfo long_run() { return Scheduler({}, 3600.0 * available_threads()).finish(); }
  static Block bootstrap(std::int64_t replicates) {
    return {.alternatives = {{"binomial(2,0.1)"}},
            .n = {6},
            .tests = "ks,dispersion,combined",
            .alpha = {0.2},
            .samples = 300,
            .replicates = replicates};
  }
  static std::string on_cpu() { return report(power(study(), {on("portable")}), Format::csv); }
};

TEST_F(Shim, RunsACorrectKernel) {
  std::vector<std::uint32_t> expected(256);
  for (std::uint32_t i = 0; i < 256; ++i) expected[i] = 127 - i % 128;
  EXPECT_EQ(shim::reverse_numbers(Fault::none), expected);
}

TEST_F(Shim, CatchesAMissingSynchronisation) {
  EXPECT_NE(shim::reverse_numbers(Fault::no_synchronisation), shim::reverse_numbers(Fault::none));
}

TEST_F(Shim, CatchesAHostPointer) {
  EXPECT_TRUE(shim::reverse_numbers(Fault::host_pointer).empty());
  EXPECT_THAT(shim::record().misuse, HasSubstr("host pointer"));
}

#if defined(SHIM_THREAD_SANITIZER)
TEST_F(Shim, CatchesAMissingBarrier) { EXPECT_DEATH(shim::reverse_numbers(Fault::no_barrier), "data race"); }
TEST_F(Shim, CatchesARaceBetweenBlocks) {
  EXPECT_DEATH(shim::reverse_numbers(Fault::race_between_blocks), "data race");
}
#elif defined(SHIM_ADDRESS_SANITIZER)
TEST_F(Shim, CatchesASharedOverrun) { EXPECT_DEATH(shim::reverse_numbers(Fault::shared_overrun), "use-after-poison"); }
#else
TEST_F(Shim, CatchesAMissingBarrier) {
  EXPECT_NE(shim::reverse_numbers(Fault::no_barrier), shim::reverse_numbers(Fault::none));
}

TEST_F(Shim, CatchesADivergentBarrier) {
  EXPECT_TRUE(shim::reverse_numbers(Fault::divergent_barrier).empty());
  EXPECT_THAT(shim::record().misuse, HasSubstr("barrier"));
}
#endif

TEST_F(Shim, HostPhiloxGivesCurandsWords) {
  std::mt19937_64 bits(1);
  for (int i = 0; i < 10'000; ++i) {
    const std::uint64_t seed = bits();
    const std::uint64_t subsequence = bits();
    const std::uint64_t block = bits();
    const auto half = [](std::uint64_t value, unsigned shift) { return static_cast<std::int32_t>(value >> shift); };
    const auto ours = kernels::philox({{half(block, 0), half(block, 32), half(subsequence, 0), half(subsequence, 32)}},
                                      {static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32U)});
    const std::array<std::uint32_t, 4> theirs = shim::curand_words(seed, subsequence, block);
    for (std::size_t word = 0; word < 4; ++word)
      ASSERT_EQ(static_cast<std::uint32_t>(ours.words[word]), theirs.at(word));
  }
}

TEST_F(Shim, SeveralDevicesShareOneQueue) {
  shim::configure({.devices = 3});
  Execution execution = on("cuda");
  execution.devices = {0, 2};
  EXPECT_EQ(report(power(study(), {execution}), Format::csv), on_cpu());
  const std::vector<long> launches = shim::record().launches;
  EXPECT_GT(launches[0], 0);
  EXPECT_EQ(launches[1], 0);
  EXPECT_GT(launches[2], 0);
  execution.devices = {3};
  EXPECT_THAT(refusal([&] { power(study(), {execution}); }), HasSubstr("device is 3"));
}

TEST_F(Shim, TheBatchShrinksWhenMemoryRunsOut) {
  shim::configure({.memory_per_device = 3'000'000});
  EXPECT_EQ(report(power(study(), {on("cuda")}), Format::csv), on_cpu());
  EXPECT_GT(shim::record().failed_allocations, 0);
  shim::configure({.memory_per_device = 1000});
  EXPECT_THAT(refusal<BackendError>([] { power(study(), {on("cuda")}); }), HasSubstr("out of memory"));
}

TEST_F(Shim, AFaultEndsTheRunAndKeepsItsCheckpoint) {
  const TemporaryFile checkpoint;
  Execution execution = on("cuda");
  execution.devices = {0, 1};
  shim::configure({});
  make_processors(execution);
  const long self_checks = 2 * shim::record().launches[0];
  shim::configure({.launches_until_failure = self_checks + 7});
  EXPECT_THAT(refusal<BackendError>([&] { power(study(), {execution, checkpoint.path}); }), HasSubstr("CUDA failed"));
  ASSERT_TRUE(std::filesystem::exists(checkpoint.path));
  shim::configure({});
  EXPECT_EQ(report(power(study(), {execution, checkpoint.path}), Format::csv), on_cpu());
}

TEST_F(Shim, ADeviceThatComputesWronglyIsRefused) {
  shim::configure({.corrupts_results = true});
  EXPECT_THAT(refusal<BackendError>([] { power(study(), {on("cuda")}); }), HasSubstr("failed its self-check"));
}

TEST_F(Shim, AThreadSleepsWhileItWaitsUnlessItsProgramChoseOtherwise) {
  power(study(), {on("cuda")});
  EXPECT_EQ(shim::record().spinning_waits, 0);
  ASSERT_EQ(cudaSetDeviceFlags(cudaDeviceScheduleSpin), cudaSuccess);
  make_processors(on("cuda"));
  EXPECT_GT(shim::record().spinning_waits, 0);
}

// The shim's build has machine code for 75, 80 and 90.
TEST_F(Shim, ARunSaysWhenTheDriverMustCompile) {
  for (const auto& [architecture, compiles] : {std::pair(75, false), {89, false}, {100, true}, {120, true}}) {
    shim::configure({.compute_capability = architecture});
    Execution execution = on("cuda");
    std::vector<std::string> said;
    execution.warn = [&](const std::string& message) {
      EXPECT_EQ(shim::record().launches[0], 0) << "the wait comes with the first launch";
      said.push_back(message);
    };
    make_processors(execution);
    EXPECT_EQ(said.size(), compiles ? 1U : 0U) << architecture;
    EXPECT_THAT(said, testing::Each(HasSubstr("the driver is compiling")));
  }
}

#if defined(SHIM_PLAIN)
// Too many wide samples for one launch, and some too wide for any.
TEST_F(Shim, ABatchThatWouldTakeTooLongIsCutWithTheSameResults) {
  const Block wide{.alternatives = {{"mixture(0.9,discrete_uniform(0,1200),discrete_uniform(0,40000))"}},
                   .n = {3},
                   .tests = "ks,dispersion",
                   .method = Method::warp,
                   .samples = 12'000};
  shim::configure({.has_watchdog = true});
  const PowerResult result = power(wide, {on("cuda")});
  EXPECT_EQ(report(result, Format::csv), report(power(wide, {on("portable")}), Format::csv));
  EXPECT_THAT(result.run.warnings, testing::ElementsAre(HasSubstr("the CPU evaluated them")));
  EXPECT_LE(shim::record().largest_allocation, std::size_t{256} << 20U);
}

TEST_F(Shim, OnlyCriticalValuesAndCountsComeBack) {
  const auto bytes_for = [](std::int64_t replicates) {
    Block singles = bootstrap(replicates);
    singles.tests = "ks,dispersion";
    const std::size_t before = shim::traffic().bytes_to_host;
    power(Study{"", {bootstrap(replicates), singles}}, {on("cuda")});
    test({sample_of({0, 1, 3}), sample_of({2, 2, 0}), sample_of({1, 1})},
         {.tests = "ks,dispersion", .replicates = replicates, .execution = on("cuda")});
    return shim::traffic().bytes_to_host - before;
  };
  // The values of one column of one null would take eight times as much.
  EXPECT_LT(bytes_for(2999), bytes_for(99) + 2900);
}

TEST_F(Shim, ANullThatDoesNotFitIsReducedOnTheHostWithTheSameResults) {
  shim::configure({.memory_per_device = 3'000'000});
  EXPECT_EQ(report(power(bootstrap(29'999), {on("cuda")}), Format::csv),
            report(power(bootstrap(29'999), {on("portable")}), Format::csv));
  EXPECT_GT(shim::record().failed_allocations, 0);
}
#endif

TEST_F(Shim, TheCpusThreadsTakeANullThatIsTooDearForTheGpu) {
  shim::configure({.has_watchdog = true});
  const Sample sample = sample_of({5'000'000, 5'003'000});
  const TestResult truth = test(sample, {.tests = "ks,dispersion", .replicates = 49, .execution = on("portable")});
  const TestResult result =
      test(sample, {.tests = "ks,dispersion", .replicates = 49, .execution = {.backend = Backend::cuda, .threads = 3}});
  for (std::size_t t = 0; t < 3; ++t) EXPECT_EQ(result.samples[0].rows[t].p_value, truth.samples[0].rows[t].p_value);
  EXPECT_THAT(result.run.warnings, testing::Contains(HasSubstr("the CPU evaluated them")));
}

#if defined(SHIM_PLAIN)
// In a process of its own, since what it keeps ready is never freed.
TEST_F(Shim, AGpuThatIsKeptReadyIsCheckedOnce) {
  const auto second_run_is_cheaper = [] {
    Execution execution = on("cuda");
    execution.keep_gpu_ready = true;
    shim::configure({});
    const std::string first = report(power(bootstrap(99), {execution}), Format::csv);
    const long with_check = shim::record().launches[0];
    const bool is_same = report(power(bootstrap(99), {execution}), Format::csv) == first;
    std::_Exit(is_same && shim::record().launches[0] - with_check < with_check / 3 ? 0 : 1);
  };
  EXPECT_EXIT(second_run_is_cheaper(), testing::ExitedWithCode(0), "");
}
#endif

TEST_F(Shim, AutoKeepsAShortJobOnTheCpuAndGivesALongOneToTheGpu) {
  shim::configure({});
  EXPECT_EQ(power(study()).run.backend, "cpu");
  EXPECT_EQ(test(sample_of({0, 1, 3, 1})).run.backend, "cpu");
  EXPECT_EQ(shim::record().launches[0], 0);

  const Execution impatient{.cancelled = [] { return true; }};
  Block endless = study();
  endless.samples = kMaxSimulations;
  const std::function<void()> long_jobs[] = {
      [&] { power(endless, {impatient}); },
      [&] {
        test(sample_of({0, 1, 3}), {.replicates = kMaxSimulations, .execution = impatient});
      },
      [&] { critical({.lambda = {1}, .n = {9}, .replicates = kMaxSimulations, .execution = impatient}); },
      [&] { sample_size({.alternatives = {"binomial(3,0.5)"}, .samples = kMaxSimulations, .execution = impatient}); }};
  for (const std::function<void()>& job : long_jobs) {
    shim::configure({.launches_until_failure = 0});
    EXPECT_THROW(job(), BackendError);
  }
}

TEST_F(Shim, AutoWarnsOfAnUnusableGpuAndCudaRefusesIt) {
  for (const auto& [settings, reason] : {std::pair(shim::Settings{.driver_version = 11040}, "supports CUDA 11.4"),
                                         std::pair(shim::Settings{.kernels_load = false}, "loading the kernels")}) {
    shim::configure(settings);
    const RunInfo run = long_run();
    EXPECT_EQ(run.backend, "cpu");
    EXPECT_THAT(run.warnings, testing::ElementsAre(HasSubstr(reason)));
    EXPECT_THAT(refusal<BackendError>([] { power(study(), {on("cuda")}); }), HasSubstr(reason));
  }
  shim::configure({.devices = 0});
  EXPECT_THAT(long_run().warnings, testing::IsEmpty());
}

}  // namespace
}  // namespace poissonity
