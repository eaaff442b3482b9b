// From what is known of a sample to the source of its replicates, under a family.
#pragma once

#include <span>
#include <vector>

#include "host/catalogue/battery.hpp"
#include "host/experiment/draw.hpp"

namespace poissonity {

/// All that a sample's null can depend on, beside n.
struct FittedSummary {
  Member fit{};
  double total = 0;  ///< of the values that are known
  double zeros = 0;

  /// The columns that give it, and back from their values.
  static std::vector<ColumnSpec> columns();
  static FittedSummary from(std::span<const double> values);
  /// From the value of the column `summary`.
  static FittedSummary from_key(const Hypothesis& null, double n, double key);
};

/// A sample's (value, frequency) pairs. A class that reaches below the start is cut there.
std::vector<double> pairs_of(const Sample& sample, double start = 0);

/// As every back end makes it. Its mean is 0 if there is none.
Member fit_to(const Hypothesis& null, std::vector<double> pairs);

/// Whether samples of one size share a null whenever they share the column `summary`.
bool can_share_nulls(const Hypothesis& null);

/// Whether that column holds its parts exactly, for counts up to `highest`.
bool is_summary_exact(const Hypothesis& null, double n, double highest);

SampleSource replicate_source(const Hypothesis& null, const FittedSummary& sample, double n, bool is_conditional);

/// The stream depends on the law of the replicates and n, and not on who asks for it.
Draw replicates_under(const SharedHypothesis& null, const FittedSummary& sample, double n, bool is_conditional,
                      std::uint64_t seed);

}  // namespace poissonity
