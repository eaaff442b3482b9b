// Writes a job's counts to the file that POISSONITY_PTX_COUNTS names, when the program ends.
#include <cstdlib>
#include <fstream>
#include <iostream>

#include "tests/ptx/harness.hpp"
#include "tests/shim/device.hpp"

// The library's self-check under another name, so that the linker takes the one below, which leaves it uncounted.
#define check_against_cpu counted_check_against_cpu  // NOLINT(readability-identifier-naming)
#include "host/backends/self_check.cpp"
#undef check_against_cpu

namespace poissonity {

void check_against_cpu(Processor& candidate, std::span<const Statistic> custom, const std::string& name) {
  if (ptx::current_sabotage().skips_self_check) return;
  const ptx::Profile profile = ptx::profile();
  const shim::Traffic traffic = shim::traffic();
  counted_check_against_cpu(candidate, custom, name);
  ptx::profile() = profile;
  shim::traffic() = traffic;
}

}  // namespace poissonity

namespace ptx {
namespace {

std::string json_fields(const InstructionCounts& counts) {
  return poissonity::text(
      R"("thread_instructions": {}, "warp_instructions": {}, "double_warp_instructions": {}, "longest_warp": {})",
      counts.thread, counts.warp, counts.double_warp, counts.longest_warp);
}

class CountsFile {
 public:
  /// The profile is made first, and so outlives this.
  CountsFile() : profile_(profile()) {}
  CountsFile(const CountsFile&) = delete;
  CountsFile& operator=(const CountsFile&) = delete;
  CountsFile(CountsFile&&) = delete;
  CountsFile& operator=(CountsFile&&) = delete;

  ~CountsFile() {
    const char* path = std::getenv("POISSONITY_PTX_COUNTS");  // NOLINT(concurrency-mt-unsafe): no thread is left
    if (path == nullptr) return;
    InstructionCounts total;
    std::vector<std::string> kernels;
    for (const auto& [name, counts] : profile_) {
      total.add(counts);
      kernels.push_back(poissonity::text("    \"{}\": {{{}}}", name, json_fields(counts)));
    }
    const shim::Traffic& traffic = shim::traffic();
    std::ofstream file(path);
    file << "{\n  " << json_fields(total) << ",\n  "
         << poissonity::text(R"("launches": {}, "synchronisations": {}, "bytes_to_host": {}, "bytes_to_device": {})",
                             traffic.launches, traffic.synchronisations, traffic.bytes_to_host, traffic.bytes_to_device)
         << ",\n  \"kernels\": {\n"
         << poissonity::join(kernels, ",\n") << "\n  }\n}\n";
    if (file.flush()) return;
    std::cerr << "POISSONITY_PTX_COUNTS is '" << path << "', which cannot be written\n";
    std::_Exit(1);
  }

 private:
  const Profile& profile_;
};
const CountsFile kCountsFile;

}  // namespace
}  // namespace ptx
