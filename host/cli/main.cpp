#include <algorithm>
#include <iostream>

#include "host/cli/command.hpp"
#include "host/scheduler/launcher.hpp"
#include "host/support/text.hpp"

#if defined(__GLIBC__)
#include <malloc.h>
#endif
#if defined(POISSONITY_WITH_MPI)
#include "host/scheduler/cluster.hpp"
#endif

namespace poissonity::cli {
namespace {

/// These need no other rank, and so leave a rank's one start of MPI to the job that follows them in its script.
bool only_informs(const std::vector<std::string>& words) {
  const auto asks_for_help = [](const std::string& word) { return word == "--help" || word == "-h"; };
  return std::ranges::any_of(words, asks_for_help) ||
         (!words.empty() &&
          (words[0] == "--version" || words[0] == "help" || words[0] == "list" || words[0] == "completions"));
}

constexpr std::string_view kRemedy = "If each rank has a job of its own, set POISSONITY_MPI=off.\n";

int run_alone(const std::vector<std::string>& words, std::string_view reason) {
  std::cerr << text("poissonity: warning: this rank runs its whole job alone, since {}. {}", reason, kRemedy);
  return run(words);
}

int run_as_a_rank(const Launcher& launcher, const std::vector<std::string>& words) {
#if defined(POISSONITY_WITH_MPI)
  constexpr std::string_view kObstacle = "the launcher does not belong to the MPI that poissonity was built with";
  if (launcher.speaks_mpi) {
    if (!launcher.claim_mpi()) return run_alone(words, "it has started MPI before, which it can do only once");
    const auto command = [&](std::shared_ptr<RemoteWorkers> ranks) { return run(words, std::move(ranks)); };
    if (const std::optional<int> status = run_on_cluster(words, command)) return *status;
  }
#else
  constexpr std::string_view kObstacle = "poissonity was built without MPI";
#endif
  if (!launcher.has_several_ranks) return run(words);
  // Started directly, the ranks most likely have one job and one output between them. A script may vary those.
  if (!launcher.is_parent()) return run_alone(words, kObstacle);
  std::cerr << text(
      "poissonity: this is one of several ranks, but they cannot share the job, since {}. Each would run all of it. "
      "Start one process, or build poissonity with this launcher's MPI. {}",
      kObstacle, kRemedy);
  return 2;
}

}  // namespace
}  // namespace poissonity::cli

int main(int argc, char** argv) {
#if defined(__GLIBC__)
  // Each arena reserves 64 MB of address space, which a batch system may cap. No other thread exists yet.
  mallopt(M_ARENA_MAX, 8);  // NOLINT(concurrency-mt-unsafe)
#endif
  namespace cli = poissonity::cli;
  const std::vector<std::string> words(argv + 1, argv + argc);
  const std::optional<poissonity::Launcher> launcher = poissonity::Launcher::find();
  return launcher && !cli::only_informs(words) ? cli::run_as_a_rank(*launcher, words) : cli::run(words);
}
