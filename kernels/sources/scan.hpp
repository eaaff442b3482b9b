// The threshold scan: inversion for small samples of narrow laws. The random numbers below each value's threshold are
// counted, which gives the histogram with no search.
//
// Each observation first spends only 16 random bits. Value x owns floor(65535 p(x)) of their 65536 patterns.
// The few patterns that this rounding leaves over send an observation to a second draw, of 32 bits, from
// what rounding took from each value. The law is then exact to 2^-40, for half the bits and half the comparisons.
//
// A cursor walks a law's values: value(), advance(), and in the first draw limit() and finished(), or in the
// second threshold().
#pragma once

#include "kernels/numbers/reciprocal.hpp"
#include "kernels/numbers/reproducible.hpp"
#include "kernels/sources/philox.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

constexpr double kPatterns = 65536;

template <class Real>
POISSONITY_FN Real patterns_owned(const Real& pmf) {
  return floor(Real(pmf * (kPatterns - 1)));
}

/// The first draw. Returns how many observations it left over.
template <class Real, class Cursor, class Histogram>
POISSONITY_FN WordOf<Real> scan_halves(const Stream<Real>& stream, int n, MaskOf<Real> wanted, const Cursor& first,
                                       Histogram& histogram) {
  using Word = WordOf<Real>;
  // A GPU thread has the registers for one quad of words; a CPU keeps them all in its cache.
  constexpr int kQuads = kOnCudaThreads ? 1 : 64;
  constexpr std::int32_t kNeverBelow = 0x7FFF7FFF;
  Word left_over = 0;
  POISSONITY_ROLLED
  for (int start = 0; start < n; start += 8 * kQuads) {
    const int count = n - start < 8 * kQuads ? n - start : 8 * kQuads;
    const int quads = kOnCudaThreads ? 1 : (count + 7) / 8;
    Quad<Word> drawn[kQuads];
    for (int i = 0; i < quads; ++i) {
      drawn[i] = stream.quad(Purpose::halves, start / 8 + i);
      if (8 * i + 8 <= count) continue;
      POISSONITY_UNROLL
      for (int j = 0; j < 4; ++j) {
        const int used = count - 8 * i - 2 * j;
        if (used < 2)
          drawn[i].words[j] = used == 1 ? with_high_half(drawn[i].words[j], kNeverBelow) : Word(kNeverBelow);
      }
    }
    Word left = count;
    POISSONITY_ROLLED
    for (Cursor cells = first; !is_zero(left) && !cells.finished(); cells.advance()) {
      const Word limit = cells.limit();
      Word below[4] = {0, 0, 0, 0};
      for (int i = 0; i < quads; ++i) {
        POISSONITY_UNROLL
        for (int j = 0; j < 4; ++j) below[j] = count_halves_below(below[j], drawn[i].words[j], limit);
      }
      const Word still_left = Word(count) - total_of_halves(Word((below[0] + below[1]) + (below[2] + below[3])));
      histogram.add_words(cells.value(), Word(left - still_left), wanted);
      left = still_left;
    }
    left_over = left_over + left;
  }
  return left_over;
}

/// The second draw, one observation at a time: about one in ten thousand needs it.
template <class Real, class Cursor, class Histogram>
POISSONITY_FN void place_left_over(const Stream<Real>& stream, Real left, const Cursor& first, Histogram& histogram) {
  POISSONITY_ROLLED
  for (int i = 0; any(left > 0.0); ++i, left = left - 1.0) {
    const Real word = to_real(stream.quad(Purpose::words, i).words[0]);
    auto open = left > 0.0;
    POISSONITY_ROLLED
    for (Cursor cells = first; any(open); cells.advance()) {
      const auto placed = open && word <= cells.threshold();
      if (any(placed)) histogram.add_words(cells.value(), WordOf<Real>(1), placed);
      open = open && !placed;
    }
  }
}

template <class Real>
struct TableCursor {
  const Table& table;
  int index = 0;
  [[nodiscard]] POISSONITY_FN int value() const { return table.values[index]; }
  [[nodiscard]] POISSONITY_FN WordOf<Real> limit() const { return half_limit(WordOf<Real>(table.limits[index])); }
  [[nodiscard]] POISSONITY_FN bool finished() const { return index == table.limit_count; }
  [[nodiscard]] POISSONITY_FN double threshold() const { return table.left_over_thresholds[index]; }
  POISSONITY_FN void advance() { ++index; }
};

template <class Real, class Histogram>
POISSONITY_FN void scan_table(const Stream<Real>& stream, const Table& table, int n, Histogram& histogram) {
  const WordOf<Real> left_over = scan_halves(stream, n, Real(0.0) == 0.0, TableCursor<Real>{table}, histogram);
  if (!is_zero(left_over)) place_left_over<Real>(stream, to_real(left_over), TableCursor<Real>{table}, histogram);
}

/// Walks up the pmf of a Poisson or negative binomial law: p(x+1) / p(x) = (intercept + slope x) / (x + 1).
template <class Real, bool kPoisson>
struct RatioCursor {
  Real intercept;
  Real slope;
  Real pmf;
  Real owned = patterns_owned(pmf);  ///< by the values so far
  Real cdf = pmf;
  Real per_left_over = 0.0;  ///< 1 / the number of patterns that no value owns
  int x = 0;

  [[nodiscard]] POISSONITY_FN int value() const { return x; }
  [[nodiscard]] POISSONITY_FN WordOf<Real> limit() const { return half_limit(to_word(Real(owned - kPatterns / 2))); }
  /// Beyond the median the pmf falls, so once a value owns no pattern, no later value does.
  /// Going further is harmless, so vector lanes test for the end only at every fourth value.
  [[nodiscard]] POISSONITY_FN bool finished() const {
    return (kWidth<Real> == 1 || x % 4 == 3) && all(pmf * (kPatterns - 1) < 1.0 && cdf > 0.75);
  }
  // Scaled up by 2^-26, so that the last threshold reaches the highest word however the cdf rounds.
  [[nodiscard]] POISSONITY_FN Real threshold() const {
    return ((cdf * kPatterns - owned) * per_left_over + (0x1p-26 - 0.5)) * 0x1p32;
  }
  POISSONITY_FN void advance() {
    const Real rise = kPoisson ? intercept : intercept + slope * static_cast<double>(x);
    pmf = pmf * (rise * reciprocal(++x));
    cdf = cdf + pmf;
    owned = owned + patterns_owned(pmf);
  }
};

template <class Real, class Cursor, class Histogram>
POISSONITY_FN void scan_ratios(const Stream<Real>& stream, int n, MaskOf<Real> wanted, Cursor first,
                               Histogram& histogram) {
  const WordOf<Real> left_over = scan_halves(stream, n, wanted, first, histogram);
  if (is_zero(left_over)) return;
  Cursor last = first;
  POISSONITY_ROLLED
  while (!last.finished()) last.advance();
  // The same bits either way, but on a GPU a division calls a subroutine, for which there are no registers.
  if constexpr (kOnCudaThreads) {
    first.per_left_over = reciprocal(static_cast<int>(kPatterns - last.owned));
  } else {
    first.per_left_over = 1.0 / (kPatterns - last.owned);
  }
  place_left_over<Real>(stream, select(wanted, to_real(left_over), Real(0.0)), first, histogram);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
