// The ranks of observed samples in a null that is too long to hold. It keeps only each test's tails.
#pragma once

#include <optional>

#include "host/experiment/reductions.hpp"
#include "kernels/simd/engine.hpp"

namespace poissonity {

class TailRanks {
 public:
  /// It keeps `depth` values of each tail.
  TailRanks(RankObserved observed, std::size_t depth);

  /// Takes the replicates of the piece from `first` on. The order of pieces does not matter.
  void add(const ValueMatrix& piece, std::uint64_t first);
  /// As RankObserved gives them for those replicates, or nothing if a sample lies too deep.
  [[nodiscard]] std::optional<Ranks> ranks();
  /// Takes one flag for each observed sample.
  void keep_only(const std::vector<bool>& stays);

 private:
  struct Kept {
    double value;  ///< sign x the statistic
    std::uint64_t replicate;
  };
  struct Side {
    std::vector<Kept> kept;
    double cut = kUndefined;  ///< once it is full, only a value above this matters
  };
  class Column;

  void trim(Side& side) const;

  RankObserved observed_;
  std::size_t depth_;
  kernels::Engine engine_;
  Ranks counted_;
  std::vector<std::array<Side, 2>> sides_;  ///< for each test, the lower and the upper
};

}  // namespace poissonity
