// One statistic's simulated values in rising order, sorted lazily.
#pragma once

#include "host/backends/cpu/value_view.hpp"
#include "host/experiment/results.hpp"

namespace poissonity {

/// The replicates are bucketed by value, and a bucket is sorted only when needed. The null must outlive this.
class OrderedColumn {
 public:
  OrderedColumn(HeldNull null, std::size_t column);

  [[nodiscard]] std::size_t defined() const { return starts_[buckets()]; }
  /// The defined replicates by position, and then the undefined. The set on either side of a position is final
  /// once its value has been asked for, or it has been returned as a count.
  [[nodiscard]] std::span<const std::uint32_t> replicates() const { return replicates_; }

  double value_at(std::size_t position);
  std::size_t count_below(double value);
  std::size_t count_up_to(double value);

 private:
  [[nodiscard]] std::size_t buckets() const { return sorted_.size(); }
  void choose_buckets();
  [[nodiscard]] std::uint16_t bucket_of(double value) const;
  const std::vector<double>& sorted(std::size_t bucket);

  HeldNull null_;
  std::size_t column_;
  double origin_ = 0;
  double scale_ = 1;
  double last_bucket_ = 0;
  std::vector<std::uint32_t> replicates_;
  std::vector<std::uint32_t> starts_;        ///< of each bucket, of the undefined, and then the end
  std::vector<std::vector<double>> sorted_;  ///< each bucket's values, once it is sorted
};

}  // namespace poissonity
