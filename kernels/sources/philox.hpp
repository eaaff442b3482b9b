// Philox4x32-10 (Salmon et al. 2011), and the layout of its counter. CUDA kernels call cuRAND's.
#pragma once

#include "kernels/simd/lanes.hpp"
#include "kernels/work.hpp"

#if defined(__CUDACC__) || defined(POISSONITY_CUDA_SHIM)
#include <curand_philox4x32_x.h>
#endif

namespace poissonity::kernels::inline POISSONITY_ISA {

#if defined(__CUDACC__) || defined(POISSONITY_CUDA_SHIM)
constexpr bool kOnCudaThreads = true;
#else
constexpr bool kOnCudaThreads = false;
#endif

/// One Philox counter or output in each lane. Random words are read as signed numbers, which every instruction set
/// compares.
template <class Word>
struct Quad {
  Word words[4];
};

constexpr std::uint32_t kPhiloxMultiplier0 = 0xD2511F53U;
constexpr std::uint32_t kPhiloxMultiplier1 = 0xCD9E8D57U;
constexpr std::uint32_t kPhiloxKeyStep0 = 0x9E3779B9U;
constexpr std::uint32_t kPhiloxKeyStep1 = 0xBB67AE85U;
constexpr int kPhiloxRounds = 10;

POISSONITY_FN Quad<std::int32_t> philox(const Quad<std::int32_t>& counter, StreamKey key) {
  auto x0 = static_cast<std::uint32_t>(counter.words[0]);
  auto x1 = static_cast<std::uint32_t>(counter.words[1]);
  auto x2 = static_cast<std::uint32_t>(counter.words[2]);
  auto x3 = static_cast<std::uint32_t>(counter.words[3]);
#if defined(__CUDA_ARCH__) || defined(POISSONITY_CUDA_SHIM)
  const uint4 bits = curand_Philox4x32_10(uint4{x0, x1, x2, x3}, uint2{key.low, key.high});
  x0 = bits.x, x1 = bits.y, x2 = bits.z, x3 = bits.w;
#else
  POISSONITY_UNROLL
  for (int round = 0; round < kPhiloxRounds; ++round) {
    const std::uint64_t product0 = std::uint64_t{kPhiloxMultiplier0} * x0;
    const std::uint64_t product1 = std::uint64_t{kPhiloxMultiplier1} * x2;
    x0 = static_cast<std::uint32_t>(product1 >> 32U) ^ x1 ^ key.low;
    x1 = static_cast<std::uint32_t>(product1);
    x2 = static_cast<std::uint32_t>(product0 >> 32U) ^ x3 ^ key.high;
    x3 = static_cast<std::uint32_t>(product0);
    key.low += kPhiloxKeyStep0;
    key.high += kPhiloxKeyStep1;
  }
#endif
  return {{static_cast<std::int32_t>(x0), static_cast<std::int32_t>(x1), static_cast<std::int32_t>(x2),
           static_cast<std::int32_t>(x3)}};
}

POISSONITY_FN void number_lanes(std::int32_t& word, std::uint32_t first) { word = static_cast<std::int32_t>(first); }

#if defined(POISSONITY_VECTOR)
POISSONITY_FN void number_lanes(Words& word, std::uint32_t first) {
  word = Words(hn::Add(hn::Iota(WordTag(), 0), hn::Set(WordTag(), static_cast<std::int32_t>(first))));
}

// Even and odd lanes run apart in 64-bit slots, where a widening multiply leaves both halves in place.
// Words 0 and 1 of the counter must be the same in every lane.
POISSONITY_FN Quad<Words> philox(const Quad<Words>& counter, StreamKey key) {
  const hn::ScalableTag<std::uint32_t> tag;
  using Bits = hn::Vec<hn::ScalableTag<std::uint32_t>>;
  const auto high_half = [&](Bits v) { return hn::BitCast(tag, hn::ShiftRight<32>(hn::BitCast(BitsTag(), v))); };
  const auto times = [&](Bits v, std::uint32_t factor) {
    return hn::BitCast(tag, hn::MulEven(v, hn::Set(tag, factor)));
  };
  const auto mix = [&]([[maybe_unused]] int round, Bits product, Bits word, std::uint32_t key_word) {
#if HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2
    Bits keyed = hn::Xor(word, hn::Set(tag, key_word));
    // GCC would make the key wait for the product. The first rounds it may lift out of a loop instead.
    if (round > 2) asm("" : "+x"(keyed.raw));
    return hn::Xor(product, keyed);
#else
    return hn::Xor3(product, word, hn::Set(tag, key_word));
#endif
  };
  Bits x[2][4];
  POISSONITY_UNROLL
  for (int i = 0; i < 4; ++i) {
    x[0][i] = hn::BitCast(tag, counter.words[i].bits);
    x[1][i] = i < 2 ? x[0][i] : high_half(x[0][i]);
  }
  POISSONITY_UNROLL
  for (int round = 1; round < kPhiloxRounds; ++round) {
    POISSONITY_UNROLL
    for (auto& half : x) {
      const Bits product0 = times(half[0], kPhiloxMultiplier0);
      const Bits product1 = times(half[2], kPhiloxMultiplier1);
      half[0] = mix(round, high_half(product1), half[1], key.low);
      half[1] = product1;
      half[2] = mix(round, high_half(product0), half[3], key.high);
      half[3] = product0;
    }
    key.low += kPhiloxKeyStep0;
    key.high += kPhiloxKeyStep1;
  }
  // The last round joins the lanes first, which saves half of its work.
  const auto lows = [](Bits even, Bits odd) { return hn::OddEven(hn::Shuffle2301(odd), even); };
  Quad<Words> result;
  POISSONITY_UNROLL
  for (int i = 0; i < 4; i += 2) {
    Bits even = times(x[0][2 - i], i == 0 ? kPhiloxMultiplier1 : kPhiloxMultiplier0);
    Bits odd = times(x[1][2 - i], i == 0 ? kPhiloxMultiplier1 : kPhiloxMultiplier0);
    Bits mixed = hn::Xor3(hn::OddEven(odd, hn::Shuffle2301(even)), lows(x[0][i + 1], x[1][i + 1]),
                          hn::Set(tag, i == 0 ? key.low : key.high));
    result.words[i] = Words(hn::BitCast(WordTag(), mixed));
    result.words[i + 1] = Words(hn::BitCast(WordTag(), lows(even, odd)));
  }
  return result;
}
#endif

/// What a quad of random words is for. No two purposes share a quad.
enum class Purpose : std::uint8_t { words, cell, count, rate, component, event, unit, halves };

/// The random numbers of one sample in each lane. The counter holds
///   word 0: the position (an observation, a cell, or a group of observations)
///   word 1: bits 32-39 of the sample number, bits 32-39 of the replicate, the purpose, the attempt
///   word 2: bits 0-31 of the sample number
///   word 3: bits 0-31 of the replicate
template <class Real>
class Stream {
 public:
  using Word = WordOf<Real>;

  /// Lane i gets item `item + i` of the range's numbering; `item` is a multiple of the lane count.
  POISSONITY_FN Stream(const SampleRange& range, StreamKey key, std::uint64_t item) : key_(key) {
    const std::uint64_t sample = range.of_replicates ? range.parent : item;
    const std::uint64_t replicate = range.of_replicates ? item : 0;
    high_bits_ = static_cast<std::uint32_t>((sample >> 32U) << 24U | (replicate >> 32U) << 16U);
    Word numbered{};
    number_lanes(numbered, static_cast<std::uint32_t>(item));
    sample_ = range.of_replicates ? Word(static_cast<std::int32_t>(sample)) : numbered;
    replicate_ = range.of_replicates ? numbered : Word(0);
  }

  [[nodiscard]] POISSONITY_FN Quad<Word> quad(Purpose purpose, int position, int attempt = 0) const {
    // 13 bits of attempts: every rejection loop accepts at least half of its proposals.
    const std::uint32_t label = static_cast<std::uint32_t>(purpose) << 13U | static_cast<std::uint32_t>(attempt);
    return philox(
        Quad<Word>{{Word(position), Word(static_cast<std::int32_t>(high_bits_ | label)), sample_, replicate_}}, key_);
  }

  /// The number of the first lane's sample, if it is below 2^31.
  [[nodiscard]] POISSONITY_FN double first_sample() const { return lowest_lane(Real(to_real(sample_))); }

  /// An independent stream for part `index` of the same sample.
  [[nodiscard]] POISSONITY_FN Stream part(int index) const {
    Stream other = *this;
    other.key_.high += static_cast<std::uint32_t>(index);
    return other;
  }

 private:
  StreamKey key_;
  std::uint32_t high_bits_;
  Word sample_;
  Word replicate_;
};

/// Uniform number `index` (0 or 1) of a quad: 52 random bits, strictly between 0 and 1.
template <class Word>
POISSONITY_FN auto uniform(const Quad<Word>& quad, int index) {
  return (to_real(quad.words[2 * index]) * 0x1p20 + to_real(quad.words[2 * index + 1] >> 12) +
          (0x1p51 + 0x1p19 + 0.5)) *
         0x1p-52;
}

/// The highest word that falls within a cumulative probability.
template <class Real>
POISSONITY_FN WordOf<Real> threshold_of(const Real& cdf) {
  return to_word(min(floor(Real(cdf * 0x1p32)), Real(0x1p32 - 1)) - 0x1p31);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
