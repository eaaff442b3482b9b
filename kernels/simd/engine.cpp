// Draws and evaluates samples across vector lanes. Compiled once for each instruction set.
#include "kernels/simd/engine.hpp"

#include "kernels/extension.hpp"
#include "kernels/simd/counting.hpp"
#include "kernels/simd/lane_sample.hpp"
#include "kernels/simd/repeats.hpp"
#include "kernels/simd/sparse_path.hpp"
#include "kernels/sources/histograms.hpp"
#include "kernels/sources/lowest_row.hpp"
#include "kernels/statistics/battery.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {
namespace {

using Real = LaneReal;
using Mask = MaskOf<Real>;
constexpr int kLanes = kWidth<Real>;
static_assert(kMostLanes % kLanes == 0 && sizeof(StoredCells) == kCellFields * sizeof(Real*));

// A sample runs in a lane if its mean and its range are within these, and its probabilities fit a double.
// That depends on its histogram alone, so equal histograms give equal bits.
constexpr double kHighestLaneMean = 0x1p21;
template <class Number>
POISSONITY_FN auto is_within_a_lane(const Number& mean, const Number& range) {
  return mean <= kHighestLaneMean && square(max(Number(range - 400.0), Number(0.0))) <= 1600.0 * mean;
}

POISSONITY_FN void store_statistic(const LaneSample& s, const Real& value, double* values) {
  store(select(s.total > 0.0, value, Real(kUndefined)), values);
}

// Each statistic is a function of its own, so that each gets all the registers.
#define POISSONITY_STATISTIC_ID(name, ...)                                                        \
  [[gnu::flatten]] void store_##name(const LaneSample& s, const Column& column, double* values) { \
    store_statistic(s, name(s, column), values);                                                  \
  }
#include "kernels/statistics/list.inc"
#undef POISSONITY_STATISTIC_ID

void store_custom(const LaneSample& s, const Column& column, double* values) {
  column.extension->lanes[static_cast<int>(InstructionSet::POISSONITY_ISA)](&s, values);
  Real value;
  load(value, values);
  store_statistic(s, value, values);
}

#define POISSONITY_STATISTIC_ID(name, ...) store_##name,
constexpr void (*kStatistics[])(const LaneSample&, const Column&, double*) = {
#include "kernels/statistics/list.inc"
    store_custom};
#undef POISSONITY_STATISTIC_ID

template <class Sample>
auto belongs_in_a_lane(const Sample& s) {
  return fits_a_double(s) && is_within_a_lane(s.mean, Real(s.largest - s.smallest));
}

class Evaluator {
 public:
  Evaluator(const SampleRange& range, const Battery& battery, const Workspace& workspace, std::size_t stride)
      : range_(range),
        battery_(battery),
        workspace_(workspace),
        stride_(stride),
        histograms_(workspace.histograms, workspace.rows),
        repeats_(workspace.repeats, battery, range.n, stride) {}

  [[nodiscard]] Shortage shortage() const { return shortage_; }
  [[nodiscard]] double capped() const { return capped_; }

  void run_group(std::uint64_t item, int wanted, double* values) {
    if (repeats_.crowded()) settle();
    histograms_.restart(lowest_row(range_.source, range_.n));
    draw(Stream<Real>(range_, range_.key, item), range_.source, range_.n, histograms_);
    Parameters<Real> null{0.0, 0.0};
    Mask done = Real(0.0) == 0.0;
    if (repeats_.defer(histograms_, values)) {
      null = refit_lanes();
    } else {
      done = evaluate_lanes(values, range_.refits, null);
    }
    if (range_.refits && any(done)) {
      // Only at large Poisson means do the lanes gain from rows that start above 0.
      const bool raised = range_.refit == Model::poisson && any(PoissonModel::mean(null) > 100.0);
      histograms_.restart(
          raised ? lowest_poisson_row(lowest_lane(select(done, PoissonModel::mean(null), Real(kInfinity)))) : 0);
      draw_parametric<Real>(Stream<Real>(range_, range_.refit_key, item), range_.refit,
                            {select(done, null.first, Real(0.0)), select(done, null.second, Real(0.0))}, range_.n,
                            cap_of(range_.refit), histograms_);
      if (!all(done) || !repeats_.defer(histograms_, replicate_part(values)))
        done = done && evaluate_lanes(replicate_part(values), false, null);
    }
    if (all(done)) return;
    const unsigned finished = lane_bits(done);
    for (int i = 0; i < wanted && shortage_ == Shortage::none; ++i) {
      if ((finished >> static_cast<unsigned>(i) & 1U) == 0) run_alone(item + static_cast<unsigned>(i), values + i);
    }
  }

  /// Writes the values of the samples that were left to the table of repeats.
  [[gnu::noinline, gnu::flatten]] void settle() {
    repeats_.settle(histograms_, [&](auto put) {
      LaneSample sample(histograms_.view(), range_.n);
      // A histogram that has a code belongs in a lane, and needs fewer cells than any workspace has.
      sample.fit(battery_.needs, sample.total >= 0.0, cells(), workspace_.rows);
      const bool events = any(sample.total > 0.0);
      for (int i = 0; i < battery_.size; ++i) {
        alignas(Real) double lanes[kLanes];
        evaluate_column(sample, events, i, lanes);
        put(i, lanes);
      }
    });
  }

 private:
  [[nodiscard, gnu::flatten]] Parameters<Real> refit_lanes() const {
    if (!range_.refits) return {0.0, 0.0};
    // The Poisson fit is a special case, since it needs only the mean.
    if (range_.refit == Model::poisson) return PoissonModel::fit(LaneSample(histograms_.view(), range_.n));
    return fit_model(LaneSample(histograms_.view(), range_.n), range_.refit);
  }

  [[nodiscard]] double* replicate_part(double* values) const {
    return values + static_cast<std::size_t>(battery_.width) * stride_;
  }
  [[nodiscard]] double* column_of(double* values, int index) const {
    return values + static_cast<std::size_t>(battery_.columns[index].position) * stride_;
  }
  [[nodiscard]] StoredCells cells() const { return StoredCells::in(workspace_.cells, workspace_.rows + kSpareCells); }

  /// `events` says whether any lane's sample is not all zeros.
  void evaluate_column(const LaneSample& sample, bool events, int index, double* values) const {
    const Column& column = battery_.columns[index];
    events ? kStatistics[static_cast<int>(column.id)](sample, column, values) : store(Real(kUndefined), values);
  }

  /// Returns the lanes whose values it wrote.
  [[gnu::flatten]] Mask evaluate_lanes(double* values, bool refits, Parameters<Real>& null) {
    LaneSample sample(histograms_.view(), range_.n);
    const Mask active = !histograms_.overflowed() && belongs_in_a_lane(sample);
    if (!any(active) || !sample.fit(battery_.needs, active, cells(), workspace_.rows)) return Real(0.0) > 0.0;
    const bool events = any(sample.total > 0.0);
    for (int i = 0; i < battery_.size; ++i) evaluate_column(sample, events, i, column_of(values, i));
    if (refits) null = fit_model(sample, range_.refit);
    return active;
  }

  // For a sample that is too wide for a lane, or too far from its neighbours to share their rows.
  void run_alone(std::uint64_t item, double* values) {
    const Parameters<double> null = run_generation_alone(range_.source, range_.key, item, range_.refits, values);
    if (!range_.refits || shortage_ != Shortage::none) return;
    run_generation_alone(source_of(range_.refit, null), range_.refit_key, item, false, replicate_part(values));
  }

  Parameters<double> run_generation_alone(const Source& source, StreamKey key, std::uint64_t item, bool refits,
                                          double* values) {
    const SparseSample drawn =
        draw_sparse(range_, source, key, item, refits, workspace_.sparse, workspace_.sparse_rows);
    if (drawn.rows < 0) shortage_ = Shortage::sparse_rows;
    if (drawn.rows < 0) return {};
    capped_ += drawn.capped;
    const double* pairs = workspace_.sparse;
    const double span = drawn.largest - drawn.smallest;
    bool in_a_lane = is_within_a_lane(drawn.mean, span);
    if (in_a_lane && 2 * span >= workspace_.rows) shortage_ = Shortage::rows;
    if (in_a_lane && shortage_ == Shortage::none) {
      histograms_.restart(static_cast<int>(drawn.smallest));
      for (int i = 0; i < 2 * drawn.rows; i += 2) histograms_.add_row(pairs[i], pairs[i + 1]);
      LaneSample sample(histograms_.view(), range_.n);
      in_a_lane = all(belongs_in_a_lane(sample));
      // With twice the rows, later lane groups fit the dense path and need not be redone one by one.
      if (in_a_lane && !sample.fit(battery_.needs, sample.total >= 0.0, cells(), workspace_.rows / 2))
        shortage_ = Shortage::rows;
      if (in_a_lane && 24 * sqrt(drawn.mean) >= workspace_.rows) shortage_ = Shortage::rows;
      for (int i = 0; in_a_lane && shortage_ == Shortage::none && i < battery_.size; ++i) {
        double lanes[kLanes];
        evaluate_column(sample, drawn.mean > 0, i, lanes);
        *column_of(values, i) = lanes[0];
      }
    }
    if (!in_a_lane) evaluate_sparse(workspace_.sparse, drawn.rows, range_.n, battery_, values, stride_);
    return drawn.fit;
  }

  const SampleRange& range_;
  const Battery& battery_;
  const Workspace& workspace_;
  std::size_t stride_;
  LaneHistograms histograms_;
  Repeats repeats_;
  Shortage shortage_ = Shortage::none;
  double capped_ = 0;
};

Shortage evaluate(const SampleRange& range, const Battery& battery, const Workspace& workspace, double* values,
                  std::size_t stride, double& capped) {
  Evaluator evaluator(range, battery, workspace, stride);
  for (std::uint32_t start = 0; start < range.count && evaluator.shortage() == Shortage::none; start += kLanes) {
    const std::uint32_t left = range.count - start;
    evaluator.run_group(range.first + start, left < kLanes ? static_cast<int>(left) : kLanes, values + start);
  }
  evaluator.settle();
  capped = evaluator.capped();
  return evaluator.shortage();
}

}  // namespace
}  // namespace poissonity::kernels::inline POISSONITY_ISA

poissonity::kernels::Engine poissonity::kernels::engines::POISSONITY_ISA() {
  return {evaluate, count_defined, keep_window, count_rejections};
}
