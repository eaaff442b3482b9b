// A histogram, seen through classes.
#pragma once

#include "kernels/class_work.hpp"
#include "kernels/classes/stretch.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

[[nodiscard]] POISSONITY_FN bool has_only_single_values(const Classes& classes) {
  return classes.group_count == 0 && classes.open_from == kInfinity;
}
[[nodiscard]] POISSONITY_FN bool is_complete(const Classes& classes) {
  return classes.start == 0 && has_only_single_values(classes);
}

/// Finds the classes of values that never fall from call to call.
class ClassCursor {
 public:
  POISSONITY_FN explicit ClassCursor(const Classes& classes)
      : group_(classes.groups),
        end_(classes.groups + 2 * static_cast<std::ptrdiff_t>(classes.group_count)),
        open_{classes.open_from, classes.last},
        offset_(classes.start) {}

  POISSONITY_FN Span class_of(double x) {
    for (; group_ != end_ && group_[1] < x; group_ += 2) offset_ += group_[1] - group_[0];
    const Span wide = next_wide();
    return x >= wide.first ? wide : Span{x, x};
  }
  /// The first group or open class that does not end below the last value asked for.
  [[nodiscard]] POISSONITY_FN Span next_wide() const { return group_ != end_ ? Span{group_[0], group_[1]} : open_; }
  /// The place among all classes of the one just found.
  [[nodiscard]] POISSONITY_FN double number_of(Span span) const { return span.first - offset_; }

 private:
  const double* group_;
  const double* end_;
  Span open_;
  double offset_;
};

/// What a fit needs to know of the observations from some class on.
template <class Real>
struct ClassTally {
  double start = 0;
  Real size = 0.0;
  Real lower_total = 0.0;  ///< with each observation at the lower end of its class
  Real singles = 0.0;      ///< the observations whose values are known
  Real single_total = 0.0;
  Real in_first = 0.0;
  Real lowest_end = kInfinity;  ///< the last value of the lowest occupied class
  Real highest = 0.0;           ///< the first value of the highest
};

/// `Rows` gives rows(), value(row) and count(row), with values rising from the first class on. A count may be 0.
template <class RealType, class Rows>
struct ClassSample {
  using Real = RealType;

  Rows rows;
  const Classes& classes;
  double n;

  /// Calls visit(span, count) for the classes from `from` on that are occupied in any lane, rising.
  template <class Visit>
  POISSONITY_FN void for_each_occupied(double from, Visit visit) const {
    ClassCursor cursor(classes);
    POISSONITY_ROLLED
    for (int row = 0; row < rows.rows();) {
      const Span span = cursor.class_of(rows.value(row));
      const Real count = take_through(span, row);
      if (span.first >= from && any(count > 0.0)) visit(span, count);
    }
  }

  /// The observations from `row` to the end of this class. It moves `row` past them.
  POISSONITY_FN Real take_through(Span span, int& row) const {
    Real count = 0.0;
    POISSONITY_ROLLED
    for (; row < rows.rows() && (rows.value(row) <= span.last || span.first >= classes.open_from); ++row)
      count = count + rows.count(row);
    return count;
  }

  [[nodiscard]] POISSONITY_FN Span first_class() const { return ClassCursor(classes).class_of(classes.start); }
};

template <class Sample, class Real = typename Sample::Real>
POISSONITY_OUTLINED ClassTally<Real> tally_from(const Sample& s, double start) {
  ClassTally<Real> tally{.start = start};
  s.for_each_occupied(start, [&](Span span, const Real& count) {
    tally.size = tally.size + count;
    tally.lower_total = tally.lower_total + count * span.first;
    if (span.is_single()) {
      tally.singles = tally.singles + count;
      tally.single_total = tally.single_total + count * span.first;
    }
    if (span.first == start) tally.in_first = count;
    tally.lowest_end = min(tally.lowest_end, select(count > 0.0, Real(span.last), Real(kInfinity)));
    tally.highest = select(count > 0.0, Real(span.first), tally.highest);
  });
  return tally;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
