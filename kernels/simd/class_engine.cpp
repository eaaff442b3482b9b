// Draws, refits and evaluates samples of a family across vector lanes. Compiled once for each instruction set.
#include "kernels/simd/class_engine.hpp"

#include "kernels/simd/class_rows.hpp"
#include "kernels/simd/sparse_path.hpp"
#include "kernels/sources/by_class.hpp"
#include "kernels/sources/lowest_row.hpp"
#include "kernels/statistics/class_battery.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {
namespace {

class ClassEvaluator {
 public:
  using Real = LaneReal;
  using Mask = MaskOf<Real>;
  static constexpr int kLanes = kWidth<Real>;

  ClassEvaluator(const SampleRange& range, const Battery& battery, const Workspace& workspace, std::size_t stride)
      : range_(range),
        how_(range.by_class),
        battery_(battery),
        workspace_(workspace),
        stride_(stride),
        lowest_row_(how_.source == ClassSource::range ? lowest_row(range.source, range.n) : 0),
        null_(in_every_lane<Real>(how_.member, how_.null.classes)),
        histograms_(workspace.histograms, workspace.rows) {}

  Shortage shortage = Shortage::none;
  double capped = 0;

  void run_group(std::uint64_t item, int wanted, double* values) {
    const Stream<Real> stream(range_, range_.key, item);
    const bool is_scanned = is_scanned_member(how_, range_.n);
    if (how_.source == ClassSource::member && !is_scanned) return run_replicates(stream, null_, values);
    histograms_.restart(lowest_row_);
    if (is_scanned) scan_member(stream, how_.member, range_.n, histograms_);
    if (how_.source == ClassSource::given_total) draw_given_total(stream, how_, range_.n, histograms_);
    if (how_.source == ClassSource::range) draw_lanes(range_, item, histograms_);
    Mask held = !histograms_.overflowed();
    // Only a sparse histogram counts the draws that met the cap.
    if (range_.source.cap > 0 && lowest_row_ + workspace_.rows > range_.source.cap) held = Real(0.0) > 0.0;
    if (any(held)) {
      const Member<Real> fit =
          fit_and_evaluate<Real>(ClassRows{histograms_.view()}, how_.null, range_.n, held, battery_, values, stride_);
      if (range_.refits) {
        run_replicates(Stream<Real>(range_, range_.refit_key, item), class_law_of(fit, how_.null.classes),
                       replicate_part(values));
      }
    }
    const unsigned finished = lane_bits(held);
    for (int i = 0; i < wanted && shortage == Shortage::none; ++i) {
      if ((finished >> static_cast<unsigned>(i) & 1U) == 0) run_alone(item + static_cast<unsigned>(i), values + i);
    }
  }

 private:
  /// Up to so many, more dense rows are worth their memory.
  static constexpr int kMostRows = 1 << 15;

  [[nodiscard]] double* replicate_part(double* values) const {
    return values + static_cast<std::size_t>(battery_.width) * stride_;
  }

  void run_replicates(const Stream<Real>& stream, const ClassLaw<Real>& law, double* values) {
    RisingRows rows(workspace_.sparse, 2 * static_cast<std::size_t>(workspace_.sparse_rows));
    draw_by_class(stream, law, range_.n, law.fitted, rows);
    if (rows.has_room()) {
      fit_and_evaluate<Real>(rows.view(), how_.null, range_.n, law.fitted, battery_, values, stride_);
    } else {
      shortage = Shortage::sparse_rows;
    }
  }

  /// For a sample that is too wide for the rows. It gets the same bits as it would in a lane.
  void run_alone(std::uint64_t item, double* values) {
    Member<double> fit;
    for (int generation = 0; generation < (range_.refits ? 2 : 1); ++generation) {
      const SparseSample drawn = draw_sparse_under_family(range_, item, generation == 0 ? nullptr : &fit,
                                                          workspace_.sparse, workspace_.sparse_rows);
      if (drawn.rows < 0) shortage = Shortage::sparse_rows;
      if (generation == 0 && range_.count > 1 && drawn.rows > 0 && drawn.smallest >= lowest_row_ &&
          drawn.largest - lowest_row_ < kMostRows && workspace_.rows < kMostRows)
        shortage = Shortage::rows;
      if (shortage != Shortage::none) return;
      capped += drawn.capped;
      fit = evaluate_sparse_under_family(workspace_.sparse, drawn.rows, range_.n, how_.null, battery_,
                                         generation == 0 ? values : replicate_part(values), stride_);
    }
  }

  const SampleRange& range_;
  const ClassDraw& how_;
  const Battery& battery_;
  const Workspace& workspace_;
  std::size_t stride_;
  int lowest_row_;
  ClassLaw<Real> null_;
  LaneHistograms histograms_;
};

}  // namespace

Shortage evaluate_under_family(const SampleRange& range, const Battery& battery, const Workspace& workspace,
                               double* values, std::size_t stride, double& capped) {
  constexpr std::uint32_t kLanes = ClassEvaluator::kLanes;
  ClassEvaluator evaluator(range, battery, workspace, stride);
  for (std::uint32_t start = 0; start < range.count && evaluator.shortage == Shortage::none; start += kLanes) {
    const std::uint32_t left = range.count - start;
    evaluator.run_group(range.first + start, static_cast<int>(left < kLanes ? left : kLanes), values + start);
  }
  capped = evaluator.capped;
  return evaluator.shortage;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
