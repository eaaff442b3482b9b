// What tests can ask of the PTX interpreter. tests/shim/device.hpp has the rest of the pretended GPU.
#pragma once

#include <set>

#include "tests/ptx/grid.hpp"

namespace ptx {

struct Sabotage {
  Mutation mutation{};
  std::string skipped_kernel{};  ///< its launches do nothing
  bool skips_self_check = false;
};

/// It holds until the next call. No kernel may be running.
void sabotage(const Sabotage& plan);
const Sabotage& current_sabotage();

/// The mangled names of all kernels in this program.
std::set<std::string> kernel_names();

/// By kernel, over all its launches.
using Profile = std::map<std::string, InstructionCounts>;
Profile& profile();

}  // namespace ptx
