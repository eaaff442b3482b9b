// What every kind of run shares: methods, back ends, callbacks, and a user's own statistics.
//
// Option and result structs gain fields at their ends in later releases. Set options by name.
// Every function may be called from several threads at once, and none prints or exits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace poissonity {

namespace kernels {
struct Extension;
}
class RemoteWorkers;
class StatisticFile;

enum class Method : std::uint8_t { bootstrap, conditional, asymptotic, warp, fixed, approximate };
enum class Tail : std::uint8_t { upper, lower, both };
enum class Backend : std::uint8_t { automatic, cuda, cpu, reference };

/// The names that the command line uses. Parsing throws InputError.
std::string_view name_of(Method method);
std::string_view name_of(Tail tail);
std::string_view name_of(Backend backend);
Method parse_method(std::string_view name);
Tail parse_tail(std::string_view name);
Backend parse_backend(std::string_view name);

std::string_view version();

/// Many samples of the same size, one in each row: counts[i x width + x] is how often sample i holds x.
/// The width covers every row's largest count and its fitted Poisson law, and differs from call to call.
struct Histograms {
  const std::int64_t* counts = nullptr;
  std::size_t samples = 0;
  std::size_t width = 0;
  std::vector<double> arguments{};  ///< one for each of the statistic's parameters
};

struct StatisticParameter {
  std::string name{};
  std::optional<double> fallback{};  ///< its default, if it has one
};

/// A user's own test of the Poisson null. List its name among the tests to use it.
struct Statistic {
  std::string name{};
  Tail tail = Tail::upper;
  /// Returns one value per row, NaN where undefined. It is called on the thread that started the run,
  /// which then works alone, and never for an all-zero sample.
  std::function<std::vector<double>(const Histograms&)> vectorised{};
  /// Set instead by POISSONITY_STATISTIC in <poissonity/statistic.hpp>.
  const kernels::Extension* compiled = nullptr;
  /// It is then listed as in "mine(0.5)". A compiled statistic has at most four.
  std::vector<StatisticParameter> parameters{};
  /// Set by load_statistics().
  std::shared_ptr<StatisticFile> file{};
};

struct Progress {
  std::string stage{};
  double done = 0;   ///< simulated samples, replicates included
  double total = 0;  ///< may rise once a power study knows which totals it needs
  double seconds = 0;
  double per_second = 0;
  double seconds_left = 0;  ///< infinite until there is a rate
};

/// Where and how a job runs. None of it changes the samples drawn.
struct Execution {
  /// `automatic` takes a GPU if there is one, unless the CPU would need under about a second.
  Backend backend = Backend::automatic;
  int threads = 0;             ///< 0: all that the process may use
  std::vector<int> devices{};  ///< CUDA device numbers; empty: device 0
  /// "avx512", "avx2", "neon" or "portable". Empty: the variable POISSONITY_SIMD, or else the best available.
  std::string instruction_set{};
  std::vector<Statistic> statistics{};
  /// The three callbacks run on the calling thread, the first two about twenty times a second.
  std::function<void(const Progress&)> progress{};
  std::function<bool()> cancelled{};
  /// Gets each warning as it arises. RunInfo lists them too.
  std::function<void(const std::string&)> warn{};
  /// How the command lends its MPI ranks.
  std::shared_ptr<RemoteWorkers> remote{};
  /// Keeps the GPU's streams and buffers after the run, so that the next one skips their start and the self-check.
  /// The program must then not reset the device. The Python and R packages set it.
  bool keep_gpu_ready = false;
  /// Is told, on the calling thread, of a wait that is no simulation, as in "compiling mine.cpp for the CPU".
  std::function<void(const std::string&)> notify{};
};

/// How a result was made.
struct RunInfo {
  std::string version{};
  std::string backend{};  ///< "cpu", "cuda" or "reference"; "cuda+cpu" if MPI ranks differ
  std::string device{};   ///< the instruction set, or the GPU's name
  std::int64_t capped_draws = 0;
  std::vector<std::string> warnings{};
};

}  // namespace poissonity
