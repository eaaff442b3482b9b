// The plain data that describes counts with unequal means: their design, their source, and the memory of one sample.
#pragma once

#include <cstdint>

#include "kernels/portable.hpp"

namespace poissonity::kernels {

/// Rows are summed within segments, and segments in order, so that a GPU can share them out and still get a CPU's bits.
/// Changing either size changes what a seed draws.
constexpr int kSegmentRows = 256;
constexpr int kBlockRows = 4;
/// After so many of Newton's steps a replicate is undefined.
constexpr int kMostNewtonSteps = 50;

enum class RowFit : std::uint8_t {
  known,       ///< a row's mean is its base
  strata,      ///< its base times its stratum's total. Exposures alone are one stratum
  regression,  ///< its base times e^(x . beta)
};

/// Under strata, the rows of each are neighbours.
struct RowDesign {
  RowFit fit = RowFit::known;
  int rows = 0;
  int parameters = 0;
  const double* base = nullptr;  ///< padded with zeros to whole blocks, as `columns` is

  /// By row, in a basis in which the information at beta = 0 is the identity.
  const double* columns = nullptr;
  const double* centre = nullptr;  ///< the sum of base x
  double longest_row = 0;

  const std::int32_t* strata = nullptr;
  const double* hazards = nullptr;  ///< a row's share of itself and its stratum's later rows in the segment
  /// For each segment: the share of its last stratum that lies beyond it, of all that does not lie before it.
  const double* beyond = nullptr;

  [[nodiscard]] POISSONITY_FN int segments() const { return (rows + kSegmentRows - 1) / kSegmentRows; }
  [[nodiscard]] POISSONITY_FN int end_of(int segment) const {
    return rows - segment * kSegmentRows < kSegmentRows ? rows : (segment + 1) * kSegmentRows;
  }
  /// The rows of the information matrix that one GPU thread sums. Few large matrices fit its memory, so each needs more
  /// threads.
  [[nodiscard]] POISSONITY_FN int band_rows() const { return parameters > 100 ? 4 : 8; }
  [[nodiscard]] POISSONITY_FN int bands() const {
    return fit == RowFit::regression ? (parameters + band_rows() - 1) / band_rows() : 1;
  }
};

/// Each says what RowDraw::numbers holds.
enum class RowSource : std::uint8_t {
  none,          ///< the samples are histograms
  observed,      ///< the counts
  law,           ///< the means of RowDraw::law
  fitted,        ///< the parameters of a Poisson fit
  given_totals,  ///< the total of each stratum, which every sample keeps
};

enum class RowLaw : std::uint8_t { poisson, gamma_frailty, constant_index, zero_inflation, underdispersion };

struct RowDraw {
  RowSource source = RowSource::none;
  RowLaw law = RowLaw::poisson;
  int number_count = 0;
  double argument = 0;
  const double* numbers = nullptr;
};

enum class RowStatistic : std::uint8_t {
  none,  ///< a column for histograms
  dispersion,
  deviance,
  dispersion_score,
  potthoff_whittinghill,
  cameron_trivedi,
  largest_residual,
  zero_score,
  zero_count,
  ks,
  cvm,
  anderson_darling,
  pearson,
  power_divergence,
  pit,
  // Facts about a sample; they are no tests.
  pit_at,  ///< U(argument)
  count_at_most,
  total,
  parameter,
};

/// The tests on the histogram of all rows, which need a cell for each value.
POISSONITY_FN constexpr bool needs_cells(RowStatistic statistic) {
  return statistic >= RowStatistic::ks && statistic <= RowStatistic::power_divergence;
}

/// The sums over the rows that a column keeps for itself.
POISSONITY_FN constexpr int tallies_of(RowStatistic statistic, double argument) {
  if (statistic == RowStatistic::pit) return static_cast<int>(argument) - 1;
  return statistic == RowStatistic::pit_at || statistic == RowStatistic::count_at_most ? 1 : 0;
}

/// The steps of a sample's way, in rows/program.hpp. The first four are sweeps over the rows.
enum class RowPhase : std::uint8_t {
  totals,
  information,
  reach,
  statistics,
  start,
  factor,
  step,
  damp,
  split,
  merge,
  finish,
};

/// The words that a sweep gathers: first its maxima, and then its sums.
struct Gathering {
  int to = 0;
  int maxima = 0;
  int size = 0;
  /// If not 0, where it also sums by stratum. A segment's sum for its first stratum then follows its other words.
  int by_stratum = 0;
};

/// What a battery needs of a design's samples, and where each thing lies among a sample's words. See rows/plan.hpp.
struct RowPlan {
  RowDesign design;
  int most_steps = kMostNewtonSteps;
  int cells = 0;  ///< of the histogram, from 0; none if no test needs one
  bool needs_statistics = false;
  bool needs_deviances = false;
  bool needs_zeros = false;
  bool needs_zero_score = false;
  bool needs_pit = false;
  bool needs_final_information = false;  ///< or the extreme means

  int parent = 0;  ///< the parameters from which the sample is drawn
  int fit = 0;
  int step = 0;
  int zero_weights = 0;  ///< the sum of mu e^-mu x
  int tallies = 0;       ///< this and the next are counted from the start of `statistics`
  int histogram = 0;     ///< the observed cells, and then the expected ones
  int tails = 0;         ///< two more rows of cells
  int kept_counts = 0;   ///< 0 if counts are drawn again in each sweep
  int kept_means = 0;    ///< likewise, if a regression's means are computed again for its statistics
  Gathering totals;
  Gathering information;
  Gathering reach;
  Gathering statistics;
  int segment_words = 0;
  int words = 0;  ///< those of the segments under way follow

  [[nodiscard]] POISSONITY_FN const Gathering& gathering(RowPhase sweep) const {
    if (sweep == RowPhase::totals) return totals;
    if (sweep == RowPhase::information) return information;
    return sweep == RowPhase::reach ? reach : statistics;
  }
};

/// One phase, on the segments or the matrix's columns from `first` to before `end`.
struct RowTask {
  RowPhase phase = RowPhase::start;
  int generation = 0;
  int round = 0;  ///< of Newton's steps, from 1; 0 before and after them
  int first = 0;
  int end = 0;
  RowPhase sweep = RowPhase::totals;  ///< of which it is a part
};

/// What samples ask for after a phase, as bits.
constexpr unsigned kWantsAnotherStep = 1;
constexpr unsigned kWantsDamping = 2;
constexpr unsigned kLacksCells = 4;

}  // namespace poissonity::kernels
