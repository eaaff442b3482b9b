// The scan of a Poisson null whose mean is the same for every sample. Its limits are worked out once.
#pragma once

#include "kernels/models/poisson.hpp"
#include "kernels/simd/lane_histograms.hpp"
#include "kernels/sources/regimes.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

class FixedPoisson {
 public:
  FixedPoisson(const Source& source, double n) : mean_(PoissonModel::mean(source.parameters)), n_(static_cast<int>(n)) {
    if (source.kind != SourceKind::model || source.model != Model::poisson || n > kCellByCellFromN ||
        !is_scanned_law(mean_, 0.0))
      return;
    for (auto cells = PoissonModel::cursor(mean_); !cells.finished(); cells.advance()) {
      if (cells.owns_nothing_yet()) continue;
      values_[size_] = cells.value();
      limits_[size_++] = to_word(cells.owned - kPatterns / 2);
    }
  }

  [[nodiscard]] bool applies() const { return size_ > 0; }

  /// The same sample as draw() gives.
  POISSONITY_OUTLINED void draw(Stream<LaneReal> stream, LaneHistograms& histogram) const {
    const Table table{.values = values_, .limits = limits_, .size = size_, .limit_count = size_};
    const auto left_over = scan_halves(stream, n_, LaneReal(0.0) == 0.0, TableCursor<LaneReal>{table}, histogram);
    if (!is_zero(left_over))
      place_left_over_by_ratios(stream, LaneReal(to_real(left_over)), PoissonModel::cursor(LaneReal(mean_)), histogram);
  }

 private:
  double mean_;
  int n_;
  int size_ = 0;
  std::int32_t values_[kMostScannedCells];
  std::int32_t limits_[kMostScannedCells];
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
