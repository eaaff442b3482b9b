// One sample of a range that is tested under a family, as a sparse histogram.
#pragma once

#include "kernels/data/sparse_histogram.hpp"
#include "kernels/sources/by_class.hpp"
#include "kernels/sources/histograms.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// The range's sample `item`, or with `parent` the warp-speed replicate from that fit.
POISSONITY_OUTLINED void draw_under_family(const SampleRange& range, std::uint64_t item, const Member<double>* parent,
                                           SparseHistogram& histogram) {
  const ClassDraw& how = range.by_class;
  const Stream<double> stream(range, parent != nullptr ? range.refit_key : range.key, item);
  if (parent == nullptr && is_scanned_member(how, range.n)) {
    scan_member(stream, how.member, range.n, histogram);
  } else if (parent != nullptr || how.source == ClassSource::member) {
    draw_by_class(stream, class_law_of(parent != nullptr ? *parent : how.member, how.null.classes), range.n, true,
                  histogram);
  } else if (how.source == ClassSource::given_total) {
    draw_given_total(stream, how, range.n, histogram);
  } else {
    draw(stream, range.source, range.n, histogram);
  }
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
