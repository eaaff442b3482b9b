// A simulated null distribution of several tests, held whole so that they can be combined.
#pragma once

#include "host/backends/tally.hpp"
#include "host/inference/ties.hpp"

namespace poissonity {

/// The most replicates that `combined` uses.
constexpr std::uint64_t kMostCombinedReplicates = 1'000'000;

class RankedNull {
 public:
  /// Test t is column t of the blocks.
  RankedNull(std::span<const ValueBlock> blocks, std::vector<Tail> tails);

  [[nodiscard]] std::uint64_t defined(std::size_t test) const { return tests_[test].below.back(); }
  /// Replicates on which any test is defined.
  [[nodiscard]] std::uint64_t any_defined() const { return usable_.size(); }
  [[nodiscard]] Exceedances exceedances(std::size_t test, double observed) const;
  /// The value of this rank from the top of sign x the statistic; infinite at rank 0.
  [[nodiscard]] double critical_value(std::size_t test, double sign, std::uint64_t rank) const;

  struct Combined {
    double smallest_p = kNotDefined;
    double p_value = kNotDefined;
    double standard_error = kNotDefined;
  };
  /// `observed` has one value per test, NaN where undefined.
  [[nodiscard]] Combined combine(std::span<const double> observed) const;

  /// For each test, the rank of its critical values at which `combined` has this level. It leaves the
  /// observed sample out of the replicates' own p-values, which errs by at most one replicate, on the safe side.
  [[nodiscard]] std::vector<std::uint64_t> combined_ranks(double level) const;

 private:
  static constexpr std::uint32_t kNoValue = 0xFFFFFFFFU;
  struct Test {
    Tail tail = Tail::upper;
    std::vector<double> values{};           ///< distinct, rising
    std::vector<std::uint32_t> below{0};    ///< replicates below each of them, and then all
    std::vector<std::uint32_t> at_least{};  ///< replicates at or above each, ties included
    std::vector<std::uint32_t> at_most{};
    std::vector<std::uint32_t> of_replicate{};  ///< index into values
  };

  static Test rank_column(std::span<const ValueBlock> blocks, std::size_t column, Tail tail);
  [[nodiscard]] double smallest_p_beside(std::size_t replicate, std::span<const double> observed) const;

  std::vector<Test> tests_;
  struct Replicate {
    std::uint32_t index;
    double least;  ///< its smallest p-value is between these, wherever the observed sample falls
    double most;
  };
  std::vector<Replicate> usable_;
};

}  // namespace poissonity
