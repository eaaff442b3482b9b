// The critical values of one null, by summing its histograms.
#pragma once

#include "host/exact/listing_job.hpp"

namespace poissonity {

class ThresholdJob final : public exact::WeighingJob {
 public:
  ThresholdJob(const exact::Listing& listing, const SharedBattery& battery, SelectCriticalValues selection)
      : WeighingJob(listing, battery, selection.tails), selection_(std::move(selection)) {}

  /// In the order of targets_of(), and then for `combined` as CombinedLaw gives them.
  [[nodiscard]] std::span<const exact::Thresholds> thresholds() const { return thresholds_; }

  /// What `critical` tells of each test. A checkpoint does not hold it.
  struct Facts {
    std::int64_t histograms = 0;
    std::int64_t undefined = 0;
    double bound = 0;  ///< on the mass of one tail
  };
  [[nodiscard]] const Facts& facts(std::size_t test) const { return facts_.at(test); }

  [[nodiscard]] std::vector<double> notes() const override;
  void restore(std::span<const double> notes, bool is_finished) override;

 private:
  void weigh(const exact::WeightedNull& null) override;

  SelectCriticalValues selection_;
  std::vector<exact::Thresholds> thresholds_;
  std::vector<Facts> facts_;
};

}  // namespace poissonity
