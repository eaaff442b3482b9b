// The replicates' smallest p-values, which `combined` needs, found without ranking every replicate.
#pragma once

#include "host/backends/cpu/ordered_column.hpp"
#include "host/experiment/reductions.hpp"

namespace poissonity {

/// The lowest double that kernels::is_beyond() the edge, or NaN if there is none.
double first_beyond(double edge);
/// Of one observed sample, whose exceedances are known. It is infinite if no test is defined.
double smallest_p_value(const RankObserved& ranking, const Ranks& ranks, std::size_t sample);

class RankedNull {
 public:
  /// Test t is column t of the null, which must outlive this.
  RankedNull(HeldNull null, std::span<const Tail> tails);

  OrderedColumn& column(std::size_t test) { return tests_[test].column; }
  /// Replicates on which any test is defined.
  [[nodiscard]] std::uint64_t any_defined() const { return any_defined_; }

  /// The replicates with a p-value of at most p, once the observed sample has joined them. The work is in proportion
  /// to the change since the last call.
  std::uint64_t count_as_extreme(double p, std::span<const double> observed);
  /// Of each replicate's smallest p-value, the one of this rank from the bottom.
  double smallest_p_of_rank(std::uint64_t rank);

 private:
  struct Test {
    Tail tail;
    OrderedColumn column;
    /// So many of its lowest and of its highest replicates are marked.
    std::size_t lowest = 0;
    std::size_t highest = 0;
  };

  void mark_up_to(Test& test, double p, double observed, std::uint64_t among);
  template <class Iterator>
  void move_marks(Iterator end_of_order, std::size_t& marked, std::size_t wanted);

  std::vector<Test> tests_;
  std::vector<std::uint32_t> marks_;  ///< for each replicate, the tails in which its p-value is small enough
  std::uint64_t marked_ = 0;          ///< replicates with any mark
  std::uint64_t any_defined_ = 0;
};

}  // namespace poissonity
