// What the environment says of the launcher that started this process: mpirun, mpiexec or srun. It needs no MPI.
#pragma once

#include <optional>
#include <string>

#include "host/support/environment.hpp"

namespace poissonity {

struct Launcher {
  std::string rank_variable;
  bool speaks_mpi = false;         ///< Slurm's srun may not
  bool has_several_ranks = false;  ///< false if it does not say

  /// Nothing if there is no launcher, if it started one rank, or if POISSONITY_MPI is "off".
  static std::optional<Launcher> find();

  /// Whether the launcher started this very process, and not a script that runs it.
  [[nodiscard]] bool is_parent() const;
  /// A rank can start MPI only once, whichever of its processes does so. True for the first to ask.
  [[nodiscard]] bool claim_mpi() const;
};

}  // namespace poissonity
