// How much better a mixture of two Poisson laws fits than one (Karlis and Xekalaki 2000). Both fits
// have local optima, so they climb from many starts. Both are defined whenever T > 0.
#pragma once

#include "kernels/statistics/mixture_fit.hpp"
#include "kernels/statistics/moments.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// A gain per observation below this is rounding noise. It must be 0, since a third of null samples tie there.
constexpr double kNoGain = 1e-12;

/// Anchors are observed values at least a step apart in sqrt x, where a Poisson law has sd 1/2 whatever its mean.
/// This gives the one after `anchor`, or infinity. Very wide samples get at most about 48 in a run.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real next_anchor(const S& s, const Real& anchor) {
  const Real step = max(Real((sqrt(s.largest) - sqrt(s.smallest)) * (1.0 / 48)), Real(0.7));
  // A gap of two sd starts a new cluster, which gets an anchor however long the step is.
  const Real from = square(Real(sqrt(anchor) + step));
  Real next = kInfinity;
  Real previous = anchor;
  s.for_each_count([&](double x, const Real& count) {
    const auto later = count > 0.0 && anchor < x;
    const auto apart = from <= x || square(Real(x - previous)) > 4.0 * x;
    next = select(later && apart, min(next, Real(x)), next);
    previous = select(later, Real(x), previous);
  });
  return next;
}

/// What a small second component would add to the single law with mean `centre`, by a quadratic model in its
/// weight. `score` is the signed root of that gain.
template <class Real>
struct Opening {
  Real root;  ///< of its mean
  Real score;
  Real weight;

  POISSONITY_FN void take(MaskOf<Real> wanted, const Opening& other) {
    *this = {select(wanted, other.root, root), select(wanted, other.score, score),
             select(wanted, other.weight, weight)};
  }
};

/// Calls visit(x, weight, change) over the sample, where `change` is p(x; added) / p(x; centre) - 1. The weight is
/// the count for the likelihood, and sqrt(count p(x; centre)) for the affinity.
template <Closeness kCloseness, class S, class Visit, class Real = typename S::Real>
POISSONITY_FN void for_each_change_by_recurrence(const S& s, const Real& centre, const Real& added, Visit visit) {
  Powers<Real> ratio{bounded_exp(clamp(Real(centre - added), -300, 150)), added / centre};
  Powers<Real> single{kCloseness == Closeness::affinity ? bounded_exp(max(Real(-centre), Real(-300.0))) : 0.0, centre};
  for_each_small_count(s, [&](double x, const Real& count, double inverse_factorial) {
    visit(x, kCloseness == Closeness::likelihood ? count : sqrt(Real(count * inverse_factorial * single.value)),
          Real(ratio.value - 1.0));
    ratio.advance();
    ratio.value = min(ratio.value, Real(1e65));
    single.advance();
  });
}

template <Closeness kCloseness, class S, class Visit, class Real = typename S::Real>
POISSONITY_FN void for_each_change_by_logarithms(const S& s, const Column& column, const Real& centre,
                                                 const Real& added, Visit visit) {
  const RelativeLogPmf<Real> ratio(added, centre);
  const RelativeLogPmf<Real> single(centre, s.mean);
  const Real log_mean = kCloseness == Closeness::affinity ? log(s.mean) : Real(0.0);
  s.for_each_count([&](double x, const Real& count) {
    const Real weight =
        kCloseness == Closeness::likelihood
            ? count
            : sqrt(count) *
                  bounded_exp(max(Real(0.5 * (single.at(x) + fitted_log_pmf(s, log_mean, column, x))), Real(-300.0)));
    visit(x, weight, expm1(clamp(ratio.at(x), -40, 150)));
  });
}

template <Closeness kCloseness, bool kSmallCounts, class S, class Real = typename S::Real>
POISSONITY_OUTLINED Opening<Real> opening_by(const S& s, const Column& column, Real centre, Real root) {
  Real slope = 0.0;
  Real bend = 0.0;
  Real with_x = 0.0;
  Real spread = 0.0;
  const auto add = [&](double x, const Real& weight, const Real& change) {
    const Real weighted = weight * change;
    slope = slope + weighted;
    bend = mul_add(weighted, change, bend);
    with_x = mul_add(weighted, x - centre, with_x);
    spread = mul_add(weight, square(Real(x - centre)), spread);
  };
  const Real added = max(square(root), Real(1e-12));
  if constexpr (kSmallCounts) {
    for_each_change_by_recurrence<kCloseness>(s, centre, added, add);
  } else {
    for_each_change_by_logarithms<kCloseness>(s, column, centre, added, add);
  }
  // The first component's mean makes way, which takes the part that is linear in x out of the curvature.
  const Real curvature = max(Real(bend - with_x * with_x / spread), Real(1e-9 * bend + 1e-300));
  return {root, slope / sqrt(curvature), slope / curvature * (kCloseness == Closeness::affinity ? 2.0 : 1.0)};
}

template <Closeness kCloseness, class S, class Real = typename S::Real>
POISSONITY_FN Opening<Real> opening_at(const S& s, const Column& column, const Real& centre, const Real& root) {
  const auto small = has_small_counts(s);
  Opening<Real> opening{root, 0.0, 0.0};
  if (any(small)) opening = opening_by<kCloseness, true, S, Real>(s, column, centre, root);
  if (!all(small)) opening.take(!small, opening_by<kCloseness, false, S, Real>(s, column, centre, root));
  return opening;
}

/// A start at the most promising small component with a mean between `centre` and `end`. A weak optimum
/// has a basin too narrow for any fixed start, most of all in a large sample.
template <Closeness kCloseness, class S, class Real = typename S::Real>
POISSONITY_FN void start_from_opening(const S& s, const Column& column, const Real& centre, const Real& end,
                                      MixtureSearch<kCloseness, S>& search) {
  constexpr int kGrid = 6;
  constexpr int kZooms = 2;
  constexpr int kMostZooms = 5;
  Real step = (sqrt(end) - sqrt(centre)) * (1.0 / kGrid);
  Opening<Real> chosen{sqrt(end), -kInfinity, 0.0};
  Opening<Real> at_end = chosen;
  Real before_end = 0.0;
  Real about = sqrt(centre);
  POISSONITY_ROLLED
  for (int i = 1; i <= kGrid + 2 * kMostZooms; ++i) {
    // While no opening promises a gain, a faint one may still lie between those tried.
    const auto looking = chosen.score < (i <= kGrid + 2 * kZooms ? kInfinity : 0.0);
    if (!any(looking)) break;
    if (i > kGrid && i % 2 == 1) about = chosen.root, step = step * 0.4;
    const Opening<Real> tried =
        opening_at<kCloseness, S, Real>(s, column, centre, about + step * (i <= kGrid ? i : (i % 2 == 1 ? 1.0 : -1.0)));
    chosen.take(looking && tried.score > chosen.score, tried);
    if (i == kGrid - 1) before_end = tried.score;
    if (i == kGrid) at_end = tried;
  }
  const auto start = [&](const Opening<Real>& opening, MaskOf<Real> wanted) {
    const Real w = min(max(abs(opening.weight), Real(0.01 / s.n)), Real(0.3));
    const Real other = max(Real((centre - w * square(opening.root)) / (1.0 - w)), Real(0.5 * centre));
    search.start_from(w, square(opening.root), other, wanted && s.largest > s.smallest);
  };
  start(chosen, s.total > 0.0);
  // The model is too rough to choose between a peak inside and a second one at the end.
  start(at_end, at_end.score > max(before_end, Real(0.0)) &&
                    abs(Real(chosen.root - at_end.root)) * kGrid > abs(Real(at_end.root - sqrt(centre))));
}

/// Five starts about `centre`, seldom more, which suffice for samples that look at all Poisson:
/// an even split, a component at either end, and the best opening on either side.
template <Closeness kCloseness, class S, class Real = typename S::Real>
POISSONITY_FN void start_near(const S& s, const Column& column, const Real& centre,
                              MixtureSearch<kCloseness, S>& search) {
  const Real sd = sqrt(centre);
  const auto varied = s.largest > s.smallest;
  const double one = 1 / max(s.n, 2.0);
  search.start_from(0.5, max(Real(centre - 0.5 * sd), Real(0.3 * centre)), centre + 0.5 * sd, varied);
  search.start_from(max(one, 0.03), s.smallest + 0.02 * min(centre, Real(1.0)), centre, varied);
  search.start_from(one, s.largest, centre, varied);
  start_from_opening(s, column, centre, s.smallest, search);
  start_from_opening(s, column, centre, s.largest, search);
}

/// Samples that may hold clusters: clearly overdispersed, or too small to fill their range.
template <class S, class Real = typename S::Real>
POISSONITY_FN MaskOf<Real> may_be_clustered(const S& s) {
  const auto spread_out = 2.0 * excess_variance(s, PowerSums<Real>(s), 0) > s.n * s.total;
  return s.largest > s.smallest && (spread_out || square(Real(s.largest - s.smallest)) > 1.5 * s.n * s.mean);
}

/// 2 n (max sum f ln q - sum f ln p).
template <class S, class Real = typename S::Real>
POISSONITY_FN Real mixture_lrt(const S& s, const Column& column) {
  MixtureSearch<Closeness::likelihood, S> search(s, column, 0.0);
  start_near(s, column, s.mean, search);
  // Likelihood must account for every observation, so each further start splits the sample in two.
  auto open = may_be_clustered(s);
  for (Real anchor = s.smallest; any(open);) {
    anchor = next_anchor(s, anchor);
    open = open && anchor < kInfinity;
    if (!any(open)) break;
    Real size = 0.0;
    Real sum = 0.0;
    s.for_each_count([&](double x, const Real& count) {
      size = select(anchor > x, size + count, size);
      sum = select(anchor > x, sum + count * x, sum);
    });
    search.start_from(size * (1 / s.n), sum / size, (s.total - sum) / (s.n - size), open);
  }
  const Real best = search.best();
  return select(best >= kNoGain, 2 * s.n * best, Real(0.0));
}

/// Moves `mean` to a local maximum of the affinity sum sqrt(f p(mean)), and returns that maximum.
template <class S, class Real = typename S::Real>
POISSONITY_OUTLINED Real climb_single(const S& s, const Column& column, Real& mean, MaskOf<Real> open) {
  constexpr int kMostSteps = 100;
  const Real log_mean = log(s.mean);
  Real best = 0.0;
  Real trial = mean;
  POISSONITY_ROLLED
  for (int steps = 0; steps < kMostSteps && any(open); ++steps) {
    const RelativeLogPmf<Real> law(trial, s.mean);
    Real affinity = 0.0;
    Real first = 0.0;
    Real second = 0.0;
    s.for_each_count([&](double x, const Real& count) {
      const Real log_pmf = law.at(x) + fitted_log_pmf(s, log_mean, column, x);
      const Real term = sqrt(Real(count * (1 / s.n))) * bounded_exp(max(Real(0.5 * log_pmf), Real(-300.0)));
      affinity = affinity + term;
      first = mul_add(term, x - trial, first);
      second = mul_add(term, square(Real(x - trial)), second);
    });
    const auto better = open && affinity > best;
    best = select(better, affinity, best);
    mean = select(better, trial, mean);
    // The weighted mean is a step that always climbs; Newton's longer one is held within a standard deviation.
    const Real shift = first / affinity;
    const Real contraction = (second / affinity - shift * shift) / (2.0 * trial);
    const Real reach = max(abs(shift), min(Real(0.5 * sqrt(trial)), Real(0.9 * trial)));
    const Real step = max(min(Real(shift / max(Real(1.0 - contraction), Real(0.05))), reach), Real(-reach));
    open = open && step * step > 1e-16 * trial;
    trial = select(open, max(Real(trial + step), Real(1e-24)), trial);
  }
  return best;
}

/// 4 n (HD0 - HD1), with HD = 2 - 2 sum sqrt(f q) minimised over one Poisson law and over mixtures of two.
template <class S, class Real = typename S::Real>
POISSONITY_FN Real mixture_hellinger(const S& s, const Column& column) {
  const auto clustered = may_be_clustered(s);
  Real centre = s.mean;
  Real single = climb_single(s, column, centre, s.total > 0.0);
  auto open = clustered;
  for (Real anchor = s.smallest; any(open); anchor = next_anchor(s, anchor), open = open && anchor < kInfinity) {
    Real mean = select(open, max(anchor, Real(0.05)), Real(1.0));
    const Real affinity = climb_single(s, column, mean, open);
    centre = select(affinity > single, mean, centre);
    single = max(single, affinity);
  }
  MixtureSearch<Closeness::affinity, S> search(s, column, single);
  start_near(s, column, centre, search);
  // The affinity may ignore whole clusters. Each anchor is tried beside the best single law, and beside the next
  // anchor.
  open = clustered;
  for (Real anchor = s.smallest; any(open);) {
    const Real next = next_anchor(s, anchor);
    search.start_from(0.3, anchor + 0.05, centre, open);
    open = open && next < kInfinity;
    search.start_from(0.5, anchor + 0.05, next, open);
    anchor = next;
  }
  const Real best = search.best();
  return select(2.0 * (best - single) >= kNoGain, 8 * s.n * (best - single), Real(0.0));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
