// Draws histograms on the host, one at a time. They are the samples that every back end evaluates.
#pragma once

#include <vector>

#include "kernels/work.hpp"

namespace poissonity {

class HistogramSampler {
 public:
  struct Drawn {
    std::vector<double> pairs;  ///< (value, frequency), with values rising
    double capped = 0;
    kernels::Parameters<double> fit{};  ///< if the range refits
  };

  Drawn sample(const kernels::SampleRange& range, std::uint64_t item);
  /// The warp-speed replicate of that sample.
  Drawn replicate(const kernels::SampleRange& range, std::uint64_t item, const Drawn& parent);

 private:
  Drawn draw(const kernels::SampleRange& range, const kernels::Source& source, kernels::StreamKey key,
             std::uint64_t item, bool refits);

  std::vector<double> memory_ = std::vector<double>(256);
};

}  // namespace poissonity
