#include "host/scheduler/launcher.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <fstream>

#include "host/support/text.hpp"

namespace poissonity {
namespace {

/// Whether some entry of a file in the parent's /proc folder satisfies `matches`.
template <class Matches>
bool parent_has(const char* file, char separator, Matches matches) {
  std::ifstream entries(text("/proc/{}/{}", ::getppid(), file));
  for (std::string entry; std::getline(entries, entry, separator);) {
    if (matches(entry)) return true;
  }
  return false;
}

}  // namespace

std::optional<Launcher> Launcher::find() {
  if (environment_variable("POISSONITY_MPI") == "off") return std::nullopt;
  const bool has_pmix = environment_variable("PMIX_RANK").has_value();
  for (const auto& [size_name, rank_name] : {std::pair("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
                                             {"PMI_SIZE", "PMI_RANK"},
                                             {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID"}}) {
    const std::optional<std::string> size = environment_variable(size_name);
    if (size == "1") return std::nullopt;
    if (size) return Launcher{rank_name, has_pmix || !std::string_view(size_name).starts_with("SLURM"), true};
  }
  return has_pmix ? std::optional(Launcher{"PMIX_RANK", true, false}) : std::nullopt;
}

bool Launcher::is_parent() const {
  const std::string own = rank_variable + "=" + environment_variable(rank_variable.c_str()).value_or("");
  return !parent_has("environ", '\0', [&](const std::string& entry) { return entry == own; });
}

bool Launcher::claim_mpi() const {
  // The script itself may be an MPI program, as with mpi4py.
  const auto is_mpi = [](const std::string& line) { return line.find("/libmpi") != std::string::npos; };
  if (!is_parent() && parent_has("maps", '\n', is_mpi)) return false;
  // A launcher that speaks PMI hangs up on a rank that has finished with MPI.
  if (const std::optional<double> descriptor = parse_decimal(environment_variable("PMI_FD").value_or(""))) {
    pollfd socket{static_cast<int>(*descriptor), POLLIN, 0};
    if (::poll(&socket, 1, 0) > 0) return false;
  }
  // One that speaks PMIx does not, so a mark is left in the folder that it removes when the job ends.
  const std::optional<std::string> folder = environment_variable("PMIX_SERVER_TMPDIR");
  if (!folder) return true;
  std::string job = environment_variable("PMIX_NAMESPACE").value_or("");
  std::ranges::replace(job, '/', '_');
  const std::string mark = text("{}/poissonity.{}.{}", *folder, job, environment_variable("PMIX_RANK").value_or(""));
  // No process of the rank follows one that the launcher started itself.
  if (is_parent()) return ::access(mark.c_str(), F_OK) != 0;
  const int made = ::open(mark.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (made < 0) return errno != EEXIST;
  ::close(made);
  return true;
}

}  // namespace poissonity
