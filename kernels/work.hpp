// The plain data that describes work to a back end. It is the same on the host and on a device.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/class_work.hpp"
#include "kernels/row_work.hpp"

namespace poissonity::kernels {

/// The Philox key of one random stream.
struct StreamKey {
  std::uint32_t low = 0;
  std::uint32_t high = 0;
};

/// The null models; see models/models.hpp.
#define POISSONITY_MODEL(name, stream_tag, Type) name = (stream_tag),
enum class Model : std::uint8_t {
#include "kernels/models/list.inc"
};
#undef POISSONITY_MODEL

/// A model's parameters in transit. Only the model reads them, by their names.
template <class Real>
struct Parameters {
  Real first = 0.0;
  Real second = 0.0;
};

/// A law with finite support. Entry i is drawn when a random word is in (thresholds[i-1], thresholds[i]].
struct Table {
  const std::int32_t* values = nullptr;
  const std::int32_t* thresholds = nullptr;
  const double* hazards = nullptr;  ///< P(entry i | entry i or a later one)
  /// Only for a table that is short enough to scan; see sources/scan.hpp.
  const std::int32_t* limits = nullptr;
  const std::int32_t* left_over_thresholds = nullptr;
  int size = 0;
  int limit_count = 0;
};

/// A part of a mixture whose tail is too long for a table.
struct Component {
  /// A discrete Weibull law belongs to no model. Its parameters are -ln q and the shape.
  bool is_weibull = false;
  Model model = Model::poisson;
  Parameters<double> parameters;
  double shift = 0;
  double cumulative_weight = 0;
};

enum class SourceKind : std::uint8_t {
  table,
  mixture,      ///< the components, and the table with whatever weight they leave
  model,        ///< `model` with `parameters`
  rates,        ///< Poisson observations that take `numbers` in turn as their means
  conditional,  ///< `total` events spread over the units
  given,        ///< no draw: `numbers` holds (value, frequency) pairs
  listed,       ///< no draw: `numbers` holds a histogram for each sample number
};

/// A list starts with its lowest value and the number of values. Then come groups of histograms, with a group's counts
/// of one value side by side.
constexpr std::size_t kListHeader = 2;
constexpr std::size_t kListedAtOnce = 16;
POISSONITY_FN constexpr std::size_t place_in_list(std::size_t sample, std::size_t values) {
  return kListHeader + sample / kListedAtOnce * kListedAtOnce * values + sample % kListedAtOnce;
}

/// Where samples come from.
struct Source {
  SourceKind kind = SourceKind::model;
  Model model = Model::poisson;
  int component_count = 0;
  int number_count = 0;
  Parameters<double> parameters;
  double total = 0;
  double cap = 0;  ///< draws stop at this value and are counted; 0 if the law cannot pass its limit
  Table table;
  const Component* components = nullptr;
  const double* numbers = nullptr;
};

/// Consecutive samples of one stream.
struct SampleRange {
  Source source;
  StreamKey key;
  double n = 0;
  std::uint64_t first = 0;
  std::uint32_t count = 0;
  /// If set, `first` and `count` number the replicates of the sample `parent`.
  bool of_replicates = false;
  /// Warp speed: `refit` is fitted to each sample, and one replicate is drawn from the fit.
  bool refits = false;
  Model refit = Model::poisson;
  std::uint64_t parent = 0;
  StreamKey refit_key;
  /// Under a family, `refit` plays no part.
  ClassDraw by_class{};
  /// With unequal means, it stands in place of `source`.
  RowDraw by_row{};
};

#define POISSONITY_STATISTIC_ID(name, ...) name,
enum class StatisticId : std::uint8_t {
#include "kernels/statistics/list.inc"
  custom
};
#undef POISSONITY_STATISTIC_ID

/// Statistics of different weight run in different GPU kernels.
enum class KernelClass : std::uint8_t { light, heavy, fitting };
POISSONITY_FN constexpr unsigned bit_of(KernelClass kernel) { return 1U << static_cast<unsigned>(kernel); }
constexpr unsigned kEveryClass = 7;

/// What a statistic is computed from: the histogram, a walk of its own over the cells, or sums that it shares.
enum class Needs : std::uint8_t { counts, power_sums, cells, misfit_sums, gap_sums };
POISSONITY_FN constexpr bool is_shared(Needs needs) { return needs != Needs::counts && needs != Needs::cells; }
POISSONITY_FN constexpr bool needs_the_fit(Needs needs) { return needs >= Needs::cells; }

/// One column of a battery: a statistic, its arguments, and constants that the host derived from them.
struct Column {
  StatisticId id = StatisticId::total;
  Model model = Model::poisson;  ///< what null_parameter fits
  int position = 0;              ///< its column in the output
  double argument = 0;
  double second_argument = 0;
  const double* constants = nullptr;
  const struct Extension* extension = nullptr;  ///< for a custom statistic; valid on the host only
  Needs needs = Needs::counts;
  /// How many columns from this one on are evaluated together, or 0 within such a run. A run of misfits may end in
  /// gaps, which share its walk.
  int run_length = 1;
  /// If set, it is the statistic, and the whole battery is of this kind.
  ClassStatistic of_classes = ClassStatistic::none;
  RowStatistic of_rows = RowStatistic::none;  ///< likewise
};

// The layouts of Column::constants.
constexpr int kSmallRuleNodes = 16;  ///< quadrature: (t, ln t, weight) for each node of a small rule, then a large one
constexpr int kLargeRuleNodes = 32;
/// For each count: (xi, rho^2) for anscombe_pointwise, ln x! for mixture_hellinger, and x ln x for deviance.
constexpr int kTabulatedCounts = 256;
/// baringhaus_henze: for each group of degrees and each count x, the integrals of t^x against those polynomials.
constexpr int kLegendreCounts = 64;
constexpr int kLegendreDegrees = 36;
constexpr int kDegreesAtOnce = 6;
/// meintanis_nikitin: the terms of three series; see FittedSample::expect_by_series(). The scale keeps them in range.
constexpr int kSeriesTerms = 148;
constexpr double kSeriesScale = 64;

/// The statistics to evaluate. With `SampleRange::refits`, the replicate's values follow `width` columns later.
struct Battery {
  const Column* columns = nullptr;
  int size = 0;
  int width = 0;
  bool needs_the_fit = false;
};

}  // namespace poissonity::kernels
