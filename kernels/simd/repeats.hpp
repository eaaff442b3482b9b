// Small samples of small counts have few likely histograms, so most of a long run has been evaluated before.
// A value depends on its own histogram alone, so taking it from this table changes no bit of any result.
#pragma once

#include <cstddef>
#include <cstring>

#include "kernels/simd/engine.hpp"
#include "kernels/simd/histogram_code.hpp"
#include "kernels/simd/transpose.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// An entry is a histogram's code and then a value for each column of the battery.
///
/// Software pipeline: prefetch the hash index, then the entry, then copy. Samples that miss at the first slot of
/// their hash are listed, and settle() finds or makes their entries.
class Repeats {
 public:
  using Real = LaneReal;
  static constexpr int kLanes = kWidth<Real>;
  static constexpr int kWords = HistogramCode::kWords;

  Repeats(RepeatTable* table, const Battery& battery, double n, std::size_t stride)
      : table_(table), battery_(battery), code_(n), stride_(stride) {}

  /// Queues these samples, whose values are written later. False if they have no code, or there is no table.
  POISSONITY_FN bool defer(const LaneHistograms& histogram, double* values) {
    Real words[kWords];
    if (table_ == nullptr || any(histogram.overflowed()) || !code_.pack(histogram.view(), words)) return false;
    Group& group = groups_[taken_++ % kUnderWay];
    group.values = values;
    store(words[0], group.words[0]);
    store(words[1], group.words[1]);
    advance(2);
    const std::uint16_t* index = table_->index;
    POISSONITY_UNROLL
    for (int i = 0; i < kLanes; ++i) {
      group.slots[i] = slot_of(group.words[0][i], group.words[1][i]);
      __builtin_prefetch(index + group.slots[i]);
    }
    return true;
  }

  /// Whether settle() must come before the next group and its replicates.
  [[nodiscard]] bool crowded() const { return listed_ + kUnderWay * kLanes > RepeatTable::kMostListed; }

  /// Writes the values of all queued samples. `evaluate(put)` must call put(column, lanes) for the histograms that it
  /// is given.
  template <class Evaluate>
  void settle(LaneHistograms& histogram, Evaluate evaluate) {
    if (taken_ == 0) return;
    advance(0);
    const int known = table_->size;
    for (int i = 0; i < listed_; ++i) {
      list_[i].entry = find_or_add(list_[i].words[0], list_[i].words[1]);
      __builtin_prefetch(list_[i].entry + table_->entry_size - 1);
    }
    for (int first = known; first < table_->size; first += kLanes) fill_entries(first, histogram, evaluate);
    for (int column = 0; column < battery_.size; ++column) {
      const std::size_t offset = offset_of(column);
      for (int i = 0; i < listed_; ++i) list_[i].values[offset] = list_[i].entry[kWords + column];
    }
    table_->sought += static_cast<int>(taken_) * kLanes;
    table_->missed += table_->size - known;
    taken_ = guessed_ = copied_ = 0;
    listed_ = 0;
    if (table_->size + RepeatTable::kMostListed > table_->capacity) forget_rare_entries();
  }

 private:
  static constexpr int kUnderWay = 4;

  struct alignas(64) Group {
    double words[kWords][kLanes];
    const double* entries[kLanes];
    std::uint32_t slots[kLanes];
    double* values;
  };
  struct Listed {
    double words[kWords];
    double* values;
    const double* entry;
  };

  POISSONITY_FN static std::uint32_t slot_of(double low, double high) {
    const auto second = __builtin_bit_cast(std::uint64_t, high);
    const std::uint64_t both = __builtin_bit_cast(std::uint64_t, low) + (second << 27U | second >> 37U);
    return static_cast<std::uint32_t>(both * 0x9E3779B97F4A7C15U >> (64U - RepeatTable::kIndexBits));
  }
  [[nodiscard]] POISSONITY_FN double* entry(int number) const {
    return table_->entries + static_cast<std::ptrdiff_t>(number) * table_->entry_size;
  }
  [[nodiscard]] POISSONITY_FN std::size_t offset_of(int column) const {
    return static_cast<std::size_t>(battery_.columns[column].position) * stride_;
  }

  /// Advances the pipeline until at most `left` groups are in it.
  [[gnu::noinline, gnu::flatten]] void advance(unsigned left) {
    while (guessed_ + left / 2 < taken_) guess_entries(groups_[guessed_++ % kUnderWay]);
    while (copied_ + left < taken_) copy_out(groups_[copied_++ % kUnderWay]);
  }

  POISSONITY_FN void guess_entries(Group& group) const {
    const std::uint16_t* index = table_->index;
    const double* entries = table_->entries;
    const std::ptrdiff_t size = table_->entry_size;
    POISSONITY_UNROLL
    for (int i = 0; i < kLanes; ++i) {
      const double* guess = entries + index[group.slots[i]] * size;
      __builtin_prefetch(guess);
      __builtin_prefetch(guess + size - 1);
      group.entries[i] = guess;
    }
  }

  POISSONITY_FN void copy_out(const Group& group) {
    alignas(64) double found[kWords + 1][kLanes];
    for (int at = 0; at < kWords + battery_.size; at += kTile) {
      double* columns[kTile];
      POISSONITY_UNROLL
      for (int c = 0; c < kTile; ++c) {
        const int column = at + c - kWords;
        columns[c] =
            column < 0 ? found[at + c] : (column < battery_.size ? group.values + offset_of(column) : found[kWords]);
      }
      POISSONITY_UNROLL
      for (int lane = 0; lane < kLanes; lane += kTile) transpose_tile(group.entries + lane, at, columns, lane);
    }
    Real words[kWords][2];
    POISSONITY_UNROLL
    for (int word = 0; word < kWords; ++word) {
      load(words[word][0], found[word]);
      load(words[word][1], group.words[word]);
    }
    unsigned wrong = lane_bits(words[0][0] != words[0][1] || words[1][0] != words[1][1]);
    for (; wrong != 0; wrong &= wrong - 1) {
      const int i = __builtin_ctz(wrong);
      list_[listed_++] = {{group.words[0][i], group.words[1][i]}, group.values + i, nullptr};
    }
  }

  POISSONITY_FN const double* find_or_add(double low, double high) {
    std::uint32_t slot = slot_of(low, high);
    for (; table_->index[slot] != 0; slot = (slot + 1) % RepeatTable::kIndexSize) {
      if (const double* found = entry(table_->index[slot]); found[0] == low && found[1] == high) return found;
    }
    table_->index[slot] = static_cast<std::uint16_t>(table_->size);
    double* added = entry(table_->size++);
    added[0] = low;
    added[1] = high;
    return added;
  }

  template <class Evaluate>
  POISSONITY_FN void fill_entries(int first, LaneHistograms& histogram, Evaluate evaluate) {
    double* entries[kLanes];
    double codes[kWords][kLanes];
    for (int i = 0; i < kLanes; ++i) {
      entries[i] = entry(first + i < table_->size ? first + i : first);
      for (int word = 0; word < kWords; ++word) codes[word][i] = entries[i][word];
    }
    Real words[kWords];
    for (int word = 0; word < kWords; ++word) load(words[word], codes[word]);
    code_.unpack(words, histogram);
    evaluate([&](int column, const double* lanes) {
      POISSONITY_UNROLL
      for (int i = 0; i < kLanes; ++i) entries[i][kWords + column] = lanes[i];
    });
  }

  /// Eviction keeps the older half, which holds the likeliest histograms, unless those came from another law.
  void forget_rare_entries() {
    const int kept = table_->one_stream ? table_->size / 2 : 1;
    std::memset(table_->index, 0, RepeatTable::kIndexSize * sizeof *table_->index);
    table_->one_stream = true;
    for (table_->size = 1; table_->size < kept;) find_or_add(entry(table_->size)[0], entry(table_->size)[1]);
  }

  Group groups_[kUnderWay];
  Listed list_[RepeatTable::kMostListed];
  RepeatTable* table_;
  const Battery& battery_;
  HistogramCode code_;
  std::size_t stride_;
  unsigned taken_ = 0;
  unsigned guessed_ = 0;
  unsigned copied_ = 0;
  int listed_ = 0;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
