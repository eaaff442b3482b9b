// How many histograms hold all but so much of a law, found before any is listed.
#pragma once

#include "host/exact/histogram_law.hpp"

namespace poissonity::exact {

struct Listing {
  HistogramLaw law{};
  double aim = 0;  ///< the mass that may be left out
  /// These two are estimates, which are rounded so that every machine has the same.
  double cutoff = 0;
  double histograms = 0;

  /// In a millisecond or two, however many they are.
  static Listing of(HistogramLaw law, double aim);

  /// Refuses more than `most` histograms. `what` is the law in words.
  void check_reach(double most, const std::string& what) const;
};

/// The same for all the histograms that one figure, or one call of `test`, needs.
void check_reach_of_all(double histograms, const std::string& what);
constexpr double kMostHistogramsInAll = 2e9;

}  // namespace poissonity::exact
