// Whole samples, drawn as histograms. The regime depends on the law and n alone, never on the back end.
//
// A `Histogram` receives them:
//   add(value, count)       each lane adds `count` (which may be 0 or negative) at a value of its own
//   add_row(value, count)   all lanes add at one value
//   add_words(value, count, wanted)   the same, with the count as a word, in the wanted lanes
//   settle()                before it is read
//   overflowed()            the lanes that found no room, and need not be finished
#pragma once

#include "kernels/sources/conditional.hpp"
#include "kernels/sources/listed.hpp"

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

template <class Real, class Histogram>
POISSONITY_FN void draw_table(const Stream<Real>& stream, const Table& table, double n, Histogram& histogram) {
  if (table_is_drawn_by_cell(n, table.size)) {
    Real left = n;
    for (int i = 0; i < table.size && any(left > 0.0); ++i) {
      const Real count = binomial<Real>(stream, Purpose::cell, i, left, table.hazards[i]);
      histogram.add_row(table.values[i], count);
      left = left - count;
    }
  } else if (table_is_scanned(n, table.size)) {
    scan_table(stream, table, static_cast<int>(n), histogram);
  } else {
    for (int start = 0; start < n && !all(histogram.overflowed()); start += 4) {
      const auto quad = stream.quad(Purpose::words, start / 4);
      POISSONITY_UNROLL
      for (int j = 0; j < 4; ++j) {
        if (start + j < n) histogram.add(look_up<Real>(table, quad.words[j]), Real(1.0));
      }
    }
  }
}

template <class Real>
POISSONITY_FN Real draw_component(const Stream<Real>& stream, int position, const Component& part,
                                  MaskOf<Real> wanted) {
  const auto& [first, second] = part.parameters;
  return part.is_weibull ? discrete_weibull(stream, position, first, second)
                         : observation<Real>(stream, position, part.model, {first, second}, wanted);
}

template <class Real>
POISSONITY_FN Real mixture_observation(const Stream<Real>& stream, const Source& source, int position) {
  const auto quad = stream.quad(Purpose::component, position);
  const Real u = uniform(quad, 0);
  auto open = u > 0.0;
  Real value = 0.0;
  for (int c = 0; c < source.component_count && any(open); ++c) {
    const Component& part = source.components[c];
    const auto chosen = open && u <= part.cumulative_weight;
    if (any(chosen)) value = select(chosen, draw_component(stream, position, part, chosen) + part.shift, value);
    open = open && !chosen;
  }
  if (any(open)) value = select(open, look_up<Real>(source.table, quad.words[2]), value);
  return at_most_cap(value, source.cap);
}

/// Whether draw() takes each observation by itself. They can then be drawn in any order, by lone_observation().
POISSONITY_FN bool is_drawn_by_observation(const Source& source, double n) {
  if (source.kind == SourceKind::table)
    return !table_is_drawn_by_cell(n, source.table.size) && !table_is_scanned(n, source.table.size);
  if (source.kind != SourceKind::model) return source.kind == SourceKind::mixture;
  const PoissonGamma<double> law = as_poisson_gamma(source.model, source.parameters);
  return !law.exists || !(n <= kCellByCellFromN ? is_scanned_law(law.mean, law.excess)
                                                : is_law_drawn_by_cell(law.mean, law.excess, n));
}

POISSONITY_OUTLINED double lone_observation(Stream<double> stream, const Source& source, int position) {
  if (source.kind == SourceKind::table)
    return look_up<double>(source.table, stream.quad(Purpose::words, position / 4).words[position % 4]);
  if (source.kind == SourceKind::mixture) return mixture_observation(stream, source, position);
  return at_most_cap(observation(stream, position, source.model, source.parameters, true), source.cap);
}

template <class Real, class Histogram>
POISSONITY_FN void draw_unsettled(const Stream<Real>& stream, const Source& source, double n, Histogram& histogram) {
  switch (source.kind) {
    case SourceKind::table:
      return draw_table(stream, source.table, n, histogram);
    case SourceKind::mixture:
      for (int i = 0; i < n && !all(histogram.overflowed()); ++i)
        histogram.add(mixture_observation(stream, source, i), Real(1.0));
      return;
    case SourceKind::model:
      return draw_parametric<Real>(stream, source.model, {source.parameters.first, source.parameters.second}, n,
                                   source.cap, histogram);
    case SourceKind::conditional:
      return draw_conditional(stream, source.total, n, histogram);
    case SourceKind::rates:
      for (int i = 0; i < source.number_count && i < n; ++i) {
        const double units = floor((n - 1 - i) / source.number_count) + 1;
        draw_poisson(stream.part(i), source.numbers[i], units, source.cap, histogram);
      }
      return;
    case SourceKind::given:
      for (int i = 0; i < source.number_count; i += 2)
        histogram.add_row(source.numbers[i], Real(source.numbers[i + 1]));
      return;
    case SourceKind::listed:
      return read_listed(stream, source.numbers, histogram);
  }
}

/// One sample of size n from any source.
template <class Real, class Histogram>
POISSONITY_OUTLINED void draw(Stream<Real> stream, const Source& source, double n, Histogram& histogram) {
  draw_unsettled(stream, source, n, histogram);
  histogram.settle();
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
