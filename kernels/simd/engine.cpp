// Draws and evaluates samples across vector lanes. Compiled once for each instruction set.
#include "kernels/simd/engine.hpp"

#include "kernels/extension.hpp"
#include "kernels/random/histograms.hpp"
#include "kernels/sample/window.hpp"
#include "kernels/simd/lane_sample.hpp"
#include "kernels/simd/repeats.hpp"
#include "kernels/simd/sieve.hpp"
#include "kernels/simd/sparse_path.hpp"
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
  Evaluator(const Segment& segment, const Battery& battery, const Workspace& workspace, std::size_t stride)
      : segment_(segment),
        battery_(battery),
        workspace_(workspace),
        stride_(stride),
        tally_(workspace.tally, workspace.rows),
        repeats_(workspace.repeats, battery, segment.n, stride) {}

  [[nodiscard]] Shortage shortage() const { return shortage_; }
  [[nodiscard]] double capped() const { return capped_; }

  void run_group(std::uint64_t item, int wanted, double* values) {
    if (repeats_.crowded()) settle();
    tally_.restart(window_start(segment_.source, segment_.n));
    draw(Stream<Real>(segment_, segment_.key, item), segment_.source, segment_.n, tally_);
    NullFit<Real> null{0.0, 0.0};
    Mask done = Real(0.0) == 0.0;
    if (repeats_.defer(tally_, values)) {
      null = refit_lanes();
    } else {
      done = evaluate_lanes(values, segment_.refit, null);
    }
    if (segment_.refit != Family::none && any(done)) {
      const bool poisson = segment_.refit == Family::poisson;
      tally_.restart(poisson && any(null.a > 100.0) ? window_start(lowest_lane(select(done, null.a, Real(kInfinity))))
                                                    : 0);
      draw_parametric(Stream<Real>(segment_, segment_.refit_key, item), segment_.refit, select(done, null.a, Real(0.0)),
                      select(done, null.b, Real(0.0)), segment_.n, cap_of_null(segment_.refit), tally_);
      if (!all(done) || !repeats_.defer(tally_, replicate_part(values)))
        done = done && evaluate_lanes(replicate_part(values), Family::none, null);
    }
    if (all(done)) return;
    const unsigned finished = lane_bits(done);
    for (int i = 0; i < wanted && shortage_ == Shortage::none; ++i) {
      if ((finished >> static_cast<unsigned>(i) & 1U) == 0) run_alone(item + static_cast<unsigned>(i), values + i);
    }
  }

  /// Writes the values of the samples that were left to the table of repeats.
  [[gnu::noinline, gnu::flatten]] void settle() {
    repeats_.settle(tally_, [&](auto put) {
      LaneSample sample(tally_.view(), segment_.n);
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
  [[nodiscard, gnu::flatten]] NullFit<Real> refit_lanes() const {
    if (segment_.refit == Family::none) return {0.0, 0.0};
    // The usual case apart, so that it pays for the mean alone.
    if (segment_.refit == Family::poisson) return {LaneSample(tally_.view(), segment_.n).mean, 0.0};
    return fit_null(LaneSample(tally_.view(), segment_.n), segment_.refit);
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
  [[gnu::flatten]] Mask evaluate_lanes(double* values, Family refit, NullFit<Real>& null) {
    LaneSample sample(tally_.view(), segment_.n);
    const Mask active = !tally_.overflowed() && belongs_in_a_lane(sample);
    if (!any(active) || !sample.fit(battery_.needs, active, cells(), workspace_.rows)) return Real(0.0) > 0.0;
    const bool events = any(sample.total > 0.0);
    for (int i = 0; i < battery_.size; ++i) evaluate_column(sample, events, i, column_of(values, i));
    if (refit != Family::none) null = fit_null(sample, refit);
    return active;
  }

  // For a sample that is too wide for a lane, or too far from its neighbours to share their window.
  void run_alone(std::uint64_t item, double* values) {
    const NullFit<double> null = run_stage_alone(segment_.source, segment_.key, item, segment_.refit, values);
    if (segment_.refit == Family::none || shortage_ != Shortage::none) return;
    run_stage_alone(source_of(segment_.refit, null), segment_.refit_key, item, Family::none, replicate_part(values));
  }

  NullFit<double> run_stage_alone(const Source& source, Key key, std::uint64_t item, Family refit, double* values) {
    const SparseSample drawn =
        draw_sparse(segment_, source, key, item, refit, workspace_.sparse, workspace_.sparse_rows);
    if (drawn.rows < 0) shortage_ = Shortage::sparse_rows;
    if (drawn.rows < 0) return {};
    capped_ += drawn.capped;
    const double* pairs = workspace_.sparse;
    const double span = drawn.largest - drawn.smallest;
    bool in_a_lane = is_within_a_lane(drawn.mean, span);
    if (in_a_lane && 2 * span >= workspace_.rows) shortage_ = Shortage::rows;
    if (in_a_lane && shortage_ == Shortage::none) {
      tally_.restart(static_cast<int>(drawn.smallest));
      for (int i = 0; i < 2 * drawn.rows; i += 2) tally_.add_row(pairs[i], pairs[i + 1]);
      LaneSample sample(tally_.view(), segment_.n);
      in_a_lane = all(belongs_in_a_lane(sample));
      // Asking for twice the room lets later groups share a window instead of coming here one by one.
      if (in_a_lane && !sample.fit(battery_.needs, sample.total >= 0.0, cells(), workspace_.rows / 2))
        shortage_ = Shortage::rows;
      if (in_a_lane && 24 * sqrt(drawn.mean) >= workspace_.rows) shortage_ = Shortage::rows;
      for (int i = 0; in_a_lane && shortage_ == Shortage::none && i < battery_.size; ++i) {
        double lanes[kLanes];
        evaluate_column(sample, drawn.mean > 0, i, lanes);
        *column_of(values, i) = lanes[0];
      }
    }
    if (!in_a_lane) evaluate_sparse(workspace_.sparse, drawn.rows, segment_.n, battery_, values, stride_);
    return {drawn.null_a, drawn.null_b};
  }

  const Segment& segment_;
  const Battery& battery_;
  const Workspace& workspace_;
  std::size_t stride_;
  LaneTally tally_;
  Repeats repeats_;
  Shortage shortage_ = Shortage::none;
  double capped_ = 0;
};

Shortage evaluate(const Segment& segment, const Battery& battery, const Workspace& workspace, double* values,
                  std::size_t stride, double& capped) {
  Evaluator evaluator(segment, battery, workspace, stride);
  for (std::uint32_t start = 0; start < segment.count && evaluator.shortage() == Shortage::none; start += kLanes) {
    const std::uint32_t left = segment.count - start;
    evaluator.run_group(segment.first + start, left < kLanes ? static_cast<int>(left) : kLanes, values + start);
  }
  evaluator.settle();
  capped = evaluator.capped();
  return evaluator.shortage();
}

}  // namespace
}  // namespace poissonity::kernels::inline POISSONITY_ISA

poissonity::kernels::Engine poissonity::kernels::engines::POISSONITY_ISA() {
  return {evaluate, count_defined, probe, decide};
}
