// A sample as statistics see it: its histogram, size, total, mean and range.
#pragma once

#include "kernels/numbers/scalar.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// `Rows` gives rows(), value(row) and count(row), with values rising. A count may be 0.
template <class RealType, class Rows>
struct Counts {
  using Real = RealType;
  using Mask = MaskOf<Real>;

  Rows rows;
  double n;
  Real total;
  Real mean;
  Real smallest;
  Real largest;

  POISSONITY_FN Counts(const Rows& histogram, double size) : rows(histogram), n(size) {
    Real sum = 0.0;
    Real low = kInfinity;
    Real high = 0.0;
    for_each_row_downward([&](double x, const Real& count) {
      const auto seen = count > 0.0;
      sum = sum + count * x;
      low = select(seen, Real(x), low);
      high = max(high, select(seen, Real(x), Real(0.0)));
    });
    total = sum;
    mean = sum / size;
    smallest = min(low, high);
    largest = high;
  }

  /// Testing for an empty row pays only among many rows; among few it is a mispredicted branch.
  [[nodiscard]] POISSONITY_FN bool skips_empty_rows() const { return kWidth<Real> == 1 || rows.rows() > 48; }

  /// Calls visit(x, count) for the values seen, rising. Lanes that did not see x get a count of 0.
  template <class Visit>
  POISSONITY_FN void for_each_count(Visit visit) const {
    const bool skip_empty = skips_empty_rows();
    POISSONITY_ROLLED
    for (int row = 0; row < rows.rows(); ++row) {
      const Real count = rows.count(row);
      if (!skip_empty || any(count > 0.0)) visit(rows.value(row), count);
    }
  }

  /// The same, falling to `lowest`. On vector lanes no row is skipped, so one lane's steps never depend on another's.
  template <class Visit>
  POISSONITY_FN void for_each_row_downward(Visit visit, int lowest = 0) const {
    int last = 0;
    while (last < lowest && last < rows.rows() && rows.value(last) < lowest) ++last;
    POISSONITY_ROLLED
    for (int row = rows.rows() - 1; row >= last; --row) {
      const Real count = rows.count(row);
      if (kWidth<Real> != 1 || any(count > 0.0)) visit(rows.value(row), count);
    }
  }

  /// How many observations are at most x.
  [[nodiscard]] POISSONITY_FN Real count_up_to(double x) const {
    Real sum = 0.0;
    for (int row = 0; row < rows.rows() && rows.value(row) <= x; ++row) sum = sum + rows.count(row);
    return sum;
  }
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
