// Several processes through MPI. Rank 0 runs the command and owns the queue; the others only work.
// It is part of the command and not of the library, which so needs no MPI.
#pragma once

#include <optional>

#include "poissonity/execution.hpp"

namespace poissonity {

/// Ranks with the same `words` share one job, and the first of them calls `command`. Returns the process's exit
/// status, or nothing, with `command` not called, if this MPI finds no other rank.
std::optional<int> run_on_cluster(const std::vector<std::string>& words,
                                  const std::function<int(std::shared_ptr<RemoteWorkers>)>& command);

}  // namespace poissonity
