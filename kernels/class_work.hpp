// The plain data that describes a null hypothesis of any family, and the classes through which its counts are seen.
#pragma once

#include <cstdint>

#include "kernels/portable.hpp"

namespace poissonity::kernels {

/// See families/families.hpp.
#define POISSONITY_FAMILY(name, stream_tag, Type) name = (stream_tag),
enum class Family : std::uint8_t {
#include "kernels/families/list.inc"
};
#undef POISSONITY_FAMILY

/// Runs of values that cover everything from `start` to `last`. A value in no group, and below the open class, is a
/// class of its own.
struct Classes {
  double start = 0;
  double last = __builtin_huge_val();  ///< finite only for a binomial law, whose trials it is
  double open_from = __builtin_huge_val();
  const double* groups = nullptr;  ///< (first, last) for each, rising
  int group_count = 0;
};

struct ClassNull {
  Family family = Family::poisson;
  double known_mean = 0;
  Classes classes;
};

/// One law of a family. Before inflation and truncation its variance is mean + shape x mean^2.
template <class Real>
struct Member {
  Real mean = 0.0;  ///< 0 where there is no fit
  Real shape = 0.0;
  Real inflation = 0.0;
};

enum class ClassSource : std::uint8_t {
  none,         ///< the samples are tested as plain Poisson counts
  range,        ///< the range's own source
  member,       ///< replicates from `member`
  given_total,  ///< the same, given their total and, under zero inflation, their zeros
};

/// How a range of samples is drawn and seen under a ClassNull.
struct ClassDraw {
  ClassSource source = ClassSource::none;
  ClassNull null;
  Member<double> member;
  double total = 0;
  double zeros = 0;
};

enum class ClassStatistic : std::uint8_t {
  none,  ///< a column of the plain Poisson null
  ks,
  cvm,
  anderson_darling,
  pearson,
  power_divergence,
  zero_score,
  dispersion_score,
  mean_score,
  // Facts about a sample that calibration and `verify` need; they are no tests.
  class_count,
  fitted_mean,
  fitted_shape,
  fitted_inflation,
  summary,  ///< see summary_key()
  total,
  count_at_most,
};

}  // namespace poissonity::kernels
