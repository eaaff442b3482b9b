// A compiler, running beside this process. No shell is involved.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace poissonity::loading {

/// Its absolute path, or nothing if it is not an executable file, here or on PATH.
std::string find_program(const std::string& name);

class Process {
 public:
  /// It starts in `folder`, keeps its temporary files there, and prints in English to the file `log` there.
  /// Throws BackendError.
  Process(std::vector<std::string> words, const std::filesystem::path& folder, const std::string& log);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  Process(Process&&) = delete;
  Process& operator=(Process&&) = delete;
  /// Ends it, if it still runs.
  ~Process();

  bool has_ended();
  /// It may not know, if the program that links this library reaps all children itself.
  [[nodiscard]] bool is_known_to_have_failed() const { return status_ != 0; }

 private:
  pid_t id_ = 0;
  int status_ = 0;
};

}  // namespace poissonity::loading
