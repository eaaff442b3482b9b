// Runs a kernel's grid, and counts its instructions.
#pragma once

#include <algorithm>

#include "tests/ptx/program.hpp"

namespace ptx {

struct Grid {
  const Function* kernel = nullptr;
  std::vector<std::vector<std::byte>> arguments{};
  unsigned blocks = 0;
  unsigned threads = 0;
  std::size_t shared_bytes = 0;  ///< dynamic
  int device = 0;
};

struct InstructionCounts {
  std::uint64_t thread = 0;
  /// Issued to a whole warp, which takes both sides of a branch in turn until their immediate post-dominator.
  std::uint64_t warp = 0;
  std::uint64_t double_warp = 0;  ///< those of them in double precision
  std::uint64_t longest_warp = 0;

  void add(const InstructionCounts& more) {
    thread += more.thread;
    warp += more.warp;
    double_warp += more.double_warp;
    longest_warp = std::max(longest_warp, more.longest_warp);
  }
};

/// Throws Fault. One grid runs at a time.
InstructionCounts run(Module& module, const Grid& grid);

}  // namespace ptx
