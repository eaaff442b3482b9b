#include "host/catalogue/prepared_law.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <numeric>

#include "host/support/distributions.hpp"
#include "host/support/text.hpp"
#include "kernels/models/models.hpp"
#include "kernels/sources/regimes.hpp"
#include "kernels/sources/scan.hpp"
#include "poissonity/sample.hpp"

namespace poissonity {
namespace {

using kernels::kInfinity;
using kernels::Model;
using kernels::square;
constexpr auto kLimit = static_cast<double>(kMaxCount);

/// A law is refused if more than this share of its samples would hold a count beyond the limit.
constexpr double kOftenCapped = 1e-3;

/// E X^order for a discrete Weibull law with P(X >= x) = e^(-rate x^beta): a sum, then an integral for its far tail.
double weibull_moment(double rate, double beta, int order) {
  constexpr int kTerms = 100'000;
  if (order / beta > 150) return kInfinity;
  double sum = 0;
  for (int x = kTerms; x >= 1; --x) sum += (order == 1 ? 1 : 2 * x - 1) * std::exp(-rate * std::pow(x, beta));
  return sum + order / beta * std::pow(rate, -order / beta) *
                   upper_incomplete_gamma(order / beta, rate * std::pow(kTerms + 0.5, beta));
}

/// To 12 digits, so that a mean summed from a table is the round number that its law was built for.
double rounded(double value) { return parse_decimal(text("{:.12g}", value)).value_or(value); }

}  // namespace

std::shared_ptr<const PreparedLaw> PreparedLaw::of(const Law& law, double start) {
  static std::mutex mutex;
  static std::map<std::string, std::weak_ptr<const PreparedLaw>> held;
  const std::string key = text("{}|{}", law.canonical(), start);
  const std::scoped_lock lock(mutex);
  if (auto known = held[key].lock()) return known;
  if (held.size() % 1024 == 0) std::erase_if(held, [](const auto& entry) { return entry.second.expired(); });
  auto made = std::make_shared<const PreparedLaw>(law, start);
  held[key] = made;
  return made;
}

PreparedLaw::PreparedLaw(const Law& law, double start) : canonical_(law.canonical()), start_(start) {
  Pmf table;
  if (law.id == LawId::poisson_rates) {
    rates_ = law.numbers;
    const double share = 1 / static_cast<double>(rates_.size());
    for (const double rate : rates_) {
      parts_.push_back({share, rate, rate});
      component_beyond_ += share * poisson_tails(kLimit, rate).upper;
    }
  } else {
    add(law, 1, 0, table);
  }
  if (start > 0) truncate(table, law, start, 0, 0);
  finish_table(std::move(table));
  for (const Part& part : parts_) mean_ += part.weight * part.mean;
  for (const Part& part : parts_) variance_ += part.weight * (part.variance + square(part.mean - mean_));
}

void PreparedLaw::add(const Law& law, double weight, double shift, Pmf& table) {
  if (weight == 0) return;
  const std::vector<double>& v = law.numbers;
  const double room = std::clamp(kLimit - shift, -1.0, 2 * kLimit);
  if (law.id == LawId::shifted) return add(law.inner[0], weight, shift + v[0], table);
  if (law.id == LawId::zero_truncated) {
    Pmf part;
    const std::size_t components_before = components_.size();
    add(law.inner[0], 1, shift, part);
    truncate(part, law.inner[0], 1, shift, components_before);
    return accumulate(table, part, weight, 0);
  }
  if (law.id == LawId::zero_inflated || law.id == LawId::mixture || law.id == LawId::poisson_mixture) {
    const bool poissons = law.id == LawId::poisson_mixture;
    const Law zero{LawId::pmf, {1}};
    add(poissons ? Law{LawId::poisson, {v[1]}} : (law.id == LawId::mixture ? law.inner[0] : zero), weight * v[0], shift,
        table);
    return add(poissons ? Law{LawId::poisson, {v[2]}} : law.inner.back(), weight * (1 - v[0]), shift, table);
  }
  if (law.id == LawId::discrete_stable && v[0] < 1) {
    // The tail's leading term, measured from the bulk of the law near b^(1/alpha).
    const double margin = room - 1.01 * std::pow(v[1], 1 / v[0]);
    const double beyond = margin > 1 ? v[1] * std::pow(margin, -v[0]) / std::exp(log_gamma(1 - v[0])) : 1;
    return add_component({false, Model::discrete_stable, {v[0], v[1]}, shift}, weight, std::min(beyond, 1.0), kInfinity,
                         kInfinity);
  }
  constexpr double kLongestWeibullTable = 1e6;
  if (law.id == LawId::discrete_weibull &&
      std::pow(v[0], std::pow(kLongestWeibullTable, v[1])) > kNegligibleProbability) {
    const double rate = -std::log(v[0]);
    const double mean = weibull_moment(rate, v[1], 1);
    return add_component({.is_weibull = true, .parameters = {rate, v[1]}, .shift = shift}, weight,
                         std::pow(v[0], std::pow(room + 1, v[1])), mean, weibull_moment(rate, v[1], 2) - square(mean));
  }
  const Pmf part = tabulate(law, static_cast<std::int32_t>(room));
  if (part.beyond > 0 && (law.id == LawId::poisson || law.id == LawId::discrete_stable)) {
    add_component({false, Model::poisson, {v.back()}, shift}, weight, part.beyond, v.back(), v.back());
  } else if (part.beyond > 0 && law.id == LawId::negative_binomial) {
    const double excess = (1 - v[1]) / v[1];
    add_component({false, Model::negative_binomial, {v[0] * excess, excess}, shift}, weight, part.beyond, v[0] * excess,
                  v[0] * excess / v[1]);
  } else if (part.beyond > 0 && law.id == LawId::poisson_uniform) {
    add_component({false, Model::poisson_uniform, {v[0]}, shift}, weight, part.beyond, v[0] / 2,
                  v[0] / 2 + square(v[0]) / 12);
  } else {
    accumulate(table, part, weight, static_cast<std::int32_t>(shift));
  }
}

void PreparedLaw::add_component(kernels::Component component, double weight, double beyond, double mean,
                                double variance) {
  component_weight_ += weight;
  component_beyond_ += weight * beyond;
  component.cumulative_weight = component_weight_;
  components_.push_back(component);
  parts_.push_back({weight, mean + component.shift, variance});
}

void PreparedLaw::truncate(Pmf& table, const Law& law, double start, double shift,
                           std::size_t components_before) const {
  if (!rates_.empty() || components_.size() > components_before) {
    refuse(
        "{} cannot be conditioned on values from {} on, since {}. Use a law with a shorter tail and one rate, or "
        "pmf(...).",
        quoted_text(law.canonical()), start,
        rates_.empty() ? "its tail is too long for a table" : "its observations have different laws");
  }
  const auto dropped =
      std::ranges::lower_bound(table.values, static_cast<std::int32_t>(start + shift)) - table.values.begin();
  table.values.erase(table.values.begin(), table.values.begin() + dropped);
  table.probabilities.erase(table.probabilities.begin(), table.probabilities.begin() + dropped);
  const double mass = std::accumulate(table.probabilities.begin(), table.probabilities.end(), table.beyond);
  // The table ends at a negligible probability, which must stay so.
  if (mass < 0x1p32 * kNegligibleProbability)
    refuse("{} all but never reaches {}, where the counts are said to start. Use a law with larger counts.",
           quoted_text(law.canonical()), start);
  for (double& probability : table.probabilities) probability /= mass;
  table.beyond /= mass;
}

double PreparedLaw::highest() const { return rates_.empty() && components_.empty() ? values_.back() : kLimit; }

void PreparedLaw::finish_table(Pmf table) {
  table_beyond_ = table.beyond;
  if (table.beyond > 0) accumulate(table, {{static_cast<std::int32_t>(kMaxCount)}, {1}, 0}, table.beyond, 0);
  const std::vector<double>& p = table.probabilities;
  if (p.empty()) {
    if (!components_.empty()) components_.back().cumulative_weight = 1;
    return;
  }
  // Negligible ends would only lengthen every scan.
  std::size_t first = 0;
  std::size_t end = p.size();
  for (double mass = 0; first + 1 < end && (mass += p[first]) < kNegligibleProbability;) ++first;
  for (double mass = 0; first + 1 < end && (mass += p[end - 1]) < kNegligibleProbability;) --end;
  values_.assign(table.values.begin() + static_cast<std::ptrdiff_t>(first),
                 table.values.begin() + static_cast<std::ptrdiff_t>(end));
  hazards_.resize(values_.size());
  thresholds_.resize(values_.size());
  long double mass = 0;
  long double moment = 0;
  for (std::size_t i = values_.size(); i-- > 0;) {
    mass += p[first + i];
    moment += static_cast<long double>(p[first + i]) * values_[i];
    hazards_[i] = static_cast<double>(p[first + i] / mass);
  }
  long double cdf = 0;
  long double spread = 0;
  for (std::size_t i = 0; i < values_.size(); ++i) {
    cdf += p[first + i];
    spread += p[first + i] * square(values_[i] - moment / mass);
    thresholds_[i] = kernels::threshold_of(static_cast<double>(cdf / mass));
  }
  thresholds_.back() = kernels::kHighestWord;
  if (const auto range = static_cast<std::size_t>(values_.back() - values_[0]); range < 4096) {
    short_table_.resize(range + 1);
    for (std::size_t i = 0; i < values_.size(); ++i)
      short_table_[static_cast<std::size_t>(values_[i] - values_[0])] = static_cast<double>(p[first + i] / mass);
  }
  if (values_.size() <= kernels::kMostScannedCells)
    prepare_scan(std::span(p).subspan(first, values_.size()), static_cast<double>(mass));
  parts_.push_back({static_cast<double>(mass), static_cast<double>(moment / mass), static_cast<double>(spread / mass)});
}

void PreparedLaw::prepare_scan(std::span<const double> probabilities, double mass) {
  double owned = 0;
  for (const double probability : probabilities) {
    owned += kernels::patterns_owned(probability / mass);
    limits_.push_back(kernels::to_word(owned - kernels::kPatterns / 2));
  }
  double cdf = 0;
  for (std::size_t i = 0; i < probabilities.size(); ++i) {
    cdf += probabilities[i] / mass;
    const double left_over = cdf * kernels::kPatterns - (limits_[i] + kernels::kPatterns / 2);
    left_over_thresholds_.push_back(kernels::threshold_of(std::max(left_over, 0.0) / (kernels::kPatterns - owned)));
  }
  left_over_thresholds_.back() = kernels::kHighestWord;
  while (limits_.size() > 1 && limits_.back() == limits_[limits_.size() - 2]) limits_.pop_back();
}

std::optional<double> PreparedLaw::mean() const {
  return std::isfinite(mean_) ? std::optional(rounded(mean_)) : std::nullopt;
}

std::optional<double> PreparedLaw::dispersion_index() const {
  return std::isfinite(variance_) && mean_ > 0 ? std::optional(rounded(variance_ / mean_)) : std::nullopt;
}

kernels::Source PreparedLaw::source(bool power_law_tests) const {
  kernels::Source source;
  source.kind = !rates_.empty() ? kernels::SourceKind::rates
                                : (components_.empty() ? kernels::SourceKind::table : kernels::SourceKind::mixture);
  source.table = {values_.data(),
                  thresholds_.data(),
                  hazards_.data(),
                  limits_.data(),
                  left_over_thresholds_.data(),
                  static_cast<int>(values_.size()),
                  static_cast<int>(limits_.size())};
  source.components = components_.data();
  source.component_count = static_cast<int>(components_.size());
  source.numbers = rates_.data();
  source.number_count = static_cast<int>(rates_.size());
  if (component_beyond_ > 0) source.cap = power_law_tests ? kernels::DiscreteStableModel::kCap : kLimit;
  if (table_beyond_ > 0) source.cap = kLimit;
  return source;
}

std::int64_t PreparedLaw::largest_n(bool power_law_tests) const {
  const double beyond = power_law_tests && table_beyond_ == 0 ? 0 : component_beyond_ + table_beyond_;
  return beyond * kMaxSampleSize <= kOftenCapped ? kMaxSampleSize : static_cast<std::int64_t>(kOftenCapped / beyond);
}

void PreparedLaw::check_tail(double n, bool power_law_tests) const {
  if (n <= static_cast<double>(largest_n(power_law_tests))) return;
  const double beyond = std::min(component_beyond_ + table_beyond_, 1.0);
  refuse(
      "{} draws a count above the limit of 10,000,000 (1e7) with probability {:.2g}, too often for samples of {}. Use "
      "a law with smaller counts{}.",
      quoted_text(canonical_), beyond, grouped(static_cast<std::int64_t>(n)),
      table_beyond_ == 0 ? ", or only the mixed_stable tests, which allow counts up to 1e15" : "");
}

bool PreparedLaw::belongs_to(Model model) const {
  const bool contains_poisson = kernels::with_model(model, []<class M>(M) { return M::kContainsPoisson; });
  if (model != Model::poisson && contains_poisson && belongs_to(Model::poisson)) return true;
  if (!rates_.empty()) return model == Model::poisson && std::ranges::min(rates_) == std::ranges::max(rates_);
  if (!components_.empty()) {
    const kernels::Parameters<double>& shared = components_[0].parameters;
    return values_.empty() && std::ranges::all_of(components_, [&](const kernels::Component& part) {
             // A discrete Weibull law of shape 1 is geometric.
             const bool is_member = part.is_weibull ? part.parameters.second == 1 && model == Model::negative_binomial
                                                    : part.model == model;
             return is_member && part.shift == 0 && part.parameters.first == shared.first &&
                    part.parameters.second == shared.second;
           });
  }
  // The only member that could match is the one with these moments.
  kernels::Parameters<double> member;
  return mean_ > 0 &&
         kernels::with_model(model,
                             [&]<class M>(M) { return M::match_moments(mean_, variance_ / mean_ - 1, member); }) &&
         table_matches(tabulate(law_of(model, member), static_cast<std::int32_t>(kMaxCount)));
}

bool PreparedLaw::belongs_to(const Hypothesis& null) const {
  if (!(mean_ > 0) || !std::isfinite(variance_)) return false;
  const Member member = null.member_like(mean_, variance_ / mean_);
  if (!rates_.empty() || !components_.empty()) {
    const bool has_its_moments =
        std::abs(member.mean / mean_ - 1) + std::abs((1 + member.shape * mean_) * mean_ / variance_ - 1) < 1e-9;
    return has_its_moments && belongs_to(Model::negative_binomial);
  }
  const kernels::KatzLaw<double> law(member.mean, member.shape, null.last);
  Pmf own{values_, {}};
  for (const double x : values_)
    own.probabilities.push_back(
        x > null.last ? 0 : (x == 0 ? member.inflation : 0) + (1 - member.inflation) * std::exp(log_pmf(law, x)));
  return table_matches(own);
}

/// To within rounding, in total variation.
bool PreparedLaw::table_matches(const Pmf& other) const {
  long double rest = 1;
  long double overlap = 0;
  for (std::size_t i = 0, j = 0; i < values_.size(); rest *= 1.0L - hazards_[i++]) {
    while (j < other.values.size() && other.values[j] < values_[i]) ++j;
    if (j < other.values.size() && other.values[j] == values_[i])
      overlap += std::min<long double>(rest * hazards_[i], other.probabilities[j]);
  }
  return 1 - overlap < 1e-10;
}

int PreparedLaw::span(double n) const {
  if (!rates_.empty()) {
    const double highest = std::min(std::ranges::max(rates_), kLimit);
    return static_cast<int>(highest + 7 * std::sqrt(highest) + 12);
  }
  if (!components_.empty()) return static_cast<int>(kMaxCount);
  std::size_t last = 0;
  for (double tail = 1; last + 1 < values_.size() && n * (tail *= 1 - hazards_[last]) > 1e-4;) ++last;
  return values_[last] - values_[0] + 1;
}

}  // namespace poissonity
