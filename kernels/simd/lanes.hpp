// The vocabulary of numbers/scalar.hpp for vector lanes, on Highway. One replicate runs in each lane.
//
// A `Words` is one register of 32-bit lanes, so a `Reals` is two registers of doubles. The pair also
// gives every recurrence two independent chains to overlap.
#pragma once

#include "kernels/numbers/scalar.hpp"

#if defined(POISSONITY_VECTOR)
// cmake/Highway.cmake chooses the target, and gives the whole file the features that Highway asks for.
#include <hwy/highway.h>
// This must follow highway.h.
#include <hwy/contrib/math/math-inl.h>

namespace poissonity::kernels::inline POISSONITY_ISA {

namespace hn = hwy::HWY_NAMESPACE;
using DoubleTag = hn::ScalableTag<double>;
using WordTag = hn::ScalableTag<std::int32_t>;
using HalfWordTag = hn::Half<WordTag>;
using BitsTag = hn::ScalableTag<std::uint64_t>;
constexpr int kHalfWidth = static_cast<int>(hn::MaxLanes(DoubleTag()));

// The registers are `mutable` because GCC keeps a const object in memory, unless it has such a member.
struct Masks {
  mutable hn::Mask<DoubleTag> low;
  mutable hn::Mask<DoubleTag> high;
};

struct Reals {
  mutable hn::Vec<DoubleTag> low;
  mutable hn::Vec<DoubleTag> high;
  Reals() = default;
  // A trivial copy would go through memory in narrower pieces, and stall the load that follows it.
  // NOLINTBEGIN(modernize-use-equals-default, bugprone-unhandled-self-assignment)
  POISSONITY_FN Reals(const Reals& other) : low(other.low), high(other.high) {}
  POISSONITY_FN Reals& operator=(const Reals& other) {
    low = other.low;
    high = other.high;
    return *this;
  }
  // NOLINTEND(modernize-use-equals-default, bugprone-unhandled-self-assignment)
  // NOLINTNEXTLINE(google-explicit-constructor): formulas mix lanes and constants freely
  POISSONITY_FN Reals(double value) : low(hn::Set(DoubleTag(), value)), high(low) {}
  POISSONITY_FN Reals(hn::Vec<DoubleTag> first, hn::Vec<DoubleTag> second) : low(first), high(second) {}
};

struct Words {
  mutable hn::Vec<WordTag> bits;
  Words() = default;
  POISSONITY_FN Words(std::int32_t value) : bits(hn::Set(WordTag(), value)) {}  // NOLINT(google-explicit-constructor)
  POISSONITY_FN explicit Words(hn::Vec<WordTag> vector) : bits(vector) {}
};

template <>
struct LaneTraits<Reals> {
  using Mask = Masks;
  using Word = Words;
  static constexpr int width = 2 * kHalfWidth;
};

#define POISSONITY_BINARY(Result, name, Operand, op)              \
  POISSONITY_FN Result name(const Operand& a, const Operand& b) { \
    return {hn::op(a.low, b.low), hn::op(a.high, b.high)};        \
  }
POISSONITY_BINARY(Reals, operator+, Reals, Add)
POISSONITY_BINARY(Reals, operator-, Reals, Sub)
POISSONITY_BINARY(Reals, operator*, Reals, Mul)
POISSONITY_BINARY(Reals, operator/, Reals, Div)
POISSONITY_BINARY(Reals, min, Reals, Min)
POISSONITY_BINARY(Reals, max, Reals, Max)
POISSONITY_BINARY(Masks, operator<, Reals, Lt)
POISSONITY_BINARY(Masks, operator<=, Reals, Le)
POISSONITY_BINARY(Masks, operator>, Reals, Gt)
POISSONITY_BINARY(Masks, operator>=, Reals, Ge)
POISSONITY_BINARY(Masks, operator==, Reals, Eq)
POISSONITY_BINARY(Masks, operator&&, Masks, And)
POISSONITY_BINARY(Masks, operator||, Masks, Or)
#undef POISSONITY_BINARY

POISSONITY_FN Masks operator!(const Masks& a) { return {hn::Not(a.low), hn::Not(a.high)}; }
POISSONITY_FN Masks operator!=(const Reals& a, const Reals& b) { return !(a == b); }
POISSONITY_FN bool any(const Masks& a) { return !hn::AllFalse(DoubleTag(), hn::Or(a.low, a.high)); }
POISSONITY_FN bool all(const Masks& a) { return hn::AllTrue(DoubleTag(), hn::And(a.low, a.high)); }
POISSONITY_FN Reals operator-(const Reals& a) { return {hn::Neg(a.low), hn::Neg(a.high)}; }
POISSONITY_FN Reals abs(const Reals& a) { return {hn::Abs(a.low), hn::Abs(a.high)}; }
POISSONITY_FN Reals floor(const Reals& a) { return {hn::Floor(a.low), hn::Floor(a.high)}; }
POISSONITY_FN Reals sqrt(const Reals& a) { return {hn::Sqrt(a.low), hn::Sqrt(a.high)}; }
POISSONITY_FN Reals narrow(const Reals& a) { return a; }
POISSONITY_FN hn::Vec<DoubleTag> blend(hn::Mask<DoubleTag> mask, hn::Vec<DoubleTag> yes, hn::Vec<DoubleTag> no) {
#if HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2 && !defined(__clang__)
  // GCC 12 would compare the mask with 0 once more.
  if (__builtin_constant_p(no.raw[0]) && __builtin_bit_cast(std::uint64_t, no.raw[0]) == 0)
    return hn::IfThenElseZero(mask, yes);
  if (!__builtin_constant_p(mask.raw[0])) {
    hn::Vec<DoubleTag> result;
    asm("vblendvpd %3, %2, %1, %0" : "=x"(result.raw) : "x"(no.raw), "xm"(yes.raw), "x"(mask.raw));
    return result;
  }
#endif
  return hn::IfThenElse(mask, yes, no);
}
POISSONITY_FN Reals select(const Masks& mask, const Reals& yes, const Reals& no) {
  return {blend(mask.low, yes.low, no.low), blend(mask.high, yes.high, no.high)};
}
POISSONITY_FN Reals mul_add(const Reals& a, const Reals& b, const Reals& c) {
  return {hn::MulAdd(a.low, b.low, c.low), hn::MulAdd(a.high, b.high, c.high)};
}

// Highway's functions are good to 4 ulp on finite results. The ends of their ranges are added here, and the NaN that
// one lane would give.
POISSONITY_FN Reals undefined_unless(const Masks& is_defined, const Reals& x) {
  const Masks is_not = !is_defined;
  return {hn::Or(x.low, hn::VecFromMask(DoubleTag(), is_not.low)),
          hn::Or(x.high, hn::VecFromMask(DoubleTag(), is_not.high))};
}
POISSONITY_FN Reals exp(const Reals& x) {
  const Reals bounded = min(x, 709.78);
  return select(x <= 709.78, {hn::Exp(DoubleTag(), bounded.low), hn::Exp(DoubleTag(), bounded.high)}, x + kInfinity);
}
POISSONITY_FN Reals expm1(const Reals& x) {
  const Reals bounded = min(x, 709.78);
  return select(x <= 709.78, {hn::Expm1(DoubleTag(), bounded.low), hn::Expm1(DoubleTag(), bounded.high)},
                x + kInfinity);
}
POISSONITY_FN Reals log(const Reals& x) {
  // Only 0 and infinity are their own doubles.
  return undefined_unless(
      x >= 0.0, select(x + x == x, (x - 1.0) * kInfinity, {hn::Log(DoubleTag(), x.low), hn::Log(DoubleTag(), x.high)}));
}
POISSONITY_FN Reals log1p(const Reals& x) {
  return undefined_unless(x >= -1.0, select(x == -1.0 || x == kInfinity, x * kInfinity,
                                            {hn::Log1p(DoubleTag(), x.low), hn::Log1p(DoubleTag(), x.high)}));
}

// Both move a whole number between the exponent field and the low bits of a double near 2^52.
POISSONITY_FN Reals power_of_two(const Reals& k) {
  const Reals biased = k + (0x1p52 + 1023);
  const auto raise = [](auto v) { return hn::BitCast(DoubleTag(), hn::ShiftLeft<52>(hn::BitCast(BitsTag(), v))); };
  return {raise(biased.low), raise(biased.high)};
}
POISSONITY_FN Reals binary_exponent(const Reals& x) {
  const auto lower = [](auto v) {
    const auto field = hn::BitCast(DoubleTag(), hn::ShiftRight<52>(hn::BitCast(BitsTag(), hn::Abs(v))));
    return hn::Or(field, hn::Set(DoubleTag(), 0x1p52));
  };
  return Reals(lower(x.low), lower(x.high)) - (0x1p52 + 1023);
}

POISSONITY_FN Reals mantissa(const Reals& x) {
  const auto strip = [](auto v) {
    return hn::Or(hn::AndNot(hn::Set(DoubleTag(), kInfinity), v), hn::Set(DoubleTag(), 1.0));
  };
  return {strip(x.low), strip(x.high)};
}

POISSONITY_FN void store(const Reals& x, double* to) {
  hn::StoreU(x.low, DoubleTag(), to);
  hn::StoreU(x.high, DoubleTag(), to + kHalfWidth);
}
POISSONITY_FN void load(Reals& x, const double* from) {
  x = {hn::LoadU(DoubleTag(), from), hn::LoadU(DoubleTag(), from + kHalfWidth)};
}

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
POISSONITY_FN hn::Vec<DoubleTag> compress(hn::Vec<DoubleTag> x, hn::Mask<DoubleTag> chosen) {
  return {_mm512_maskz_compress_pd(chosen.raw, x.raw)};
}
#else
/// For each mask, the 32-bit lanes of the chosen doubles. GCC copies Highway's own table to the stack on every call.
struct CompressionOrders {
  alignas(32) std::int32_t lanes[1 << kHalfWidth][2 * kHalfWidth]{};
  constexpr CompressionOrders() {
    for (int mask = 0; mask < 1 << kHalfWidth; ++mask) {
      for (int lane = 0, next = 0; lane < 2 * kHalfWidth; ++lane) {
        if ((mask >> (lane / 2) & 1) != 0) lanes[mask][next++] = lane;
      }
    }
  }
};
inline constexpr CompressionOrders kCompressionOrders{};

POISSONITY_FN hn::Vec<DoubleTag> compress(hn::Vec<DoubleTag> x, hn::Mask<DoubleTag> chosen) {
  std::uint8_t mask[8] = {};
  hn::StoreMaskBits(DoubleTag(), chosen, mask);
  const auto order = hn::SetTableIndices(WordTag(), kCompressionOrders.lanes[mask[0]]);
  return hn::BitCast(DoubleTag(), hn::TableLookupLanes(hn::BitCast(WordTag(), x), order));
}
#endif

/// Writes the chosen lanes side by side, and gives their end. It may write as far as a whole group would reach.
POISSONITY_FN double* store_where(const Masks& chosen, const Reals& x, double* to) {
  hn::StoreU(compress(x.low, chosen.low), DoubleTag(), to);
  to += hn::CountTrue(DoubleTag(), chosen.low);
  hn::StoreU(compress(x.high, chosen.high), DoubleTag(), to);
  return to + hn::CountTrue(DoubleTag(), chosen.high);
}

/// Counts the lanes in which conditions hold.
class Tally {
 public:
  POISSONITY_FN void add(const Masks& holds) {
    // A true lane is all ones, which is -1.
    counts_ = hn::Sub(counts_, hn::Add(hn::BitCast(BitsTag(), hn::VecFromMask(DoubleTag(), holds.low)),
                                       hn::BitCast(BitsTag(), hn::VecFromMask(DoubleTag(), holds.high))));
  }
  [[nodiscard]] POISSONITY_FN std::size_t total() const { return hn::GetLane(hn::SumOfLanes(BitsTag(), counts_)); }

 private:
  hn::Vec<BitsTag> counts_ = hn::Zero(BitsTag());
};

POISSONITY_FN double lowest_lane(const Reals& x) {
  return hn::GetLane(hn::MinOfLanes(DoubleTag(), hn::Min(x.low, x.high)));
}
POISSONITY_FN double highest_lane(const Reals& x) {
  return hn::GetLane(hn::MaxOfLanes(DoubleTag(), hn::Max(x.low, x.high)));
}
/// Bit i is set if lane i is.
POISSONITY_FN unsigned lane_bits(const Masks& mask) {
  std::uint8_t low[8] = {};
  std::uint8_t high[8] = {};
  hn::StoreMaskBits(DoubleTag(), mask.low, low);
  hn::StoreMaskBits(DoubleTag(), mask.high, high);
  return low[0] | static_cast<unsigned>(high[0]) << static_cast<unsigned>(kHalfWidth);
}

POISSONITY_FN Words operator+(const Words& a, const Words& b) { return Words(hn::Add(a.bits, b.bits)); }
POISSONITY_FN Words operator-(const Words& a, const Words& b) { return Words(hn::Sub(a.bits, b.bits)); }
POISSONITY_FN Words operator>>(const Words& a, int places) { return Words(hn::ShiftRightSame(a.bits, places)); }
POISSONITY_FN bool is_zero(const Words& a) { return hn::AllTrue(WordTag(), hn::Eq(a.bits, hn::Zero(WordTag()))); }
POISSONITY_FN Reals to_real(const Words& a) {
  return {hn::PromoteTo(DoubleTag(), hn::LowerHalf(HalfWordTag(), a.bits)),
          hn::PromoteTo(DoubleTag(), hn::UpperHalf(HalfWordTag(), a.bits))};
}
POISSONITY_FN Words to_word(const Reals& x) {
  // Near this number a double holds a whole number in its low bits.
  const Reals near = x + 0x1.8p52;
  return Words(hn::ConcatEven(WordTag(), hn::BitCast(WordTag(), near.high), hn::BitCast(WordTag(), near.low)));
}

POISSONITY_FN Words with_high_half(const Words& word, const Words& from) {
  const auto low_bits = hn::Set(WordTag(), 0xFFFF);
  return Words(hn::Or(hn::And(low_bits, word.bits), hn::AndNot(low_bits, from.bits)));
}
POISSONITY_FN Words half_limit(const Words& limit) {
  return with_high_half(limit, Words(hn::ShiftLeft<16>(limit.bits)));
}
POISSONITY_FN Words total_of_halves(const Words& count) { return with_high_half(count + (count >> 16), 0); }
POISSONITY_FN Words count_halves_below(const Words& count, const Words& word, const Words& limit) {
  const hn::ScalableTag<std::int16_t> tag;
  const auto below = hn::Lt(hn::BitCast(tag, word.bits), hn::BitCast(tag, limit.bits));
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  // One masked addition, which Highway has no name for. From the intrinsic GCC would make two extra copies.
  __m512i sum = count.bits.raw;
  asm("vpaddw %1, %0, %0%{%2%}" : "+v"(sum) : "v"(_mm512_set1_epi16(1)), "Yk"(below.raw));
  return Words(hn::Vec<WordTag>{sum});
#else
  return Words(hn::BitCast(WordTag(), hn::Sub(hn::BitCast(tag, count.bits), hn::VecFromMask(tag, below))));
#endif
}

POISSONITY_FN Reals quotient(const Reals& a, const Reals& b) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  // A 14-bit estimate and two Newton steps take a third of the time of a division.
  const Reals estimate(hn::Vec<DoubleTag>{_mm512_maskz_rcp14_pd(0xFF, b.low.raw)},
                       hn::Vec<DoubleTag>{_mm512_maskz_rcp14_pd(0xFF, b.high.raw)});
  const Reals error = mul_add(-b, estimate, 1.0);
  const Reals closer = mul_add(estimate, error, estimate) * a;
  return mul_add(closer, error * error, closer);
#else
  return a / b;
#endif
}

using LaneReal = Reals;

}  // namespace poissonity::kernels::inline POISSONITY_ISA

#else

namespace poissonity::kernels::inline POISSONITY_ISA {

using LaneReal = double;

POISSONITY_FN double* store_where(bool chosen, double x, double* to) {
  *to = x;
  return to + (chosen ? 1 : 0);
}

class Tally {
 public:
  POISSONITY_FN void add(bool holds) { count_ += holds ? 1 : 0; }
  [[nodiscard]] POISSONITY_FN std::size_t total() const { return count_; }

 private:
  std::size_t count_ = 0;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA

#endif
