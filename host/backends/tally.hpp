// What a back end is asked to keep of its values, and what it kept. Tallies merge by whole counts,
// so the order in which they arrive never matters.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "kernels/work.hpp"

namespace poissonity {

struct Sieve {
  std::vector<kernels::Probe> probes{};
  /// See kernels::Decisions.
  std::vector<kernels::Bounds> bounds{};
  std::vector<int> starts{0};
  std::vector<double> keys{};
  int key_column = 0;

  [[nodiscard]] std::size_t rule_count() const { return starts.size() - 1; }
  [[nodiscard]] std::size_t rejection_count() const { return rule_count() * (keys.empty() ? 1 : keys.size()); }
  [[nodiscard]] kernels::Decisions decisions() const {
    return {bounds.data(),
            starts.data(),
            keys.empty() ? nullptr : keys.data(),
            static_cast<int>(rule_count()),
            static_cast<int>(keys.size()),
            key_column};
  }

  template <class Archive>
  void fields(Archive& archive) {
    auto probe_count = static_cast<std::uint64_t>(probes.size());
    auto bound_count = static_cast<std::uint64_t>(bounds.size());
    archive(probe_count, bound_count, starts, keys, key_column);
    if (probes.size() != probe_count) probes.resize(probe_count);
    if (bounds.size() != bound_count) bounds.resize(bound_count);
    for (kernels::Probe& probe : probes) archive(probe.column, probe.sign, probe.low, probe.high);
    for (kernels::Bounds& bound : bounds) archive(bound.column, bound.lower, bound.upper);
  }
};

/// A multiset of values. An atom of thousands of tied values takes one entry.
class Runs {
 public:
  struct Run {
    double value = 0;
    std::uint64_t count = 0;
    template <class Archive>
    void fields(Archive& archive) {
      archive(value, count);
    }
  };

  void add(std::span<const double> values);
  void add(const Runs& other);
  /// Each value once, falling.
  const std::vector<Run>& sorted();
  /// The value of this rank from the top, counting from 1, if there are so many.
  [[nodiscard]] std::optional<double> at_rank(std::uint64_t rank) const;
  [[nodiscard]] std::uint64_t count_above(double threshold) const;
  /// Drops what lies outside [low, high], and returns how many values lay above.
  std::uint64_t narrow(double low, double high);

  template <class Rounding>
  void round_down(Rounding rounding) {
    for (Run& run : runs_) run.value = rounding(run.value);
    sorted_size_ = 0;
  }

  template <class Archive>
  void fields(Archive& archive) {
    archive(runs_);
  }

 private:
  void compact_if_grown();

  std::vector<Run> runs_;
  std::size_t sorted_size_ = 0;  ///< the length of the part already in order
};

/// Consecutive samples' values, column by column. NaN is undefined.
struct ValueBlock {
  std::uint64_t first = 0;
  std::uint64_t count = 0;
  std::vector<double> values{};

  [[nodiscard]] std::span<const double> column(std::size_t index) const {
    return std::span(values).subspan(index * count, count);
  }
  [[nodiscard]] double at(std::size_t sample, std::size_t index) const { return values.at(index * count + sample); }
  template <class Archive>
  void fields(Archive& archive) {
    archive(first, count, values);
  }
};

struct Tally {
  std::uint64_t samples = 0;
  std::uint64_t capped = 0;
  std::vector<std::uint64_t> defined{};     ///< per output column
  std::vector<std::uint64_t> above{};       ///< per probe
  std::vector<Runs> kept{};                 ///< per probe
  std::vector<std::uint64_t> rejections{};  ///< per group, then per rule
  std::vector<ValueBlock> blocks{};         ///< in place of the rest, when there is no sieve

  void make_room(const Sieve& sieve, std::size_t columns);
  void merge(Tally&& other);

  template <class Archive>
  void fields(Archive& archive) {
    archive(samples, capped, defined, above, kept, rejections, blocks);
  }
};

}  // namespace poissonity
