// Histograms of a Poisson sample given its total. histograms.hpp says what a `Histogram` is.
#pragma once

#include "kernels/sources/parametric.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

constexpr int kMostTopUps = 8;

template <class Real, class Histogram>
POISSONITY_FN Real count_events(Histogram& histogram) {
  histogram.settle();
  Real events = 0.0;
  for (int row = 0; row < histogram.rows(); ++row) events = events + histogram.count(row) * histogram.value(row);
  return events;
}

/// P(N > k | N >= k) for a Poisson number N with a small mean.
template <class Real>
POISSONITY_FN Real chance_of_more(const Real& mean, int k) {
  Real odds = 0.0;
  for (Real term = mean * reciprocal(++k); any(term > 0.0);) {
    odds = odds + term;
    term = select(term > odds * 0x1p-54, term * (mean * reciprocal(++k)), Real(0.0));
  }
  return odds / (1.0 + odds);
}

/// Gives every unit a Poisson number of further events. Rows go from the top down, so no unit is met twice.
template <class Real, class Histogram>
POISSONITY_OUTLINED void top_up(Stream<Real> stream, int round, Real mean, Histogram& histogram) {
  for (int row = histogram.rows() - 1; row >= 0; --row) {
    const double x = histogram.value(row);
    Real rising = select(mean > 0.0, histogram.count(row), Real(0.0));
    for (int k = 0; any(rising > 0.0); ++k) {
      rising = binomial(stream.part(1 + round + kMostTopUps * k), Purpose::cell, static_cast<int>(x), rising,
                        chance_of_more(mean, k));
      if (!any(rising > 0.0)) break;
      histogram.add_row(x + k, -rising);
      histogram.add_row(x + k + 1, rising);
    }
  }
}

/// The whole-number weights with which units attract a new event: all the same,
struct EvenUrn {
  template <class Real>
  POISSONITY_FN Real of_row(double /*x*/, const Real& units) const {
    return units;
  }
  template <class Real>
  POISSONITY_FN Real of_all(double n, const Real& /*events*/) const {
    return n;
  }
};
/// or changing with each event that they hold.
struct PolyaUrn {
  double empty;
  double per_event;
  template <class Real>
  POISSONITY_FN Real of_row(double x, const Real& units) const {
    return units * (empty + per_event * x);
  }
  template <class Real>
  POISSONITY_FN Real of_all(double n, const Real& events) const {
    return n * empty + per_event * events;
  }
};

/// Adds or removes one event at a time, until the histogram's `events` have become `total`.
template <class Real, class Urn, class Histogram>
POISSONITY_FN void move_to_total(const Stream<Real>& stream, double total, double n, Real events, Urn urn,
                                 Histogram& histogram) {
  Quad<WordOf<Real>> quad{};
  for (int move = 0;; ++move) {
    const auto adding = events < total;
    const auto moving = events != total && !histogram.overflowed();
    if (!any(moving)) return;
    if (move % 2 == 0) quad = stream.quad(Purpose::event, move / 2);
    const Real u = move % 2 == 0 ? uniform(quad, 0) : uniform(quad, 1);
    // A unit from the urn if adding; if not, a random event, and the unit that holds it.
    Real rank = select(moving, floor(Real(u * select(adding, urn.of_all(n, events), events))), Real(-1.0));
    Real value = 0.0;
    histogram.settle();
    for (int row = 0; row < histogram.rows() && any(rank >= 0.0); ++row) {
      value = select(rank >= 0.0, Real(histogram.value(row)), value);
      rank = rank - select(adding, urn.of_row(histogram.value(row), histogram.count(row)),
                           histogram.count(row) * histogram.value(row));
    }
    const Real one = select(moving, Real(1.0), Real(0.0));
    const Real step = select(adding, one, -one);
    histogram.add(value, -one);
    histogram.add(value + step, one);
    events = events + step;
  }
}

/// `total` events spread evenly at random over n units.
///
/// Given its own total, a Poisson sample is multinomial. It stays so if an event is added to a random unit, or a random
/// event is removed, and about sqrt(total) such moves reach the wanted total. For a large total the first draw has a
/// lower mean, and Poisson top-ups add most of the rest.
template <class Real, class Histogram>
POISSONITY_FN void draw_conditional(const Stream<Real>& stream, double total, double n, Histogram& histogram) {
  if (is_spread_unit_by_unit(total, n)) {
    Real left = total;
    for (int unit = 0; unit < n && !all(histogram.overflowed()); ++unit) {
      const Real count = binomial<Real>(stream, Purpose::unit, unit, left, 1 / (n - unit));
      histogram.add(count, Real(1.0));
      left = left - count;
    }
    return;
  }
  const bool in_bulk = total >= kToppedUpFromTotal;
  draw_poisson(stream, (in_bulk ? total - 3.5 * sqrt(total) : total) / n, n, 0, histogram);
  Real events = count_events<Real>(histogram);
  for (int round = 0; in_bulk && round < kMostTopUps; ++round) {
    const Real missing = total - events;
    const auto wanted = missing > kFewestEventsInATopUp && !histogram.overflowed();
    if (!any(wanted)) break;
    top_up<Real>(stream, round, select(wanted, (missing - 1.5 * sqrt(abs(missing))) / n, Real(0.0)), histogram);
    events = count_events<Real>(histogram);
  }
  move_to_total(stream, total, n, events, EvenUrn(), histogram);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
