// Draws and evaluates samples across vector lanes. Compiled once for each instruction set.
#include "kernels/simd/engine.hpp"

#include "kernels/extension.hpp"
#include "kernels/simd/class_engine.hpp"
#include "kernels/simd/counting.hpp"
#include "kernels/simd/fixed_poisson.hpp"
#include "kernels/simd/lane_sample.hpp"
#include "kernels/simd/repeats.hpp"
#include "kernels/simd/row_engine.hpp"
#include "kernels/simd/selection.hpp"
#include "kernels/simd/sparse_path.hpp"
#include "kernels/sources/histograms.hpp"
#include "kernels/sources/lowest_row.hpp"
#include "kernels/statistics/battery.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {
namespace {

using Real = LaneReal;
using Mask = MaskOf<Real>;
constexpr int kLanes = kWidth<Real>;
static_assert(kMostLanes % kLanes == 0);

// A sample runs in a lane if its mean and its range are within these, and its probabilities fit a double.
// That depends on its histogram alone, so equal histograms give equal bits.
constexpr double kHighestLaneMean = 0x1p21;
template <class Number>
POISSONITY_FN auto is_within_a_lane(const Number& mean, const Number& range) {
  return mean <= kHighestLaneMean && square(max(Number(range - 400.0), Number(0.0))) <= 1600.0 * mean;
}

/// Column c of a group of lanes is at values + position of c x stride.
struct Output {
  double* values;
  std::size_t stride;

  [[nodiscard]] POISSONITY_FN double* of(const Column& column) const {
    return values + static_cast<std::size_t>(column.position) * stride;
  }
  POISSONITY_FN void put(const LaneSample& s, const Column& column, const Real& value) const {
    store(select(s.total > 0.0, value, Real(kUndefined)), of(column));
  }
};

// Each run is a function of its own, so that each gets all the registers.
template <Needs kNeeds>
[[gnu::flatten]] void store_shared(const LaneSample& s, const Column* run, Output output) {
  evaluate_shared<kNeeds>(s, run, [&](const Column& column, const Real& value) { output.put(s, column, value); });
}

#define POISSONITY_STATISTIC_ID(name, needs, kernel)                                 \
  template <class S>                                                                 \
  [[gnu::flatten]] void store_##name(const S& s, const Column* run, Output output) { \
    output.put(s, *run, name(s, *run));                                              \
  }                                                                                  \
  template <Needs kNeeds = Needs::needs, class S = LaneSample>                       \
  constexpr auto run_of_##name() {                                                   \
    if constexpr (is_shared(kNeeds)) {                                               \
      return store_shared<kNeeds>;                                                   \
    } else {                                                                         \
      return store_##name<S>;                                                        \
    }                                                                                \
  }
#include "kernels/statistics/list.inc"
#undef POISSONITY_STATISTIC_ID

void store_custom(const LaneSample& s, const Column* run, Output output) {
  run->extension->lanes[static_cast<int>(InstructionSet::POISSONITY_ISA)](&s, run->constants, output.of(*run));
  Real value;
  load(value, output.of(*run));
  output.put(s, *run, value);
}

#define POISSONITY_STATISTIC_ID(name, ...) run_of_##name(),
constexpr void (*kRuns[])(const LaneSample&, const Column*, Output) = {
#include "kernels/statistics/list.inc"
    store_custom};
#undef POISSONITY_STATISTIC_ID

/// Fits the samples and evaluates the battery.
[[gnu::noinline, gnu::flatten]] void evaluate_battery(const LaneCounts& counts, const Battery& battery, Output output) {
  const Column* const end = battery.columns + battery.size;
  if (!any(counts.total > 0.0)) {
    for (const Column* column = battery.columns; column != end; ++column) store(Real(kUndefined), output.of(*column));
    return;
  }
  LaneSample sample(counts);
  if (battery.needs_the_fit) sample.fit();
  for (const Column* run = battery.columns; run != end; run += run->run_length)
    kRuns[static_cast<int>(run->id)](sample, run, output);
}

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
        lowest_row_(lowest_row(range.source, range.n)),
        fixed_(range.source, range.n),
        histograms_(workspace.histograms, workspace.rows),
        repeats_(workspace.repeats, battery, range.n, stride) {}

  [[nodiscard]] Shortage shortage() const { return shortage_; }
  [[nodiscard]] double capped() const { return capped_; }

  void run_group(std::uint64_t item, int wanted, double* values) {
    if (repeats_.crowded()) settle();
    histograms_.restart(lowest_row_);
    const Stream<Real> stream(range_, range_.key, item);
    fixed_.applies() ? fixed_.draw(stream, histograms_) : draw(stream, range_.source, range_.n, histograms_);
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
      // A histogram that has a code belongs in a lane.
      evaluate_battery(LaneCounts(histograms_.view(), range_.n), battery_, spare_output());
      for (int i = 0; i < battery_.size; ++i) put(i, spare_output().of(battery_.columns[i]));
    });
  }

 private:
  [[nodiscard]] Parameters<Real> refit(const LaneCounts& counts) const {
    // The Poisson fit is too short to be worth a call.
    return range_.refit == Model::poisson ? PoissonModel::fit(counts) : fit_model(counts, range_.refit);
  }
  [[nodiscard, gnu::flatten]] Parameters<Real> refit_lanes() const {
    return range_.refits ? refit(LaneCounts(histograms_.view(), range_.n)) : Parameters<Real>();
  }

  [[nodiscard]] double* replicate_part(double* values) const {
    return values + static_cast<std::size_t>(battery_.width) * stride_;
  }
  [[nodiscard]] Output spare_output() const { return {workspace_.spare_values, kLanes}; }

  /// Returns the lanes whose values it wrote.
  [[gnu::flatten]] Mask evaluate_lanes(double* values, bool refits, Parameters<Real>& null) {
    LaneCounts counts(histograms_.view(), range_.n);
    const Mask active = !histograms_.overflowed() && belongs_in_a_lane(counts);
    if (!any(active)) return active;
    keep_only(active, counts);
    evaluate_battery(counts, battery_, {values, stride_});
    if (refits) null = refit(counts);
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
      const LaneCounts counts(histograms_.view(), range_.n);
      in_a_lane = all(belongs_in_a_lane(counts));
      // With more rows, later lane groups fit the dense path and need not be redone one by one.
      if (in_a_lane && 24 * sqrt(drawn.mean) >= workspace_.rows) shortage_ = Shortage::rows;
      if (in_a_lane && shortage_ == Shortage::none) {
        evaluate_battery(counts, battery_, spare_output());
        for (int i = 0; i < battery_.size; ++i)
          *Output{values, stride_}.of(battery_.columns[i]) = *spare_output().of(battery_.columns[i]);
      }
    }
    if (!in_a_lane) evaluate_sparse(workspace_.sparse, drawn.rows, range_.n, battery_, values, stride_);
    return drawn.fit;
  }

  const SampleRange& range_;
  const Battery& battery_;
  const Workspace& workspace_;
  std::size_t stride_;
  int lowest_row_;
  FixedPoisson fixed_;
  LaneHistograms histograms_;
  Repeats repeats_;
  Shortage shortage_ = Shortage::none;
  double capped_ = 0;
};

Shortage evaluate(const SampleRange& range, const Battery& battery, const Workspace& workspace, double* values,
                  std::size_t stride, double& capped) {
  if (range.by_row.source != RowSource::none) return evaluate_by_row(range, battery, workspace, values, stride);
  if (range.by_class.source != ClassSource::none)
    return evaluate_under_family(range, battery, workspace, values, stride, capped);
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

void draw_lanes(const SampleRange& range, std::uint64_t item, LaneHistograms& histograms) {
  draw(Stream<Real>(range, range.key, item), range.source, range.n, histograms);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA

poissonity::kernels::Engine poissonity::kernels::engines::POISSONITY_ISA() {
  return {evaluate, count_defined, keep_window, count_rejections, split_at, keep_tail, value_in_order, count_extremes};
}
