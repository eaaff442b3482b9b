// The mixture fits by brute force: EM, with exact weights, from starting means all over the data, then a
// derivative-free search from the best of them.
#include <algorithm>
#include <array>
#include <cmath>

#include "host/reference/data.hpp"

namespace poissonity::reference {
namespace {

/// (asin sqrt w, sqrt a, sqrt b), which need no bounds.
using Mixture = std::array<Real, 3>;
struct Scored {
  Real score;
  Mixture at;
};

class Fit {
 public:
  Fit(const Data& d, bool hellinger) : d_(d), hellinger_(hellinger) {
    for (const Observed& cell : d.observed) log_fitted_.push_back(log_poisson(cell.x, d.mean));
  }

  /// The mean log likelihood ratio against Poisson(L), or the affinity; and one EM step on from there.
  [[nodiscard]] Scored step(const Mixture& at) const {
    const Real w = std::pow(std::sin(at[0]), 2);
    const std::array<Real, 2> log_weights{std::log(w + 1e-60L), std::log(1 - w + 1e-60L)};
    const std::array<Real, 2> means{at[1] * at[1] + 1e-60L, at[2] * at[2] + 1e-60L};
    const std::array<Real, 2> slopes{std::log(means[0] / d_.mean), std::log(means[1] / d_.mean)};
    Real score = 0;
    std::array<Real, 2> mass{1e-2000L, 1e-2000L};
    std::array<Real, 2> moment{0, 0};
    for (std::size_t i = 0; i < d_.observed.size(); ++i) {
      const auto [x, count] = d_.observed[i];
      const Real first = log_weights[0] + x * slopes[0] - (means[0] - d_.mean);
      const Real log_ratio = log_add(first, log_weights[1] + x * slopes[1] - (means[1] - d_.mean));
      const Real weight =
          hellinger_ ? std::sqrt(count / d_.n) * std::exp((log_ratio + log_fitted_[i]) / 2) : count / d_.n;
      score += hellinger_ ? weight : weight * log_ratio;
      const Real share = std::min<Real>(1, std::exp(first - log_ratio));
      mass = {mass[0] + weight * share, mass[1] + weight * (1 - share)};
      moment = {moment[0] + weight * share * x, moment[1] + weight * (1 - share) * x};
    }
    return {score,
            {std::asin(std::sqrt(mass[0] / (mass[0] + mass[1]))), std::sqrt(moment[0] / mass[0]),
             std::sqrt(moment[1] / mass[1])}};
  }

  [[nodiscard]] Scored scored(const Mixture& at) const { return {step(at).score, at}; }

  /// The best single Poisson law: a grid of step 0.1 in sqrt(mean) near the data, then a ternary search at each peak.
  [[nodiscard]] Scored best_single() const {
    const auto single = [&](Real root) { return scored({0, root, root}); };
    Scored best = single(std::sqrt(d_.mean));
    long tried = -1;
    for (const Observed& cell : d_.observed) {
      const auto centre = static_cast<long>(10 * std::sqrt(cell.x));
      for (long i = std::max(tried + 1, centre - 15); i <= centre + 15; tried = i++) {
        Real low = 0.1L * (i - 1);
        Real high = 0.1L * (i + 1);
        if (single(0.1L * i).score < std::max(single(low).score, single(high).score)) continue;
        while (high - low > 1e-9L) {
          const Real third = (high - low) / 3;
          single(low + third).score < single(high - third).score ? low += third : high -= third;
        }
        if (single(low).score > best.score) best = single(low);
      }
    }
    return best;
  }

  [[nodiscard]] Real best_mixture(Real single_root) const {
    const Real single = scored({0, single_root, single_root}).score;
    const Real lowest = std::sqrt(d_.observed.front().x);
    const Real range = std::sqrt(d_.largest) - lowest;
    std::vector<Real> roots;
    for (const Observed& cell : d_.observed) {
      const bool is_apart = roots.empty() || std::sqrt(cell.x) > roots.back() + std::max(0.7L, range / 16);
      if (is_apart || cell.x == d_.largest) roots.push_back(std::sqrt(cell.x + 0.01L));
    }
    std::vector<Scored> starts;
    const auto start = [&](Real a, Real b) {
      Mixture at{0, a, b};
      for (int i = 0; i < 8; ++i) at = step(with_best_weight(at)).at;
      starts.push_back(scored(at));
    };
    start(single_root * 0.9L, single_root + 0.1L);
    for (int i = 0; i <= 20; ++i) start(lowest + 0.02L + range * i / 20, single_root);
    for (const Real root : openings(single_root)) start(root, single_root);
    for (std::size_t i = 0; i < roots.size(); ++i) {
      start(roots[i], single_root);
      for (std::size_t j = 0; j < i; ++j) start(roots[j], roots[i]);
    }
    std::ranges::sort(starts, std::greater(), &Scored::score);
    Real best = starts.front().score;
    std::vector<Mixture> polished;
    for (const Scored& candidate : starts) {
      const auto is_near = [&](const Mixture& other) {
        return std::abs(other[1] - candidate.at[1]) + std::abs(other[2] - candidate.at[2]) < 0.25L;
      };
      if (polished.size() == 6 || std::ranges::any_of(polished, is_near)) continue;
      polished.push_back(candidate.at);
      best = std::max(best, nelder_mead(nelder_mead(candidate, single), single).score);
    }
    return best;
  }

 private:
  /// Where a little of a second law would raise the score most: the peaks of its slope in the weight, on a fine grid.
  [[nodiscard]] std::vector<Real> openings(Real single_root) const {
    constexpr int kPoints = 200;
    const Real single = single_root * single_root + 1e-60L;
    const auto root_at = [&](int i) {
      return std::lerp(std::sqrt(d_.observed.front().x + 1e-9L), std::sqrt(d_.largest), Real{1} * i / kPoints);
    };
    std::vector<Real> slopes(kPoints + 1);
    for (const auto& [x, count] : d_.observed) {
      const Real weight = hellinger_ ? std::sqrt(count * std::exp(log_poisson(x, single))) : count;
      for (int i = 0; i <= kPoints; ++i) {
        const Real mean = root_at(i) * root_at(i);
        const Real log_ratio = x * std::log(mean / single) - (mean - single);
        slopes[static_cast<std::size_t>(i)] += weight * std::expm1(std::min(log_ratio, 5000.0L));
      }
    }
    std::vector<Real> peaks;
    for (std::size_t i = 0; i <= kPoints; ++i) {
      if (slopes[i] > 0 && (i == 0 || slopes[i] > slopes[i - 1]) && (i == kPoints || slopes[i] >= slopes[i + 1]))
        peaks.push_back(root_at(static_cast<int>(i)));
    }
    return peaks;
  }

  /// The score is concave in the weight, so bisection on its slope finds the best one for these means.
  [[nodiscard]] Mixture with_best_weight(Mixture at) const {
    std::vector<std::array<Real, 2>> pmfs;
    for (std::size_t i = 0; i < d_.observed.size(); ++i) {
      const auto pmf = [&](Real root) {
        const Real mean = root * root + 1e-60L;
        return std::exp(
            std::max(log_fitted_[i] + d_.observed[i].x * std::log(mean / d_.mean) - (mean - d_.mean), -9000.0L));
      };
      pmfs.push_back({pmf(at[1]), pmf(at[2])});
    }
    Real low = -25;
    Real high = 25;
    while (high - low > 0.01L) {
      const Real w = 1 / (1 + std::exp(-(low + high) / 2));
      Real slope = 0;
      for (std::size_t i = 0; i < pmfs.size(); ++i) {
        const Real ratio = d_.observed[i].count / (w * pmfs[i][0] + (1 - w) * pmfs[i][1]);
        slope += (pmfs[i][0] - pmfs[i][1]) * (hellinger_ ? std::sqrt(ratio) : ratio);
      }
      (slope > 0 ? low : high) = (low + high) / 2;
    }
    at[0] = std::atan(std::exp(low / 2));
    return at;
  }

  /// It stops by the gain over `single`, which may be a billionth of the score, along a ridge as flat.
  [[nodiscard]] Scored nelder_mead(const Scored& start, Real single) const {
    std::array<Scored, 4> simplex{start, start, start, start};
    for (std::size_t i = 0; i < 3; ++i) {
      Mixture corner = start.at;
      corner.at(i) += i == 0 ? 0.02L * std::sin(2 * corner[0]) + 1e-5L : 0.02L;
      simplex.at(i + 1) = scored(corner);
    }
    for (int round = 0; round < 2000; ++round) {
      std::ranges::sort(simplex, std::greater(), &Scored::score);
      if (simplex[0].score - simplex[3].score < 1e-17L + 1e-10L * std::abs(simplex[0].score - single)) break;
      // The point that lies `ratio` of the way from the centre of the better three to the worst.
      const auto towards_worst = [&](Real ratio) {
        Mixture at{};
        for (std::size_t i = 0; i < 3; ++i)
          at.at(i) = std::lerp((simplex[0].at.at(i) + simplex[1].at.at(i) + simplex[2].at.at(i)) / 3,
                               simplex[3].at.at(i), ratio);
        return scored(at);
      };
      Scored next = towards_worst(-1);
      if (next.score > simplex[0].score) next = std::ranges::max(next, towards_worst(-2), {}, &Scored::score);
      if (next.score <= simplex[2].score) next = towards_worst(next.score > simplex[3].score ? -0.5L : 0.5L);
      if (next.score > simplex[3].score) {
        simplex[3] = next;
        continue;
      }
      for (std::size_t corner = 1; corner < 4; ++corner) {
        Mixture at{};
        for (std::size_t i = 0; i < 3; ++i) at.at(i) = (simplex[0].at.at(i) + simplex.at(corner).at.at(i)) / 2;
        simplex.at(corner) = scored(at);
      }
    }
    return std::ranges::max(simplex, {}, &Scored::score);
  }

  const Data& d_;
  bool hellinger_;
  std::vector<Real> log_fitted_;
};

Real snapped(Real gain) { return gain < 1e-12L ? 0 : gain; }

}  // namespace

Value mixture_lrt(const Data& d) { return 2 * d.n * snapped(Fit(d, false).best_mixture(std::sqrt(d.mean))); }

Value mixture_hellinger(const Data& d) {
  const Fit fit(d, true);
  const Scored single = fit.best_single();
  return 4 * d.n * snapped(2 * (fit.best_mixture(std::abs(single.at[1])) - single.score));
}

}  // namespace poissonity::reference
