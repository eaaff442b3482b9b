// Sweeps of warp-speed power over battery, n, mean, back end and threads. One item is one histogram drawn
// and evaluated. Choose with --benchmark_filter, as in --benchmark_filter='^mean/'.
#include <benchmark/benchmark.h>

#include "host/backends/choice.hpp"
#include "host/catalogue/tests.hpp"
#include "host/support/text.hpp"
#include "poissonity/poissonity.hpp"

namespace poissonity {
namespace {

struct Point {
  std::string tests = "kirui";
  std::int64_t n = 50;
  double mean = 1;
  std::int64_t samples = 200'000;
  Execution execution{.backend = Backend::cpu, .threads = 1};
};

void add(const std::string& name, const Point& point) {
  const auto measure = [point](benchmark::State& state) {
    const Block block{.alternatives = {{text("poisson({})", point.mean)}},
                      .n = {point.n},
                      .tests = point.tests,
                      .method = Method::warp,
                      .samples = point.samples};
    while (state.KeepRunning()) state.SetLabel(power(block, {point.execution}).run.device);
    state.SetItemsProcessed(2 * point.samples * state.iterations());
  };
  benchmark::RegisterBenchmark(name.c_str(), measure)->UseRealTime()->Unit(benchmark::kMillisecond)->MinTime(0.2);
}

void add_sweeps() {
  for (const NamedList& battery : test_batteries())
    add(text("battery/{}", battery.name), {.tests = std::string(battery.name), .samples = 20'000});
  for (const TestInfo& test : test_catalogue())
    add(text("test/{}", test.name), {.tests = std::string(test.name), .samples = 20'000});
  for (const std::int64_t n : {10, 50, 500, 1000, 100'000, 1'000'000, 1'000'000'000})
    add(text("n/{}", n), {.n = n, .samples = 100'000});
  for (const double mean : {0.01, 1.0, 10.0, 100.0, 1e4, 1e6})
    add(text("mean/{}", mean), {.mean = mean, .samples = mean > 1000 ? 1000 : 100'000});
  for (const std::string& set : usable_instruction_sets())
    add("backend/" + set, {.execution = {.backend = Backend::cpu, .threads = 1, .instruction_set = set}});
  add("backend/reference", {.samples = 500, .execution = {.backend = Backend::reference, .threads = 1}});
  if (!survey_gpus().names.empty())
    add("backend/cuda", {.samples = 100'000'000, .execution = {.backend = Backend::cuda}});
  for (int threads = 1; threads <= available_threads(); threads *= 2)
    add(text("threads/{}", threads),
        {.samples = 2'000'000, .execution = {.backend = Backend::cpu, .threads = threads}});
}

}  // namespace
}  // namespace poissonity

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  benchmark::AddCustomContext("poissonity", std::string(poissonity::version()));
  poissonity::add_sweeps();
  benchmark::RunSpecifiedBenchmarks();
} catch (const std::exception& error) {
  static_cast<void>(std::fprintf(stderr, "%s\n", error.what()));
  return 1;
}
