// A simulated null distribution of several tests, held whole so that they can be combined.
#pragma once

#include "host/inference/ordered_column.hpp"

namespace poissonity {

/// The most replicates that `combined` uses.
constexpr std::uint64_t kMostCombinedReplicates = 1'000'000;

class RankedNull {
 public:
  /// Test t is column t of the blocks, which must outlive this.
  RankedNull(std::span<const ValueBlock> blocks, std::span<const Tail> tails);

  [[nodiscard]] std::uint64_t defined(std::size_t test) const { return tests_[test].column.defined(); }
  /// Replicates on which any test is defined.
  [[nodiscard]] std::uint64_t any_defined() const { return any_defined_; }
  Exceedances exceedances(std::size_t test, double observed);
  /// The value of this rank from the top of sign x the statistic; infinite at rank 0.
  double critical_value(std::size_t test, double sign, std::uint64_t rank);

  struct Combined {
    double smallest_p = kNotDefined;
    double p_value = kNotDefined;
    double standard_error = kNotDefined;
  };
  /// Each observed sample has one value per test, NaN where undefined. Many cost little more than one.
  std::vector<Combined> combine(std::span<const std::span<const double>> observed);

  /// Of each replicate's smallest p-value, the one of this rank from the bottom.
  double smallest_p_of_rank(std::uint64_t rank);
  /// For each test, the rank of its critical values at which `combined` has this level. It leaves the
  /// observed sample out of the replicates' own p-values, which errs by at most one replicate, on the safe side.
  std::vector<std::uint64_t> combined_ranks(double level);

 private:
  struct Test {
    Tail tail;
    OrderedColumn column;
    /// So many of its lowest and of its highest replicates are marked.
    std::size_t lowest = 0;
    std::size_t highest = 0;
  };

  static std::size_t count_extreme(Test& test, Tail side, double p, double observed, std::uint64_t among);
  void mark_up_to(Test& test, double p, double observed, std::uint64_t among);

  template <class Iterator>
  void move_marks(Iterator end_of_order, std::size_t& marked, std::size_t wanted);

  std::vector<Test> tests_;
  std::vector<std::uint32_t> marks_;  ///< for each replicate, the tails in which its p-value is small enough
  std::uint64_t marked_ = 0;          ///< replicates with any mark
  std::uint64_t any_defined_ = 0;
};

}  // namespace poissonity
