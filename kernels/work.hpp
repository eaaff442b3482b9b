// The plain data that describes work to a back end. It is the same on the host and on a device.
#pragma once

#include <cstdint>

#include "kernels/portable.hpp"

namespace poissonity::kernels {

/// A Philox key.
struct Key {
  std::uint32_t low = 0;
  std::uint32_t high = 0;
};

/// Laws that are drawn from their parameters (a, b), with no table.
enum class Family : std::uint8_t {
  none,
  poisson,  ///< mean a
  gamma,    ///< negative binomial with mean a and variance a (1 + b)
  uniform,  ///< Poisson with a rate uniform on (0, a)
  stable,   ///< discrete stable with exponent a and scale b
  weibull,  ///< discrete Weibull with -ln q = a and shape b
};

/// A law with finite support. Entry i is drawn when a random word is in (thresholds[i-1], thresholds[i]].
struct Table {
  const std::int32_t* values = nullptr;
  const std::int32_t* thresholds = nullptr;
  const double* hazards = nullptr;  ///< P(entry i | entry i or a later one)
  /// Only for a table that is short enough to sweep; see random/sweep.hpp.
  const std::int32_t* limits = nullptr;
  const std::int32_t* left_over_thresholds = nullptr;
  int size = 0;
  int limit_count = 0;
};

/// A part of a mixture whose tail is too long for a table.
struct Component {
  Family family = Family::none;
  double cumulative_weight = 0;
  double shift = 0;
  double a = 0;
  double b = 0;
};

enum class SourceKind : std::uint8_t {
  table,
  mixture,      ///< the components, and the table with whatever weight they leave
  parametric,   ///< family(a, b)
  rates,        ///< Poisson observations that take `numbers` in turn as their means
  conditional,  ///< `a` events spread over the units
  given,        ///< no draw: `numbers` holds (value, frequency) pairs
};

/// Where samples come from.
struct Source {
  SourceKind kind = SourceKind::parametric;
  Family family = Family::poisson;
  int component_count = 0;
  int number_count = 0;
  double a = 0;
  double b = 0;
  double cap = 0;  ///< draws stop at this value and are counted; 0 if the law cannot pass its limit
  Table table;
  const Component* components = nullptr;
  const double* numbers = nullptr;
};

/// A run of consecutive samples of one stream.
struct Segment {
  Source source;
  Key key;
  double n = 0;
  std::uint64_t first = 0;
  std::uint32_t count = 0;
  /// If set, `first` and `count` number the replicates of the sample `parent`.
  bool of_replicates = false;
  std::uint64_t parent = 0;
  /// Warp-speed: each sample is followed by one replicate from this family, fitted to it.
  Family refit = Family::none;
  Key refit_key;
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

/// One column of a battery: a statistic, its arguments, and constants that the host derived from them.
struct Column {
  StatisticId id = StatisticId::total;
  int position = 0;  ///< its column in the output
  double a = 0;
  double b = 0;
  const double* constants = nullptr;
  const struct Extension* extension = nullptr;  ///< for a custom statistic; valid on the host only
};

// The layouts of Column::constants.
constexpr int kSmallRuleNodes = 16;  ///< quadrature: (t, ln t, weight) for each node of a small rule, then a large one
constexpr int kLargeRuleNodes = 32;
constexpr int kTabulatedCounts = 256;  ///< anscombe_pointwise: (xi, rho^2) for each count; mixture_hellinger: ln x!

/// What a statistic reads of the fitted Poisson law. A battery prepares no more than its members ask for.
enum class Needs : std::uint8_t { counts, cells, misfit };

/// The statistics to evaluate. With `Segment::refit`, the replicate's values follow `width` columns later.
struct Battery {
  const Column* columns = nullptr;
  int size = 0;
  int width = 0;
  Needs needs = Needs::counts;
};

/// Values of one output column, times `sign`, are counted if above `high` and kept if in [low, high].
struct Probe {
  int column = 0;
  double sign = 1;
  double low = 0;
  double high = 0;
};

/// A value of `column` rejects if it is below `lower` or above `upper`. An undefined one never does.
struct Bounds {
  int column = 0;
  double lower = 0;
  double upper = 0;
};

/// Decision rules: rule r rejects if any of bounds[starts[r]..starts[r+1]) does. With keys, a sample
/// uses the group of bounds whose key equals its value of `key_column`, and none if there is no such key.
struct Decisions {
  const Bounds* bounds = nullptr;
  const int* starts = nullptr;
  const double* keys = nullptr;
  int rule_count = 0;
  int key_count = 0;
  int key_column = 0;
};

}  // namespace poissonity::kernels
