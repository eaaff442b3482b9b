// The threshold scan: inversion for small samples of narrow laws. The random numbers below each value's threshold are
// counted, which gives the histogram with no search.
//
// Each observation first spends only 16 random bits. Value x owns floor(65535 p(x)) of their 65536 patterns.
// The few patterns that this rounding leaves over send an observation to a second draw, of 32 bits, from
// what rounding took from each value. The law is then exact to 2^-40, for half the bits and half the comparisons.
//
// A cursor walks a law's values: value(), advance(), and in the first draw limit(), owns_nothing_yet() and
// finished(), or in the second threshold(). The first draw may go a few values past the last.
#pragma once

#include "kernels/numbers/reciprocal.hpp"
#include "kernels/numbers/reproducible.hpp"
#include "kernels/sources/philox.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

constexpr double kPatterns = 65536;
constexpr std::int32_t kLimitOfNone = -32768;

template <class Real>
POISSONITY_FN Real patterns_owned(const Real& pmf) {
  return floor(Real(pmf * (kPatterns - 1)));
}

/// The 16-bit halves of up to `kQuads` quads of random words.
template <class Word, int kQuads>
class Halves {
 public:
  template <class Real>
  POISSONITY_FN Halves(const Stream<Real>& stream, int first_quad, int count) : quads_((count + 7) / 8) {
    for_each_quad([&](int i) {
      drawn_[i] = stream.quad(Purpose::halves, first_quad + i);
      if (8 * i + 8 > count) keep_first(count - 8 * i, drawn_[i]);
    });
  }

  /// Replaces each limit by the number of halves below it.
  template <int kLimits>
  POISSONITY_FN void count_below(Word (&limits)[kLimits]) const {
    Word below[kLimits];
    POISSONITY_UNROLL
    for (Word& count : below) count = 0;
    for_each_quad([&](int i) {
      POISSONITY_UNROLL
      for (const Word& word : drawn_[i].words) {
        POISSONITY_UNROLL
        for (int c = 0; c < kLimits; ++c) below[c] = count_halves_below(below[c], word, limits[c]);
      }
    });
    POISSONITY_UNROLL
    for (int c = 0; c < kLimits; ++c) limits[c] = total_of_halves(below[c]);
  }

 private:
  POISSONITY_FN static void keep_first(int halves, Quad<Word>& quad) {
    constexpr std::int32_t kNeverBelow = 0x7FFF7FFF;
    POISSONITY_UNROLL
    for (int j = 0; j < 4; ++j) {
      Word& word = quad.words[j];
      if (halves < 2 * j + 2) word = halves == 2 * j + 1 ? with_high_half(word, kNeverBelow) : Word(kNeverBelow);
    }
  }

  template <class Visit>
  POISSONITY_FN void for_each_quad(Visit visit) const {
    if constexpr (kOnCudaThreads) {
      // Only constant indices keep an array in a GPU's registers.
      POISSONITY_UNROLL
      for (int i = 0; i < kQuads; ++i) {
        if (i > 0 && i == quads_) break;
        visit(i);
      }
    } else {
      for (int i = 0; i < quads_; ++i) visit(i);
    }
  }

  Quad<Word> drawn_[kQuads];
  int quads_;
};

/// The first draw. Returns how many observations it left over.
template <class Real, class Cursor, class Histogram>
POISSONITY_FN WordOf<Real> scan_halves(const Stream<Real>& stream, int n, MaskOf<Real> wanted, Cursor first,
                                       Histogram& histogram) {
  using Word = WordOf<Real>;
  // A CPU holds the words in its cache, and several cells share each load. A GPU thread holds them in registers, and
  // has room for many only in a kernel with no other sampler.
  constexpr int kQuads = !kOnCudaThreads ? 64 : (requires { Histogram::kIsOnlyScanned; } ? 8 : 1);
  constexpr int kCells = kWidth<Real> == 1 ? 1 : 3;
  POISSONITY_ROLLED
  while (kQuads > 1 && first.owns_nothing_yet()) first.advance();
  Word left_over = 0;
  POISSONITY_ROLLED
  for (int start = 0; start < n; start += 8 * kQuads) {
    const int count = n - start < 8 * kQuads ? n - start : 8 * kQuads;
    const Halves<Word, kQuads> halves(stream, start / 8, count);
    Word placed = 0;
    Cursor cells = first;
    POISSONITY_ROLLED
    do {
      Word counts[kCells];
      int values[kCells];
      POISSONITY_UNROLL
      for (int c = 0; c < kCells; ++c) {
        if (c > 0) cells.advance();
        counts[c] = cells.limit();
        values[c] = cells.value();
      }
      halves.count_below(counts);
      POISSONITY_UNROLL
      for (int c = 0; c < kCells; ++c) {
        histogram.add_words(values[c], Word(counts[c] - placed), wanted);
        placed = counts[c];
      }
      if (is_zero(Word(Word(count) - placed))) break;
      cells.advance();
    } while (!cells.finished());
    left_over = left_over + (Word(count) - placed);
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
  [[nodiscard]] POISSONITY_FN int value() const { return table.values[at_most(table.size)]; }
  [[nodiscard]] POISSONITY_FN WordOf<Real> limit() const {
    return half_limit(WordOf<Real>(table.limits[at_most(table.limit_count)]));
  }
  [[nodiscard]] POISSONITY_FN bool owns_nothing_yet() const { return table.limits[index] == kLimitOfNone; }
  [[nodiscard]] POISSONITY_FN bool finished() const { return index >= table.limit_count; }
  [[nodiscard]] POISSONITY_FN double threshold() const { return table.left_over_thresholds[index]; }
  POISSONITY_FN void advance() { ++index; }

 private:
  [[nodiscard]] POISSONITY_FN int at_most(int size) const {
    return kWidth<Real> == 1 || index < size ? index : size - 1;
  }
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
  [[nodiscard]] POISSONITY_FN bool finished() const { return all(pmf * (kPatterns - 1) < 1.0 && cdf > 0.75); }
  [[nodiscard]] POISSONITY_FN bool owns_nothing_yet() const { return all(owned == 0.0); }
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
POISSONITY_FN void place_left_over_by_ratios(const Stream<Real>& stream, const Real& left_over, Cursor first,
                                             Histogram& histogram) {
  Cursor last = first;
  POISSONITY_ROLLED
  while (!last.finished()) last.advance();
  // The same bits either way, but on a GPU a division calls a subroutine, for which there are no registers.
  if constexpr (kOnCudaThreads) {
    first.per_left_over = reciprocal(static_cast<int>(kPatterns - last.owned));
  } else {
    first.per_left_over = 1.0 / (kPatterns - last.owned);
  }
  place_left_over<Real>(stream, left_over, first, histogram);
}

template <class Real, class Cursor, class Histogram>
POISSONITY_FN void scan_ratios(const Stream<Real>& stream, int n, MaskOf<Real> wanted, const Cursor& first,
                               Histogram& histogram) {
  const WordOf<Real> left_over = scan_halves(stream, n, wanted, first, histogram);
  if (!is_zero(left_over))
    place_left_over_by_ratios(stream, select(wanted, to_real(left_over), Real(0.0)), first, histogram);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
