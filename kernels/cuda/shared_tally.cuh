// One thread's histogram in its block's shared memory.
#pragma once

#include <cstddef>

#include "kernels/cuda/launch.hpp"
#include "kernels/numbers/scalar.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// Word w of thread t is at w x kThreadsPerBlock + t. A thread so stays in bank t mod 32 whichever
/// cell it touches, and no access can conflict.
class SharedTally {
 public:
  POISSONITY_FN SharedTally(std::uint32_t* own_first_word, int words, double n, int base)
      : words_(own_first_word), packing_(cuda::packing_for(n)), capacity_(words << packing_), base_(base) {
    POISSONITY_ROLLED
    for (int w = 0; w < words; ++w) words_[static_cast<std::ptrdiff_t>(w) * cuda::kThreadsPerBlock] = 0;
  }

  [[nodiscard]] POISSONITY_FN bool overflowed() const { return capacity_ == 0; }
  [[nodiscard]] POISSONITY_FN int rows() const { return rows_; }
  [[nodiscard]] POISSONITY_FN double value(int row) const { return base_ + row; }
  [[nodiscard]] POISSONITY_FN double count(int row) const { return whole_count(row); }
  POISSONITY_FN int next_count(int x, int& /*row*/) const {
    return x >= base_ && x < base_ + rows_ ? whole_count(x - base_) : 0;
  }

  POISSONITY_FN void add_words(int x, int amount, bool wanted) {
    if (!wanted || amount == 0) return;
    const int row = x - base_;
    if (row < 0 || row >= capacity_) {
      capacity_ = 0;
      return;
    }
    word(row) += static_cast<std::uint32_t>(amount) << shift(row);
    rows_ = row < rows_ ? rows_ : row + 1;
  }
  POISSONITY_FN void add(double x, double amount) {
    add_words(static_cast<int>(min(x, 2e9)), static_cast<int>(amount), true);
  }
  POISSONITY_FN void add_row(double x, double amount) { add(x, amount); }

 private:
  [[nodiscard]] POISSONITY_FN std::uint32_t& word(int row) const {
    return words_[static_cast<std::ptrdiff_t>(row >> packing_) * cuda::kThreadsPerBlock];
  }
  [[nodiscard]] POISSONITY_FN unsigned shift(int row) const {
    return (static_cast<unsigned>(row) << (5 - packing_)) & 31U;
  }
  [[nodiscard]] POISSONITY_FN int whole_count(int row) const {
    return static_cast<int>((word(row) >> shift(row)) & (0xffffffffU >> (32 - (32 >> packing_))));
  }

  std::uint32_t* words_;
  int packing_;
  int capacity_;
  int base_;
  int rows_ = 0;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
