// Jobs over a law's likely histograms. Each stage lists the next of them, for the back ends to evaluate.
#pragma once

#include "host/exact/enumeration.hpp"
#include "host/exact/listing.hpp"
#include "host/exact/weighted_null.hpp"
#include "host/scheduler/scheduler.hpp"

namespace poissonity::exact {

class ListingJob : public Job {
 public:
  /// The listing must outlive it. It stops short of its aim, with a wider bound, rather than pass `most` histograms.
  ListingJob(const Listing& listing, SharedBattery battery, double most);

  std::optional<Range> advance(PartialResult& so_far) final;
  [[nodiscard]] Experiment experiment() const final { return {chunk_, battery_, KeepValues()}; }
  [[nodiscard]] bool resumes_midway() const final { return false; }

 protected:
  /// Their number is SIZE_MAX where they are too many to hold.
  virtual void begin(std::size_t histograms) = 0;
  /// `first` is the piece's place in the whole list.
  virtual void take(std::size_t first, const ValueMatrix& piece, std::span<const Mass> masses) = 0;
  virtual void conclude(double left_out) = 0;

 private:
  struct Survey {
    double cutoff = 0;
    std::size_t histograms = 0;
    Mass mass = 0;
    std::size_t levels = 1;  ///< up to the highest that is occupied
  };

  /// Nothing if there are more than `most`.
  std::optional<Survey> survey(double cutoff, double most);
  Survey choose_cutoff();
  void list_chunk();

  const Listing& listing_;
  SharedBattery battery_;
  double most_;
  std::unique_ptr<Enumeration> walk_;
  Survey chosen_;
  std::size_t done_ = 0;
  Mass listed_ = 0;
  Draw chunk_;
  std::vector<Mass> masses_;
};

/// Holds the values of a null's histograms until it has weighed them.
class WeighingJob : public ListingJob {
 public:
  WeighingJob(const Listing& listing, const SharedBattery& battery, std::vector<Tail> tails)
      : ListingJob(listing, battery, most_histograms(tails.size())), tails_(std::move(tails)) {}

  /// That one null may have, for so many tests.
  static double most_histograms(std::size_t tests);
  /// In turns, each of which fits the memory that is allowed. A checkpoint has a step for each turn.
  static void run_all(Scheduler& scheduler, std::span<WeighingJob* const> jobs, double later = 0);

 protected:
  virtual void weigh(const WeightedNull& null) = 0;

 private:
  void begin(std::size_t histograms) final;
  void take(std::size_t first, const ValueMatrix& piece, std::span<const Mass> masses) final;
  void conclude(double left_out) final;

  std::vector<Tail> tails_;
  std::vector<Mass> masses_;
  std::vector<std::vector<double>> columns_;
};

/// On one core, roughly.
double cpu_seconds(const Listing& listing, const BatteryPlan& battery);

}  // namespace poissonity::exact
