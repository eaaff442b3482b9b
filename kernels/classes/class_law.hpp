// A member of a family as its classes show it: truncated, inflated, and walked one class at a time.
#pragma once

#include "kernels/classes/class_sample.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// A lane may be shown classes that it does not own. There its `pmf` is 0, and the rest means nothing.
template <class Real>
struct ClassCell {
  Span span;
  double number = 0;  ///< its place among the classes
  MaskOf<Real> own;
  Real pmf;   ///< 0 where it underflows
  Real cdf;   ///< up to and with this class
  Real tail;  ///< beyond it
  /// Within the class, and without inflation.
  Real mean;
  Real variance;
  Real shape_statistic;
};

/// What a walk keeps up to date besides `pmf`, `mean` and `variance`.
enum class Tracks : std::uint8_t { moments, shape_statistic, tails };

template <class Real>
class ClassLaw {
 public:
  using Mask = MaskOf<Real>;

  /// Lanes with no fit take no part in any walk.
  POISSONITY_FN ClassLaw(const Member<Real>& member, const Classes& seen_through)
      : classes(seen_through),
        fitted(member.mean > 0.0),
        law(select(fitted, member.mean, Real(0.5)), select(fitted, member.shape, Real(0.0)), classes.last),
        inflation(select(fitted, member.inflation, Real(0.0))),
        first_span(ClassCursor(classes).class_of(classes.start)),
        first(stretch_of(law, first_span, fitted, {.mass = true})),
        log_scale_(classes.start > 0 ? log_tail_from(law, classes.start, fitted) : Real(0.0)) {
    if (any(inflation > 0.0)) log_scale_ = log_scale_ - reproducible::log1p(Real(-inflation));
    first_share = share_of(first.log_mass);
    beyond_first = share_of(log_tail_from(law, first_span.last + 1, fitted));
  }

  /// Without the inflated part.
  [[nodiscard]] POISSONITY_FN Real log_share_of(const Real& log_mass) const { return log_mass - log_scale_; }
  [[nodiscard]] POISSONITY_FN Real share_of(const Real& log_mass) const {
    return reproducible::exp(log_share_of(log_mass));
  }
  [[nodiscard]] POISSONITY_FN Real first_pmf() const { return inflation + first_share; }

  /// Single values below this hold under e^-50 of what lies up to `smallest`, or up to the mean.
  [[nodiscard]] POISSONITY_FN Real first_walked(const Real& smallest) const {
    const Real variance = min(Real(law.mean * max(law.index, Real(1.0))), Real(0.25 * law.last));
    return floor(Real(law.mean - sqrt(Real(square(max(Real(law.mean - smallest), Real(0.0))) + 100.0 * variance))));
  }

  /// Whether the classes beyond this one may hold more than `negligible`.
  [[nodiscard]] POISSONITY_FN Mask reaches_beyond(const ClassCell<Real>& cell, const Real& negligible) const {
    const Real fall = max(law.ratio(min(cell.span.last, 1e9)), law.slope);
    return cell.pmf * fall > negligible * (1.0 - fall);
  }

  /// Calls visit(cell) for the classes in turn, and goes on in the lanes that it returns. It passes over single values
  /// below `from`, but for the first. Tails beyond `exact_to` are good only to about 1e-13 of an earlier one.
  template <Tracks kTracks, class Visit>
  POISSONITY_FN void walk(const Real& from, const Real& exact_to, Visit visit) const {
    constexpr bool kShape = kTracks == Tracks::shape_statistic;
    ClassCursor cursor(classes);
    ClassCell<Real> cell{first_span,   0,          fitted,         first_pmf(), first_pmf(),
                         beyond_first, first.mean, first.variance, 0.0};
    if constexpr (kShape) cell.shape_statistic = stretch_of(law, first_span, fitted, {.shape = true}).shape_statistic;
    const double lowest_from = lowest_lane(select(fitted, from, Real(kInfinity)));
    const Real mode = law.mode();
    Real resum_below = cell.tail * kResumAfterFall;
    Mask live = fitted;
    POISSONITY_ROLLED
    for (;;) {
      live = live && (visit(cell) || !cell.own);
      if (!any(live) || cell.span.last >= classes.last) return;
      const bool follows_a_single = cell.span.is_single();
      if (cell.number == 0) cell.pmf = first_share;
      cell.span = cursor.class_of(cell.span.last + 1);
      if (cell.span.is_single() && cell.span.first < lowest_from)
        cell.span = cursor.class_of(min(lowest_from, cursor.next_wide().first));
      cell.number = cursor.number_of(cell.span);
      if (cell.span.is_single()) {
        cell.own = live && from <= cell.span.first;
        step_to_single<kShape>(cell, follows_a_single ? Mask(from == cell.span.first) : live, mode);
      } else {
        const Stretch<Real> within = stretch_of(law, cell.span, live, {true, kShape});
        cell = {cell.span,
                cell.number,
                live,
                select(live, share_of(within.log_mass), Real(0.0)),
                cell.cdf,
                cell.tail,
                within.mean,
                within.variance,
                within.shape_statistic};
      }
      if constexpr (kTracks == Tracks::tails) update_tails(cell, exact_to, resum_below);
    }
  }

  const Classes& classes;
  Mask fitted;
  KatzLaw<Real> law;
  Real inflation;
  Span first_span;
  Stretch<Real> first;
  Real first_share = 0.0;  ///< of the first class, without the inflated part
  Real beyond_first = 0.0;

 private:
  // Subtraction loses the tail's leading bits, so it is summed afresh after losing 14 of them.
  static constexpr double kResumAfterFall = 0x1p-14;
  static constexpr double kLeastShare = 1e-300;

  /// By the recurrence, except in lanes that are `starting`, or are rising out of an underflow.
  template <bool kShape>
  POISSONITY_FN void step_to_single(ClassCell<Real>& cell, const Mask& starting, const Real& mode) const {
    const double x = cell.span.first;
    cell.pmf = cell.pmf * law.ratio(x - 1);
    if constexpr (kShape) cell.shape_statistic = cell.shape_statistic + law.shape_step(x - 1);
    if (const Mask afresh = cell.own && (starting || (cell.pmf == 0.0 && mode >= x)); any(afresh)) {
      cell.pmf = select(afresh, share_of(log_pmf(law, Real(x))), cell.pmf);
      if constexpr (kShape) cell.shape_statistic = select(afresh, shape_statistic(law, Real(x)), cell.shape_statistic);
    }
    cell.pmf = select(cell.own && cell.pmf > kLeastShare, cell.pmf, Real(0.0));
    cell.mean = x;
    cell.variance = 0.0;
  }

  POISSONITY_FN void update_tails(ClassCell<Real>& cell, const Real& exact_to, Real& resum_below) const {
    cell.cdf = cell.cdf + cell.pmf;
    cell.tail = cell.span.last < classes.last ? Real(cell.tail - cell.pmf) : Real(0.0);
    const Mask fallen = cell.own && cell.tail < resum_below && exact_to >= cell.span.first;
    if (!any(fallen) || cell.span.last >= classes.last) return;
    cell.tail = select(fallen, share_of(log_tail_from(law, cell.span.last + 1, fallen)), cell.tail);
    resum_below = select(fallen, cell.tail * kResumAfterFall, resum_below);
  }

  Real log_scale_;
};

template <class Real>
POISSONITY_OUTLINED ClassLaw<Real> class_law_of(const Member<Real>& member, const Classes& classes) {
  return {member, classes};
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
