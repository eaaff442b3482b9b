// Whole samples, drawn as histograms. The regime depends on the law and n alone, never on the back end.
//
// A `Tally` receives them:
//   add(value, count)       each lane adds `count` (which may be 0 or negative) at a value of its own
//   add_row(value, count)   all lanes add at one value
//   add_words(value, count, wanted)   the same, with the count as a word, in the wanted lanes
#pragma once

#include "kernels/random/regimes.hpp"
#include "kernels/random/sweep.hpp"
#include "kernels/random/variates.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// The table's entry for each lane's word, by bisection.
template <class Real>
POISSONITY_FN Real look_up(const Table& table, const WordOf<Real>& word) {
  double words[kWidth<Real>];
  double values[kWidth<Real>];
  int positions[kWidth<Real>] = {};
  store(Real(to_real(word)), words);
  for (int size = table.size; size > 1; size -= size / 2) {
    for (int i = 0; i < kWidth<Real>; ++i) {
      const int middle = positions[i] + size / 2;
      positions[i] = words[i] > table.thresholds[middle - 1] ? middle : positions[i];
    }
  }
  for (int i = 0; i < kWidth<Real>; ++i) values[i] = table.values[positions[i]];
  Real result;
  load(result, values);
  return result;
}

template <class Real, class Tally>
POISSONITY_FN void draw_table(const Stream<Real>& stream, const Table& table, double n, Tally& tally) {
  if (table_is_drawn_by_cell(n, table.size)) {
    Real left = n;
    for (int i = 0; i < table.size && any(left > 0.0); ++i) {
      const Real count = binomial<Real>(stream, Purpose::cell, i, left, table.hazards[i]);
      tally.add_row(table.values[i], count);
      left = left - count;
    }
  } else if (table_is_swept(n, table.size)) {
    sweep_table(stream, table, static_cast<int>(n), tally);
  } else {
    for (int start = 0; start < n; start += 4) {
      const auto block = stream.block(Purpose::words, start / 4);
      POISSONITY_UNROLL
      for (int j = 0; j < 4; ++j) {
        if (start + j < n) tally.add(look_up<Real>(table, block.words[j]), Real(1.0));
      }
    }
  }
}

/// One binomial per cell of a Poisson or negative binomial law, at a cost that does not grow with n.
template <class Real, class Tally>
POISSONITY_FN void draw_by_cell(const Stream<Real>& stream, const Real& mean, const Real& excess, double n,
                                MaskOf<Real> wanted, Tally& tally) {
  const Real a = mean / (1.0 + excess);
  const Real b = excess / (1.0 + excess);
  // Less than 3e-18 lies nine standard deviations below the mean.
  const Real first = max(floor(Real(mean - 9.0 * sqrt(Real(mean * (1.0 + excess))))), Real(0.0));
  const auto next = [&](const Real& weight, const Real& x) { return weight * ((a + b * x) / (x + 1.0)); };
  Real mass = 0.0;
  Real weight = select(wanted, Real(1.0), Real(0.0));
  for (Real x = first; any(weight > 0.0); x = x + 1.0) {
    mass = mass + weight;
    weight = next(weight, x);
    weight = select(weight < mass * 0x1p-64, Real(0.0), weight);
  }
  const Real negligible = mass * 0x1p-46;
  Real left = select(wanted, Real(n), Real(0.0));
  Real x = first;
  weight = 1.0;
  for (int cell = 0; any(left > 0.0); ++cell) {
    // Once the remaining mass is rounding noise, or lies beyond the terms that can change it, this cell is the last.
    const auto last = left <= 0.0 || mass - weight <= negligible || (x > mean && weight < negligible * 0x1p-8);
    const Real count = binomial(stream, Purpose::cell, cell, left, select(last, Real(1.0), weight / mass));
    tally.add(x, count);
    left = left - count;
    mass = mass - weight;
    weight = next(weight, x);
    x = x + 1.0;
  }
}

template <class Real, class Tally>
POISSONITY_FN void draw_one_by_one(const Stream<Real>& stream, Family family, const Real& a, const Real& b, double n,
                                   double cap, MaskOf<Real> wanted, Tally& tally) {
  const Real one = select(wanted, Real(1.0), Real(0.0));
  for (int i = 0; i < n; ++i)
    tally.add(min(observation(stream, i, family, a, b, wanted), Real(cap > 0 ? cap : kInfinity)), one);
}

/// n observations of family(a, b), with parameters that may differ from lane to lane.
template <class Real, class Tally>
POISSONITY_OUTLINED void draw_parametric(Stream<Real> stream, Family family, Real a, Real b, double n, double cap,
                                         Tally& tally) {
  auto rest = Real(0.0) == 0.0;
  if (family == Family::poisson || family == Family::gamma) {
    const Real excess = family == Family::gamma ? b : Real(0.0);
    const auto walkable = excess <= kHighestWalkedExcess;
    if (n <= kCellByCellFromN) {
      const auto swept = walkable && a <= kHighestSweptMean;
      if (any(swept) && family == Family::poisson) sweep_poisson(stream, a, static_cast<int>(n), swept, tally);
      if (any(swept) && family == Family::gamma)
        sweep_negative_binomial(stream, a, excess, static_cast<int>(n), swept, tally);
      rest = !swept;
    } else {
      // A sample spans about 14 standard deviations of cells, and a binomial costs two rejection draws.
      const auto by_cell = walkable && 28 * 28 * a * (1.0 + excess) < n * n;
      if (any(by_cell)) draw_by_cell(stream, a, excess, n, by_cell, tally);
      rest = !by_cell;
    }
  }
  if (any(rest)) draw_one_by_one(stream, family, a, b, n, cap, rest, tally);
}

template <class Real, class Tally>
POISSONITY_FN void draw_mixture(const Stream<Real>& stream, const Source& source, double n, Tally& tally) {
  for (int i = 0; i < n; ++i) {
    const auto block = stream.block(Purpose::component, i);
    const Real u = uniform(block, 0);
    auto open = u > 0.0;
    Real value = 0.0;
    for (int c = 0; c < source.component_count && any(open); ++c) {
      const Component& part = source.components[c];
      const auto chosen = open && u <= part.cumulative_weight;
      if (any(chosen))
        value = select(chosen, observation<Real>(stream, i, part.family, part.a, part.b, chosen) + part.shift, value);
      open = open && !chosen;
    }
    if (any(open)) value = select(open, look_up<Real>(source.table, block.words[2]), value);
    tally.add(min(value, Real(source.cap > 0 ? source.cap : kInfinity)), Real(1.0));
  }
}

/// `total` events spread evenly at random over n units.
///
/// A Poisson sample is such a spread, given its own total. Adding an event to a random unit, or taking
/// a random event away, keeps it one; about sqrt(total) such moves reach the total that is wanted.
template <class Real, class Tally>
POISSONITY_FN void draw_conditional(const Stream<Real>& stream, double total, double n, Tally& tally) {
  // A move scans about 6 sqrt(mean) cells, so at large means a binomial per unit is cheaper.
  if (total > n * n * 0.25 || total > 16 * n * sqrt(n)) {
    Real left = total;
    for (int unit = 0; unit < n; ++unit) {
      const Real count = binomial<Real>(stream, Purpose::unit, unit, left, 1 / (n - unit));
      tally.add(count, Real(1.0));
      left = left - count;
    }
    return;
  }
  draw_parametric<Real>(stream, Family::poisson, total / n, 0.0, n, 0, tally);
  Real events = 0.0;
  for (int row = 0; row < tally.rows(); ++row) events = events + tally.count(row) * tally.value(row);
  Block<WordOf<Real>> block{};
  for (int move = 0;; ++move) {
    const auto adding = events < total;
    const auto moving = events != total && !tally.overflowed();
    if (!any(moving)) return;
    if (move % 2 == 0) block = stream.block(Purpose::event, move / 2);
    const Real u = move % 2 == 0 ? uniform(block, 0) : uniform(block, 1);
    // A random unit if adding; if not, a random event, and the unit that holds it.
    Real rank = select(moving, floor(Real(u * select(adding, Real(n), events))), Real(-1.0));
    Real value = 0.0;
    for (int row = 0; row < tally.rows() && any(rank >= 0.0); ++row) {
      value = select(rank >= 0.0, Real(tally.value(row)), value);
      rank = rank - select(adding, tally.count(row), tally.count(row) * tally.value(row));
    }
    const Real one = select(moving, Real(1.0), Real(0.0));
    const Real step = select(adding, one, -one);
    tally.add(value, -one);
    tally.add(value + step, one);
    events = events + step;
  }
}

/// One sample of size n from any source.
template <class Real, class Tally>
POISSONITY_OUTLINED void draw(Stream<Real> stream, const Source& source, double n, Tally& tally) {
  switch (source.kind) {
    case SourceKind::table:
      return draw_table(stream, source.table, n, tally);
    case SourceKind::mixture:
      return draw_mixture(stream, source, n, tally);
    case SourceKind::parametric:
      return draw_parametric<Real>(stream, source.family, source.a, source.b, n, source.cap, tally);
    case SourceKind::conditional:
      return draw_conditional(stream, source.a, n, tally);
    case SourceKind::rates:
      for (int i = 0; i < source.number_count && i < n; ++i) {
        const double turns = floor((n - 1 - i) / source.number_count) + 1;
        draw_parametric<Real>(stream.part(i), Family::poisson, source.numbers[i], 0.0, turns, source.cap, tally);
      }
      return;
    case SourceKind::given:
      for (int i = 0; i < source.number_count; i += 2) tally.add_row(source.numbers[i], Real(source.numbers[i + 1]));
      return;
  }
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
