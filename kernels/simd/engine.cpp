// Draws and evaluates samples across vector lanes. Compiled once for each instruction set.
#include "kernels/simd/engine.hpp"

#include "kernels/extension.hpp"
#include "kernels/random/histograms.hpp"
#include "kernels/sample/window.hpp"
#include "kernels/simd/lane_sample.hpp"
#include "kernels/simd/sparse_path.hpp"
#include "kernels/statistics/battery.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {
namespace {

using Real = LaneReal;
using Mask = MaskOf<Real>;
constexpr int kLanes = kWidth<Real>;
static_assert(kMostLanes % kLanes == 0 && sizeof(StoredCell) <= sizeof(double) * kMostLanes * kDoublesPerStoredCell);

// A sample runs in a lane if its mean and its range are within these, and its probabilities fit a double.
// That depends on its histogram alone, so equal histograms give equal bits.
constexpr double kHighestLaneMean = 0x1p21;
constexpr double kWidestLaneRange = 0x1p15;

using Statistic = Real (*)(const LaneSample&, const Column&);
// Each statistic is a function of its own, so that each gets all the registers.
#define POISSONITY_STATISTIC_ID(name, ...)                                                                 \
  [](const LaneSample& s, const Column& column) __attribute__((flatten)) { return Real(name(s, column)); } \
  ,
constexpr Statistic kStatistics[] = {
#include "kernels/statistics/list.inc"
    [](const LaneSample& s, const Column& column) -> Real {
      double values[kLanes];
      column.extension->lanes[static_cast<int>(InstructionSet::POISSONITY_ISA)](&s, values);
      Real result;
      load(result, values);
      return result;
    }};
#undef POISSONITY_STATISTIC_ID

template <class Sample>
auto belongs_in_a_lane(const Sample& s) {
  return fits_a_double(s) && s.mean <= kHighestLaneMean && s.largest - s.smallest <= kWidestLaneRange;
}

class Evaluator {
 public:
  Evaluator(const Segment& segment, const Battery& battery, const Workspace& workspace, std::size_t stride)
      : segment_(segment),
        battery_(battery),
        workspace_(workspace),
        stride_(stride),
        tally_(workspace.tally, workspace.rows) {}

  [[nodiscard]] Shortage shortage() const { return shortage_; }
  [[nodiscard]] double capped() const { return capped_; }

  void run_group(std::uint64_t item, int wanted, double* values) {
    tally_.restart(window_start(segment_.source, segment_.n));
    draw(Stream<Real>(segment_, segment_.key, item), segment_.source, segment_.n, tally_);
    NullFit<Real> null{0.0, 0.0};
    Mask done = evaluate_lanes(values, segment_.refit, null);
    if (segment_.refit != Family::none && any(done)) {
      const bool poisson = segment_.refit == Family::poisson;
      tally_.restart(poisson && any(null.a > 100.0) ? window_start(lowest_lane(select(done, null.a, Real(kInfinity))))
                                                    : 0);
      draw_parametric(Stream<Real>(segment_, segment_.refit_key, item), segment_.refit, select(done, null.a, Real(0.0)),
                      select(done, null.b, Real(0.0)), segment_.n, cap_of_null(segment_.refit), tally_);
      done = done && evaluate_lanes(replicate_part(values), Family::none, null);
    }
    if (all(done)) return;
    const unsigned finished = lane_bits(done);
    for (int i = 0; i < wanted && shortage_ == Shortage::none; ++i) {
      if ((finished >> static_cast<unsigned>(i) & 1U) == 0) run_alone(item + static_cast<unsigned>(i), values + i);
    }
  }

 private:
  [[nodiscard]] double* replicate_part(double* values) const {
    return values + static_cast<std::size_t>(battery_.width) * stride_;
  }
  [[nodiscard]] double* column_of(double* values, int index) const {
    return values + static_cast<std::size_t>(battery_.columns[index].position) * stride_;
  }
  [[nodiscard]] StoredCell* cells() const { return static_cast<StoredCell*>(static_cast<void*>(workspace_.cells)); }

  [[nodiscard]] Real statistic(const LaneSample& sample, int index) const {
    const Column& column = battery_.columns[index];
    return select(sample.total > 0.0, kStatistics[static_cast<int>(column.id)](sample, column), Real(kUndefined));
  }

  /// Returns the lanes whose values it wrote.
  [[gnu::flatten]] Mask evaluate_lanes(double* values, Family refit, NullFit<Real>& null) {
    LaneSample sample(tally_.view(), segment_.n);
    const Mask active = !tally_.overflowed() && belongs_in_a_lane(sample);
    if (!any(active) || !sample.fit(battery_.needs, active, cells(), workspace_.rows)) return Real(0.0) > 0.0;
    const bool events = any(sample.total > 0.0);
    for (int i = 0; i < battery_.size; ++i)
      store(events ? statistic(sample, i) : Real(kUndefined), column_of(values, i));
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
    bool in_a_lane = drawn.mean <= kHighestLaneMean && span <= kWidestLaneRange;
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
        *column_of(values, i) = drawn.mean > 0 ? lane(statistic(sample, i), 0) : kUndefined;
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
  capped = evaluator.capped();
  return evaluator.shortage();
}

double sum_of_lanes(const Real& x) {
  double lanes[kLanes];
  store(x, lanes);
  double sum = 0;
  for (const double value : lanes) sum += value;
  return sum;
}

std::size_t count_defined(const double* values, std::size_t count) {
  Real defined = 0.0;
  for (std::size_t i = 0; i < count; i += kLanes) {
    Real value;
    load(value, values + i);
    defined = select(value <= kInfinity, defined + 1.0, defined);
  }
  return static_cast<std::size_t>(sum_of_lanes(defined));
}

ProbeCounts probe(const Probe& window, const double* values, std::size_t count, double* kept) {
  const Probe probe = window;
  Real above = 0.0;
  std::size_t size = 0;
  for (std::size_t i = 0; i < count; i += kLanes) {
    Real value;
    load(value, values + i);
    value = value * probe.sign;
    above = select(value > probe.high, above + 1.0, above);
    for (unsigned inside = lane_bits(value >= probe.low && value <= probe.high); inside != 0; inside &= inside - 1) {
      kept[size++] = probe.sign * values[i + static_cast<unsigned>(__builtin_ctz(inside))];
    }
  }
  return {static_cast<std::size_t>(sum_of_lanes(above)), size};
}

}  // namespace
}  // namespace poissonity::kernels::inline POISSONITY_ISA

poissonity::kernels::Engine poissonity::kernels::engines::POISSONITY_ISA() { return {evaluate, count_defined, probe}; }
