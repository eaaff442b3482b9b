// Histograms of a family's member, with each observation at the first value of its class. histograms.hpp says what a
// `Histogram` is.
#pragma once

#include "kernels/classes/class_law.hpp"
#include "kernels/sources/conditional.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Calls add(x, count) for the occupied classes, rising, at a cost that does not grow with n.
///
/// Each observation is a uniform number, and lands in the first class whose tail is below it. The largest of those
/// left says which class is the next to be occupied, and a binomial draw how many more join it there.
template <class Real, class Add>
POISSONITY_FN void for_each_drawn_class(const Stream<Real>& stream, const ClassLaw<Real>& fit, double n, Add add) {
  const auto largest_below = [&](const Real& tail, const Real& units, int position) {
    const Real u = uniform(stream.quad(Purpose::unit, position), 0);
    return tail * reproducible::exp(Real(reproducible::log(u) / max(units, Real(1.0))));
  };
  Real left = n;
  Real largest = largest_below(1.0, left, 0);
  fit.template walk<Tracks::tails>(fit.first_walked(fit.law.mean), Real(kInfinity), [&](const ClassCell<Real>& cell) {
    const auto is_hit = cell.own && cell.tail < largest;
    if (!any(is_hit)) return left > 0.0;
    const auto position = static_cast<int>(cell.span.first);
    const Real others = binomial<Real>(stream, Purpose::cell, position, select(is_hit, left - 1.0, Real(0.0)),
                                       select(is_hit, 1.0 - cell.tail / largest, Real(0.0)));
    const Real count = select(is_hit, others + 1.0, Real(0.0));
    add(cell.span.first, count);
    left = left - count;
    if (any(is_hit && left > 0.0)) largest = select(is_hit, largest_below(cell.tail, left, position + 1), largest);
    return left > 0.0;
  });
}

/// Lanes with no fit stay empty.
template <class Real, class Histogram>
POISSONITY_OUTLINED void draw_by_class(Stream<Real> stream, const ClassLaw<Real>& fit, double n, MaskOf<Real> wanted,
                                       Histogram& histogram) {
  for_each_drawn_class(stream, fit, n,
                       [&](double x, const Real& count) { histogram.add_row(x, select(wanted, count, Real(0.0))); });
}

template <class Real>
POISSONITY_FN ClassLaw<Real> in_every_lane(const Member<double>& member, const Classes& classes) {
  return class_law_of<Real>({member.mean, member.shape, member.inflation}, classes);
}

/// Whether the range's replicates take the threshold scan of scan.hpp, which is far cheaper for small samples of narrow
/// laws. Moving these cut-offs changes what a seed draws.
[[nodiscard]] POISSONITY_FN bool is_scanned_member(const ClassDraw& draw, double n) {
  const Member<double>& member = draw.member;
  return draw.source == ClassSource::member && n <= kCellByCellFromN && draw.null.classes.start == 0 &&
         member.inflation == 0 && member.shape >= 0 && member.shape * member.mean <= 2 * kHighestWalkedExcess &&
         member.mean <= kHighestScannedMean;
}

/// Its values stay as they are, within their classes.
template <class Real, class Histogram>
POISSONITY_OUTLINED void scan_member(Stream<Real> stream, const Member<double>& member, double n,
                                     Histogram& histogram) {
  NegativeBinomialModel::scan<Real>(stream, {member.mean, member.shape * member.mean}, static_cast<int>(n),
                                    Real(0.0) == 0.0, histogram);
  histogram.settle();
}

/// A truncated law has no urn, so it is drawn until the total is right.
[[nodiscard]] POISSONITY_FN bool is_drawn_by_rejection(const ClassDraw& draw) {
  return draw.null.classes.start > 0 || draw.null.family == Family::zero_inflated_poisson;
}

/// Single values with this total, in proportion to the product of their probabilities.
template <class Real, class Histogram>
POISSONITY_OUTLINED void draw_given_total(Stream<Real> stream, const ClassDraw& draw, double n, Histogram& histogram) {
  Classes classes = draw.null.classes;
  // Given its zeros, the rest of an inflated sample is zero-truncated.
  if (draw.null.family == Family::zero_inflated_poisson) classes.start = 1;
  const ClassLaw<Real> fit = in_every_lane<Real>(draw.member, classes);
  if (!is_drawn_by_rejection(draw)) {
    draw_by_class(stream, fit, n, fit.fitted, histogram);
    const PolyaUrn urn = classes.last < kInfinity ? PolyaUrn{classes.last, -1} : PolyaUrn{1, draw.member.shape};
    move_to_total(stream, draw.total, n, count_events<Real>(histogram), urn, histogram);
    return histogram.settle();
  }
  if (draw.zeros > 0) histogram.add_row(0, Real(draw.zeros));
  auto open = fit.fitted;
  POISSONITY_ROLLED
  for (int attempt = 0; any(open); ++attempt) {
    Real total = 0.0;
    for_each_drawn_class(stream.part(attempt), fit, n - draw.zeros,
                         [&](double x, const Real& count) { total = total + count * x; });
    const auto accepted = open && total == draw.total;
    if (any(accepted)) draw_by_class(stream.part(attempt), fit, n - draw.zeros, accepted, histogram);
    open = open && !accepted;
  }
  histogram.settle();
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
