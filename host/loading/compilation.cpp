#include "host/loading/compilation.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <deque>
#include <thread>

#include "host/loading/diagnostics.hpp"
#include "host/loading/process.hpp"
#include "host/support/atomic_file.hpp"
#include "host/support/text.hpp"

namespace poissonity::loading {
namespace {

class Compilation {
 public:
  Compilation(const SourceText& source, const Cache& cache, const Execution& execution)
      : source_(source), cache_(cache), execution_(execution) {}

  /// Null if the cache has none, or one that was built against another machine's system libraries.
  [[nodiscard]] void* open(const Target& target) const {
    const std::string key = key_of(target);
    return cache_.holds(key) ? ::dlopen(cache_.library(key).c_str(), RTLD_NOW | RTLD_LOCAL) : nullptr;
  }

  void compile(const std::vector<Target>& targets) const {
    if (execution_.notify) {
      execution_.notify(
          text("compiling {} for the {}", printable(source_.names[0]), targets[0].is_gpu() ? "GPU" : "CPU"));
    }
    cache_.prune();
    const ScratchFolder folder(cache_.path());
    write_sources(source_, folder.path());
    std::deque<Process> compilers;
    for (const Target& target : targets) start(target, folder, compilers);
    for (std::size_t i = 0; i < targets.size(); ++i) {
      const Target& target = targets[i];
      std::optional<std::string> failure = wait_for(compilers[i], target, folder);
      if (failure && failure->find("Unsupported gpu architecture") != std::string::npos) {
        // The GPU is newer than this nvcc, so the driver must compile the PTX.
        failure = wait_for(start({target.name}, folder, compilers), target, folder);
      }
      if (failure) refuse_source(target, *failure);
      cache_.store(key_of(target), read_file(folder.path() / target.name, "compiled library"));
    }
  }

 private:
  [[nodiscard]] std::string key_of(const Target& target) const { return digest_of(source_.digest() + target.recipe()); }

  Process& start(const Target& target, const ScratchFolder& folder, std::deque<Process>& compilers) const {
    try {
      return compilers.emplace_back(target.command(), folder.path(), target.name + ".log");
    } catch (const BackendError& error) {
      throw BackendError(text("{} cannot be compiled: {}", printable(source_.names[0]), error.what()));
    }
  }

  /// Gives what the compiler printed, if it failed.
  std::optional<std::string> wait_for(Process& compiler, const Target& target, const ScratchFolder& folder) const {
    // An interrupt from a terminal ends the compiler too, so that is looked for after its end as well.
    for (bool has_ended = false; !has_ended; pause(execution_)) has_ended = compiler.has_ended();
    std::error_code ignored;
    if (!compiler.is_known_to_have_failed() && exists(folder.path() / target.name, ignored)) return std::nullopt;
    return read_file(folder.path() / (target.name + ".log"), "compiler's output");
  }

  [[noreturn]] void refuse_source(const Target& target, const std::string& output) const {
    const std::string name = printable(source_.names[0]);
    if (output.empty())
      throw BackendError(text("the compiler made nothing of {}, and gave no reason; it may have been killed", name));
    const std::string log = cache_.store_log(key_of(target), in_users_names(output, source_));
    const std::string_view where =
        target.name == "portable" ? "" : (target.is_gpu() ? " for the GPU" : " for vector lanes");
    refuse("{}", trim(text("{} does not compile{}:\n{}{}", name, where, first_errors(output, source_),
                           log.empty() ? "" : "The compiler's whole output is in " + printable(log))));
  }

  const SourceText& source_;
  const Cache& cache_;
  const Execution& execution_;
};

}  // namespace

void pause(const Execution& execution) {
  std::this_thread::sleep_for(std::chrono::milliseconds(20));
  if (execution.cancelled && execution.cancelled()) throw Cancelled("the run was cancelled");
}

std::vector<void*> libraries_of(const SourceText& source, const std::vector<Target>& targets, const Cache& cache,
                                const Execution& execution) {
  const Compilation compilation(source, cache, execution);
  std::vector<void*> libraries(targets.size());
  const auto still_missing = [&] {
    std::vector<Target> missing;
    for (std::size_t i = 0; i < targets.size(); ++i) {
      if (libraries[i] == nullptr) libraries[i] = compilation.open(targets[i]);
      if (libraries[i] == nullptr) missing.push_back(targets[i]);
    }
    return missing;
  };
  if (still_missing().empty()) return libraries;
  // Of many ranks that share a home folder, one compiles and the rest wait.
  Descriptor lock;
  while ((lock = cache.try_lock(source.digest())).number() < 0) pause(execution);
  if (const std::vector<Target> missing = still_missing(); !missing.empty()) compilation.compile(missing);
  if (still_missing().empty()) return libraries;
  const char* reason = ::dlerror();  // NOLINT(concurrency-mt-unsafe): it is kept for each thread
  throw BackendError(
      text("{} was compiled, but cannot be loaded: {}. If the cache's file system forbids programs, name another "
           "folder in the variable POISSONITY_CACHE; or name another compiler in CXX",
           printable(source.names[0]), printable(reason != nullptr ? reason : "the cache did not keep it private")));
}

}  // namespace poissonity::loading
