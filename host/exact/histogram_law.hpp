// The law of a sample's histogram: n independent counts, perhaps given their total.
#pragma once

#include "host/catalogue/prepared_law.hpp"

namespace poissonity::exact {

struct HistogramLaw {
  std::int64_t n = 0;
  std::int64_t lowest = 0;
  /// Of the values from `lowest` on. There are at least two, and the first is not 0.
  std::vector<long double> probabilities{};
  std::optional<std::int64_t> total{};
  /// The chance that a sample holds no other value. Only a law's long tail makes it differ from 1.
  double within = 1;

  static HistogramLaw poisson(double mean, std::int64_t n);
  static HistogramLaw conditional(std::int64_t total, std::int64_t n);
  /// Refuses a law that has no short table.
  static HistogramLaw of(const PreparedLaw& law, std::int64_t n);

  [[nodiscard]] double mean() const;
};

/// P(the total is lowest + i) for each i, without its negligible ends.
struct TotalLaw {
  std::int64_t lowest = 0;
  std::vector<double> probabilities{};
};
TotalLaw law_of_total(const HistogramLaw& law);

}  // namespace poissonity::exact
