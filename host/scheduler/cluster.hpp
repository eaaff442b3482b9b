// Several processes through MPI. Rank 0 runs the command and owns the queue; the others only work.
// It is part of the command and not of the library, which so needs no MPI.
#pragma once

#include "poissonity/execution.hpp"

namespace poissonity {

/// Whether a launcher started this process as one of several. It starts nothing of MPI.
bool launched_by_mpi();

/// Calls `command` on rank 0, and returns the process's exit status.
int run_on_cluster(const std::function<int(std::shared_ptr<RemoteWorkers>)>& command);

}  // namespace poissonity
