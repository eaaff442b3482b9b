#include "host/loading/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <sstream>

#include "host/support/environment.hpp"
#include "host/support/text.hpp"

namespace poissonity::loading {
namespace {

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
  return pointers;
}

std::vector<std::string> compilers_environment() {
  std::vector<std::string> variables{"LC_ALL=C", "TMPDIR=."};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    if (!variable.starts_with("LC_ALL=") && !variable.starts_with("TMPDIR=")) variables.emplace_back(variable);
  }
  return variables;
}

}  // namespace

std::string find_program(const std::string& name) {
  std::error_code ignored;
  std::istringstream folders(name.find('/') != std::string::npos ? "."
                                                                 : environment_variable("PATH").value_or("/usr/bin"));
  for (std::string folder; std::getline(folders, folder, ':');) {
    const std::filesystem::path file = std::filesystem::absolute(std::filesystem::path(folder) / name, ignored);
    if (is_regular_file(file, ignored) && ::access(file.c_str(), X_OK) == 0) return file.string();
  }
  return "";
}

Process::Process(std::vector<std::string> words, const std::filesystem::path& folder, const std::string& log) {
  std::vector<std::string> variables = compilers_environment();
  posix_spawn_file_actions_t actions;
  int error = ::posix_spawn_file_actions_init(&actions);
  if (error == 0) {
    error = ::posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
    // This process's input may be the user's data.
    if (error == 0) error = ::posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (error == 0)
      error = ::posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT, 0600);
    if (error == 0) error = ::posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
    if (error == 0)
      error = ::posix_spawn(&id_, words[0].c_str(), &actions, nullptr, pointers_to(words).data(),
                            pointers_to(variables).data());
    ::posix_spawn_file_actions_destroy(&actions);
  }
  if (error != 0)
    throw BackendError(text("cannot start {}: {}", quoted_text(words[0]), std::generic_category().message(error)));
}

Process::~Process() {
  if (has_ended()) return;
  ::kill(id_, SIGKILL);
  ::waitpid(id_, &status_, 0);
}

bool Process::has_ended() {
  if (id_ != 0 && ::waitpid(id_, &status_, WNOHANG) != 0) id_ = 0;
  return id_ == 0;
}

}  // namespace poissonity::loading
