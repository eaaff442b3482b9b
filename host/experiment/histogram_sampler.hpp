// Draws histograms on the host, one at a time. They are the samples that every back end evaluates.
#pragma once

#include <vector>

#include "kernels/work.hpp"

namespace poissonity {

class HistogramSampler {
 public:
  using Member = kernels::Member<double>;
  struct Drawn {
    std::vector<double> pairs;  ///< (value, frequency), with values rising
    double capped = 0;
    kernels::Parameters<double> fit{};  ///< if the range refits
    Member member{};                    ///< the same, under a family
  };

  Drawn sample(const kernels::SampleRange& range, std::uint64_t item);
  /// The warp-speed replicate of that sample. It has no pairs if a family has no fit to it.
  Drawn replicate(const kernels::SampleRange& range, std::uint64_t item, const Drawn& parent);

 private:
  /// `draw_into(pairs, capacity)` is tried with more and more room.
  template <class DrawInto>
  Drawn draw(DrawInto draw_into);

  std::vector<double> memory_ = std::vector<double>(256);
};

}  // namespace poissonity
