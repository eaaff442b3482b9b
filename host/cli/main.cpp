#include "host/cli/command.hpp"

#if defined(__GLIBC__)
#include <malloc.h>
#endif
#if defined(POISSONITY_WITH_MPI)
#include "host/scheduler/cluster.hpp"
#endif

int main(int argc, char** argv) {
#if defined(__GLIBC__)
  // Each arena reserves 64 MB of address space, which a batch system may cap. No other thread exists yet.
  mallopt(M_ARENA_MAX, 8);  // NOLINT(concurrency-mt-unsafe)
#endif
  const std::vector<std::string> words(argv + 1, argv + argc);
#if defined(POISSONITY_WITH_MPI)
  if (poissonity::launched_by_mpi()) {
    return poissonity::run_on_cluster([&](std::shared_ptr<poissonity::RemoteWorkers> ranks) {
      return poissonity::cli::run(words, std::move(ranks));
    });
  }
#endif
  return poissonity::cli::run(words);
}
