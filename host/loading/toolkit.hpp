// The headers and the command lines that turn a user's source into a shared library.
#pragma once

#include "host/loading/source_text.hpp"

namespace poissonity::loading {

/// One way to compile a file. Each makes a library of its own, so that no function of one instruction set can stand in
/// for another's.
struct Target {
  std::string name;                  ///< an instruction set, or "cuda"
  std::vector<int> architectures{};  ///< of the GPUs, as in 80

  [[nodiscard]] bool is_gpu() const { return name == "cuda"; }
  /// What the library depends on besides the source. It needs no compiler, so a cached library needs none.
  [[nodiscard]] std::string recipe() const;
  /// Run where write_sources() wrote, it makes the file `name`. Throws BackendError if there is no compiler.
  [[nodiscard]] std::vector<std::string> command() const;
};

void write_sources(const SourceText& source, const std::filesystem::path& folder);

}  // namespace poissonity::loading
