// The unit of scheduling: a range of one stream's samples, and what to keep of them.
#pragma once

#include <chrono>

#include "host/backends/processor.hpp"

namespace poissonity {

/// A bootstrap of each sample's own, for nulls that depend on more than the total.
struct NestedBootstrap {
  std::uint64_t replicates = 0;
  kernels::Family family = kernels::Family::poisson;
  bool conditional = false;
  kernels::Key key{};
  std::vector<Tail> tails{};  ///< of the battery's columns
  std::vector<double> levels{};
  bool combined = false;

  template <class Archive>
  void fields(Archive& archive) {
    archive(replicates, family, conditional, key.low, key.high, tails, levels, combined);
  }
};

enum class Keep : std::uint8_t {
  sieved,
  values,
  /// Tally::rejections by test (combined last), then by level.
  nested_rejections,
};

struct Work {
  SharedBattery battery{};
  Draw draw{};
  Keep keep = Keep::sieved;
  Sieve sieve{};
  NestedBootstrap nested{};

  template <class Archive>
  void fields(Archive& archive) {
    std::vector<ColumnSpec> specs = battery ? battery->specs() : std::vector<ColumnSpec>();
    archive(specs, draw, keep, sieve, nested);
    if (!battery || battery->specs() != specs) battery = make_battery(std::move(specs));
  }
};

struct Range {
  std::uint64_t first = 0;
  std::uint64_t count = 0;
  template <class Archive>
  void fields(Archive& archive) {
    archive(first, count);
  }
};

struct Task {
  std::shared_ptr<const Work> work;
  Range range;
  std::size_t job = 0;
};

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

/// Works through tasks that share a battery until they are done or `budget` is spent. Each tally's
/// `samples` says how far its task got. Handing the rest back balances any mix of costs with no cost model.
std::vector<Tally> perform(Processor& processor, std::span<const Task> tasks, Seconds budget);

/// In host/inference/nested.cpp.
void run_nested_bootstrap(Processor& processor, const Work& work, Range range, Tally& tally);

}  // namespace poissonity
