#include <algorithm>
#include <chrono>
#include <utility>

#include "host/api/simulation.hpp"
#include "host/cli/session.hpp"
#include "host/support/text.hpp"

namespace poissonity::cli {
namespace {

/// CSV is written in parts, so that memory does not grow with the samples. Other formats are laid out whole.
void stream_csv(SimulateOptions options, Session& session) {
  const std::int64_t samples = options.samples;
  const auto show = std::exchange(options.execution.progress, nullptr);
  Simulation simulation(options);
  const auto start = std::chrono::steady_clock::now();
  for (std::int64_t skip = 0, part = 256; skip < samples;) {
    const std::int64_t count = std::min(part, samples - skip);
    const std::string csv = report(simulation.part(options.skip + skip, count), Format::csv);
    session.write(std::string_view(csv).substr(skip == 0 ? 0 : csv.find('\n') + 1));
    skip += count;
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    const auto done = static_cast<double>(skip);
    if (show)
      show({"samples", done, static_cast<double>(samples), seconds, done / seconds,
            (static_cast<double>(samples) - done) * seconds / done});
    if (csv.size() < (1U << 22U) && static_cast<double>(part) * seconds < 0.25 * done) part *= 2;
  }
  session.finish();
  simulation.finish();
}

int run_simulate(const Arguments& arguments, Session& session) {
  arguments.require("alternative", "'poisson(2)'");
  if (!arguments.has("design")) arguments.require("n", "50");
  const SimulateOptions options = arguments.applied_to(SimulateOptions{.execution = session.execution()});
  check_simulations("--samples", options.samples);
  if (session.format() == Format::csv) {
    stream_csv(options, session);
    return 0;
  }
  constexpr std::int64_t kMostLaidOut = 2'000'000;
  if (options.samples > kMostLaidOut)
    refuse("--samples is {}, but only --format csv takes more than {}", options.samples, grouped(kMostLaidOut));
  return session.deliver(simulate(options));
}

}  // namespace

Command simulate_command() {
  return {"simulate",
          "Draw samples, and give their statistics or their histograms",
          "poissonity simulate --alternative 'poisson(2)' --n 50 --samples 10 --tests ks,dispersion",
          std::nullopt,
          flags_for<SimulateOptions>("simulate"),
          run_simulate};
}

}  // namespace poissonity::cli
