// A multiset of values, run-length encoded.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace poissonity {

/// An atom of thousands of tied values takes one entry.
class Runs {
 public:
  struct Run {
    double value = 0;
    std::uint64_t count = 0;
    template <class Archive>
    void fields(Archive& archive) {
      archive(value, count);
    }
  };

  void add(std::span<const double> values);
  void add(const Runs& other);
  /// Each value once, falling.
  const std::vector<Run>& sorted();
  /// The value of this rank from the top, counting from 1, if there are so many.
  [[nodiscard]] std::optional<double> at_rank(std::uint64_t rank) const;
  [[nodiscard]] std::uint64_t count_above(double threshold) const;
  /// Drops what lies outside [low, high], and returns how many values lay above.
  std::uint64_t narrow(double low, double high);

  template <class Rounding>
  void round_down(Rounding rounding) {
    for (Run& run : runs_) run.value = rounding(run.value);
    sorted_size_ = 0;
  }

  template <class Archive>
  void fields(Archive& archive) {
    archive(runs_);
  }

 private:
  void compact_if_grown();

  std::vector<Run> runs_;
  std::size_t sorted_size_ = 0;  ///< the length of the part already in order
};

}  // namespace poissonity
