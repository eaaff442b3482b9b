#include "host/reference/class_fit.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace poissonity::reference {
namespace {

constexpr Real kEndless = std::numeric_limits<Real>::infinity();

/// Of a function that is positive at `low` and not at `high`: regula falsi, with every third step a bisection.
Real falling_root(const std::function<Real(Real)>& function, Real low, Real high, bool* ends_at_a_cliff = nullptr) {
  Real at_low = function(low);
  Real at_high = function(high);
  for (int step = 0, side = 0; high - low > 1e-14L && at_high != 0; ++step) {
    Real next = low + (high - low) * at_low / (at_low - at_high);
    if (step % 3 == 0 || high - low > 1 || !(next > low && next < high)) next = (low + high) / 2;
    const Real value = function(next);
    const int now = value > 0 ? 1 : -1;
    (now > 0 ? low : high) = next;
    (now > 0 ? at_low : at_high) = value;
    if (std::exchange(side, now) == now) (now > 0 ? at_high : at_low) /= 2;
  }
  if (ends_at_a_cliff != nullptr) *ends_at_a_cliff = std::isinf(at_high);
  return high;
}

class Likelihood {
 public:
  Likelihood(const Hypothesis& null, std::span<const Observed> occupied, Real start)
      : null_(null), occupied_(occupied), start_(start) {}

  [[nodiscard]] std::optional<ShapedLaw> best_at(Real k) const {
    const Run lowest = class_of(null_, occupied_.front().x);
    if (occupied_.size() == 1 && (lowest.first != lowest.last || lowest.first == start_ || lowest.first == null_.last))
      return std::nullopt;
    ShapedLaw law(k, null_.last);
    const auto derivative = [&](Real position) {
      law.mean = null_.last < kEndless ? null_.last / (1 + std::exp(-position)) : std::exp(position);
      return contrast(law, &Within::mean);
    };
    const Real top = null_.last < kEndless ? 40 : std::log(1e7L + 1e-6L);
    if (derivative(top) > 0) return std::nullopt;
    Real low = 0;
    while (derivative(low) <= 0) low -= 4;
    derivative(falling_root(derivative, low, low < 0 ? low + 4 : top));
    return law;
  }

  [[nodiscard]] std::optional<ClassFit> best_shape() const {
    const auto derivative = [&](Real log_k) {
      const std::optional<ShapedLaw> law = best_at(std::exp(log_k));
      return law ? contrast(*law, &Within::shape_score) : -kEndless;
    };
    const Real cap = start_ == 0 && null_.has_only_single_values() ? 1e12L : 1e4L;
    const Real least = std::log(1e-12L);
    Real k = 0;
    bool has_no_peak = false;
    if (derivative(least) > 0)
      k = derivative(std::log(cap)) > 0 ? cap : std::exp(falling_root(derivative, least, std::log(cap), &has_no_peak));
    const std::optional<ShapedLaw> law = has_no_peak ? std::nullopt : best_at(k);
    return law ? std::optional(ClassFit{*law, 0, k > 0 && k < cap}) : std::nullopt;
  }

 private:
  /// The sum over the observations of a score in their class, less its mean over all that can be seen.
  [[nodiscard]] Real contrast(const ShapedLaw& law, Real Within::*score) const {
    const Real expected = law.within({start_, null_.last}).*score;
    Real sum = 0;
    for (const Observed& one : occupied_) sum += one.count * (law.within(class_of(null_, one.x)).*score - expected);
    return sum;
  }

  const Hypothesis& null_;
  std::span<const Observed> occupied_;
  Real start_;
};

std::optional<ClassFit> with_fixed_shape(const Hypothesis& null, const std::vector<Observed>& occupied, Real k) {
  const std::optional<ShapedLaw> law = Likelihood(null, occupied, null.start).best_at(k);
  return law ? std::optional(ClassFit{*law}) : std::nullopt;
}

std::optional<ClassFit> with_inflation(const Hypothesis& null, const std::vector<Observed>& occupied) {
  const Real second = class_of(null, 0).last + 1;
  if (occupied.front().x > 0 || occupied.back().x <= second) return with_fixed_shape(null, occupied, 0);
  const std::optional<ShapedLaw> law = Likelihood(null, std::span(occupied).subspan(1), second).best_at(0);
  if (!law) return std::nullopt;
  Real n = 0;
  for (const Observed& one : occupied) n += one.count;
  const Real inflation = 1 - (n - occupied.front().count) / (n * std::exp(law->within({second, kEndless}).log_mass));
  return inflation > 0 ? ClassFit{*law, inflation} : with_fixed_shape(null, occupied, 0);
}

std::optional<ClassFit> fit_of_family(const Hypothesis& null, const std::vector<Observed>& occupied) {
  switch (null.family) {
    case kernels::Family::known_poisson: {
      ShapedLaw law(0, kEndless);
      law.mean = null.known_mean;
      return ClassFit{law};
    }
    case kernels::Family::poisson:
      return with_fixed_shape(null, occupied, 0);
    case kernels::Family::geometric:
      return with_fixed_shape(null, occupied, 1);
    case kernels::Family::binomial:
      return with_fixed_shape(null, occupied, -1.0L / null.last);
    case kernels::Family::negative_binomial:
      return Likelihood(null, occupied, null.start).best_shape();
    case kernels::Family::zero_inflated_poisson:
      return with_inflation(null, occupied);
  }
  return std::nullopt;
}

}  // namespace

Run class_of(const Hypothesis& null, Real x) {
  if (x >= null.open_from) return {null.open_from, null.last};
  for (std::size_t i = 0; i < null.groups.size(); i += 2) {
    if (null.groups[i] <= x && x <= null.groups[i + 1]) return {null.groups[i], null.groups[i + 1]};
  }
  return {x, x};
}

const std::pair<Real, Real>& ShapedLaw::products(Real x) const {
  while (static_cast<Real>(products_.size()) <= x) {
    const auto i = static_cast<Real>(products_.size() - 1);
    products_.emplace_back(products_.back().first + std::log((1 + k_ * i) / (i + 1)),
                           products_.back().second + i / (1 + k_ * i));
  }
  return products_[static_cast<std::size_t>(x)];
}

Real ShapedLaw::log_p(Real x) const {
  if (k_ == 0) return log_poisson(x, mean);
  const Real log_index = k_ < 0 ? std::log((highest_ - mean) / highest_) : std::log1p(k_ * mean);
  return products(x).first + x * std::log(mean) - (x + (k_ < 0 ? -highest_ : 1 / k_)) * log_index;
}

Real ShapedLaw::shape_score(Real x) const {
  if (k_ <= 0) return 0;
  const Real z = k_ * mean;
  const Real curvature = z < 1e-4L ? 0.5L - z * (2.0L / 3 - z * (0.75L - z * (0.8L - z * 5 / 6)))
                                   : (std::log1p(z) - z / (1 + z)) / (z * z);
  return products(x).second + mean * mean * curvature - x * mean / (1 + z);
}

Within ShapedLaw::summed(Run run) const {
  // Terms are taken relative to the likeliest, on either side of which they fall.
  const Real peak = std::clamp(std::floor(mean * (1 - k_)), run.first, run.last);
  const Real at_peak = log_p(peak);
  Real mass = 0;
  Within sums;
  for (const int direction : {1, -1}) {
    for (Real x = direction > 0 ? peak : peak - 1, p = 1; x >= run.first && x <= run.last && p > 1e-40L;
         x += direction) {
      mass += p = std::exp(log_p(x) - at_peak);
      sums = {0, sums.mean + p * x, sums.mean_square + p * (x - mean) * (x - mean),
              sums.shape_score + p * shape_score(x)};
    }
  }
  return {at_peak + std::log(mass), sums.mean / mass, sums.mean_square / mass, sums.shape_score / mass};
}

Within ShapedLaw::within(Run run) const {
  const Real variance = mean + k_ * mean * mean;
  if (run.first == 0 && run.last == highest_) return {0, mean, variance, 0};
  if (run.last < kEndless || (mean < 0.1L && k_ * mean < 0.1L)) return summed(run);
  // A long tail is the whole law less the rest.
  const Within below = summed({0, run.first - 1});
  const Real taken = std::exp(below.log_mass);
  const Real mass = -std::expm1(below.log_mass);
  if (mass < 1e-4L * -std::expm1(log_p(0))) return summed(run);
  return {std::log(mass), (mean - taken * below.mean) / mass, (variance - taken * below.mean_square) / mass,
          -taken * below.shape_score / mass};
}

std::vector<Observed> occupied_classes(const Hypothesis& null, std::span<const double> pairs) {
  std::vector<Observed> occupied;
  for (std::size_t i = 0; i < pairs.size(); i += 2) {
    const Real first = class_of(null, pairs[i]).first;
    if (occupied.empty() || occupied.back().x != first) occupied.push_back({first, 0});
    occupied.back().count += pairs[i + 1];
  }
  return occupied;
}

std::optional<ClassFit> fit_classes(const Hypothesis& null, const std::vector<Observed>& occupied) {
  std::optional<ClassFit> fit = occupied.empty() ? std::nullopt : fit_of_family(null, occupied);
  if (fit && null.open_from == kEndless && fit->law.k() * fit->law.mean > 1e7L) fit.reset();
  return fit;
}

}  // namespace poissonity::reference
