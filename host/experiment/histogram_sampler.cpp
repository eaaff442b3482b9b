#include "host/experiment/histogram_sampler.hpp"

#include "kernels/models/models.hpp"
#include "kernels/simd/sparse_path.hpp"

namespace poissonity {

template <class DrawInto>
HistogramSampler::Drawn HistogramSampler::draw(DrawInto draw_into) {
  for (;; memory_.resize(4 * memory_.size())) {
    const kernels::SparseSample drawn = draw_into(memory_.data(), static_cast<int>(memory_.size() / 2));
    if (drawn.rows >= 0) return {{memory_.begin(), memory_.begin() + 2L * drawn.rows}, drawn.capped, drawn.fit};
  }
}

HistogramSampler::Drawn HistogramSampler::sample(const kernels::SampleRange& range, std::uint64_t item) {
  const bool is_plain = range.by_class.source == kernels::ClassSource::none;
  Drawn drawn = draw([&](double* pairs, int capacity) {
    return is_plain ? kernels::draw_sparse(range, range.source, range.key, item, range.refits, pairs, capacity)
                    : kernels::draw_sparse_under_family(range, item, nullptr, pairs, capacity);
  });
  if (!is_plain && range.refits) {
    drawn.member = kernels::evaluate_sparse_under_family(drawn.pairs.data(), static_cast<int>(drawn.pairs.size() / 2),
                                                         range.n, range.by_class.null, {}, nullptr, 0);
  }
  return drawn;
}

HistogramSampler::Drawn HistogramSampler::replicate(const kernels::SampleRange& range, std::uint64_t item,
                                                    const Drawn& parent) {
  return draw([&](double* pairs, int capacity) {
    return range.by_class.source == kernels::ClassSource::none
               ? kernels::draw_sparse(range, kernels::source_of(range.refit, parent.fit), range.refit_key, item, false,
                                      pairs, capacity)
               : kernels::draw_sparse_under_family(range, item, &parent.member, pairs, capacity);
  });
}

}  // namespace poissonity
