// What the reductions give. Results merge by whole counts, so the order in which they arrive never matters.
#pragma once

#include <array>
#include <variant>

#include "host/experiment/runs.hpp"
#include "kernels/reduce/ranks.hpp"

namespace poissonity {

using kernels::Exceedances;
using kernels::highest_tie, kernels::lowest_tie;
using kernels::kAskedLevel, kernels::kLevels;
using kernels::kInfinity, kernels::kUndefined;

/// One number for each of the levels of kernels/reduce/levels.hpp.
using AtLevels = std::array<double, kLevels>;

/// Consecutive samples' values, column by column. NaN is undefined.
struct ValueMatrix {
  std::uint64_t first = 0;
  std::uint64_t count = 0;
  std::vector<double> values{};

  [[nodiscard]] std::size_t columns() const { return values.size() / count; }
  [[nodiscard]] std::span<const double> column(std::size_t index) const {
    return std::span(values).subspan(index * count, count);
  }
  [[nodiscard]] double at(std::size_t sample, std::size_t index) const { return values.at(index * count + sample); }
  template <class Archive>
  void fields(Archive& archive) {
    archive(first, count, values);
  }
};

struct ValuePieces {
  std::vector<ValueMatrix> pieces{};  ///< in no order

  /// The pieces must leave no gap.
  [[nodiscard]] ValueMatrix joined() &&;
  template <class Archive>
  void fields(Archive& archive) {
    archive(pieces);
  }
};

struct DistinctValues {
  Runs values{};  ///< its counts mean nothing

  std::vector<double> rising();
  template <class Archive>
  void fields(Archive& archive) {
    archive(values);
  }
};

struct Rejections {
  std::vector<std::uint64_t> defined{};  ///< per column
  std::vector<std::uint64_t> counts{};   ///< per key, then per rule

  template <class Archive>
  void fields(Archive& archive) {
    archive(defined, counts);
  }
};

struct WindowContents {
  std::vector<std::uint64_t> defined{};  ///< per column
  std::vector<std::uint64_t> above{};    ///< per window
  std::vector<Runs> inside{};            ///< per window

  void make_room(std::size_t columns, std::size_t windows);
  template <class Archive>
  void fields(Archive& archive) {
    archive(defined, above, inside);
  }
};

/// Each is of sign x the statistic, and is infinite if no value can reject.
struct CriticalValues {
  std::vector<AtLevels> of_targets{};  ///< in the order of targets_of()
  /// By alpha, level and test, with the lower side before the upper. Empty without `combined`.
  std::vector<double> within_combined{};
  std::vector<std::uint64_t> defined{};  ///< per test

  /// The critical values in one list, as kernels and checkpoints hold them.
  [[nodiscard]] std::vector<double> flattened() const;
  void set(std::span<const double> flattened, std::size_t targets);
  template <class Archive>
  void fields(Archive& archive) {
    archive(of_targets, within_combined, defined);
  }
};

struct Ranks {
  std::vector<Exceedances> exceedances{};  ///< by observed sample, then by test
  /// With `combined`, for each observed sample: the replicates whose smallest p-value is at most its own.
  std::vector<std::uint64_t> as_extreme{};
  std::uint64_t any_defined = 0;  ///< with `combined`: the replicates on which any test is defined

  template <class Archive>
  void fields(Archive& archive) {
    archive(exceedances, as_extreme, any_defined);
  }
};

/// What a reduction has made of the samples so far.
struct PartialResult {
  std::uint64_t samples = 0;
  std::uint64_t capped = 0;  ///< draws
  std::variant<std::monostate, ValuePieces, DistinctValues, Rejections, WindowContents, CriticalValues, Ranks>
      reduced{};

  /// An empty result takes the type that is first asked of it.
  template <class Result>
  Result& as() {
    return holds<std::monostate>() ? reduced.emplace<Result>() : std::get<Result>(reduced);
  }
  template <class Result>
  [[nodiscard]] bool holds() const {
    return std::holds_alternative<Result>(reduced);
  }
  void merge(PartialResult&& other);

  template <class Archive>
  void fields(Archive& archive) {
    archive(samples, capped, reduced);
  }
};

}  // namespace poissonity
