#include "host/experiment/histogram_sampler.hpp"

#include "kernels/models/models.hpp"
#include "kernels/simd/sparse_path.hpp"

namespace poissonity {

HistogramSampler::Drawn HistogramSampler::sample(const kernels::SampleRange& range, std::uint64_t item) {
  return draw(range, range.source, range.key, item, range.refits);
}

HistogramSampler::Drawn HistogramSampler::replicate(const kernels::SampleRange& range, std::uint64_t item,
                                                    const Drawn& parent) {
  return draw(range, kernels::source_of(range.refit, parent.fit), range.refit_key, item, false);
}

HistogramSampler::Drawn HistogramSampler::draw(const kernels::SampleRange& range, const kernels::Source& source,
                                               kernels::StreamKey key, std::uint64_t item, bool refits) {
  for (;; memory_.resize(4 * memory_.size())) {
    const auto drawn =
        kernels::draw_sparse(range, source, key, item, refits, memory_.data(), static_cast<int>(memory_.size() / 2));
    if (drawn.rows >= 0) return {{memory_.begin(), memory_.begin() + 2L * drawn.rows}, drawn.capped, drawn.fit};
  }
}

}  // namespace poissonity
