// With Z(b) the sum of each histogram's mass to the power b, Bahadur and Rao's approximation gives both the number of
// histograms above a cut-off and the mass below it. Z itself is a saddlepoint approximation: the cells are independent
// Poisson counts, tilted until they have the right n and total on average.
#include "host/exact/listing.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/support/text.hpp"

namespace poissonity::exact {
namespace {

constexpr double kTwoPi = 2 * std::numbers::pi;

/// Of a count c whose weight is (mean^c / c!)^power.
struct Tilted {
  double log_sum = 0;
  double mean = 0;
  double variance = 0;
};

class PowerSum {
 public:
  explicit PowerSum(const HistogramLaw& law) : n_(static_cast<double>(law.n)), total_(law.total) {
    const double mean = law.mean() - static_cast<double>(law.lowest);
    const std::size_t stride = (law.probabilities.size() + 63) / 64;
    for (std::size_t first = 0; first < law.probabilities.size(); first += stride) {
      long double sum = 0;
      double values = 0;
      for (std::size_t i = first; i < std::min(first + stride, law.probabilities.size()); ++i) {
        sum += law.probabilities[i];
        values += law.probabilities[i] > 0 ? 1 : 0;
      }
      const double middle = static_cast<double>(first) + static_cast<double>(stride - 1) / 2;
      if (sum > 0) cells_.push_back({std::log(n_ * static_cast<double>(sum) / values), middle - mean, values});
    }
  }

  double log_at(double power) {
    decays_.clear();
    double log_sum = 0;
    for (int step = 0; step < 60; ++step) {
      // The sums of count and count x offset, and their covariances.
      double units = -n_, events = 0, uu = 1e-9, ue = 0, ee = 1e-9;
      log_sum = -power * level_ * n_;
      for (const auto& [log_mean, offset, values] : cells_) {
        const Tilted cell = tilted(log_mean + level_ + slope_ * offset, power);
        log_sum += values * cell.log_sum;
        units += values * cell.mean;
        events += values * cell.mean * offset;
        uu += values * cell.variance;
        ue += values * cell.variance * offset;
        ee += values * cell.variance * offset * offset;
      }
      const double rest = ee - ue * ue / uu;
      const double to_slope = total_ ? (ue / uu * units - events) / rest : 0;
      const double to_level = -(units + ue * to_slope) / uu;
      const double decrement = -(units * to_level + events * to_slope);
      log_sum -= 0.5 * (decrement + std::log(std::max(kTwoPi * uu, 1.0)));
      if (total_) log_sum -= 0.5 * std::log(std::max(kTwoPi * rest, 1.0));
      if (decrement < 1e-4) break;
      const double length = 1 / (power * std::max(1.0, std::sqrt(decrement / uu)));
      level_ += length * to_level;
      slope_ += length * to_slope;
    }
    const auto stirling = [](double x) { return 0.5 * std::log(kTwoPi * x) + 1 / (12 * x); };
    return log_sum + power * (stirling(n_) - n_ + (total_ ? stirling(static_cast<double>(*total_)) : 0));
  }

 private:
  struct Cell {
    double log_mean;
    double offset;  ///< from the law's mean
    double values;  ///< a wide law's neighbours are taken together
  };

  Tilted tilted(double log_mean, double power) {
    if (const double mean = std::exp(log_mean); power * mean > 40) {
      return {power * mean + 0.5 * ((1 - power) * std::log(kTwoPi * mean) - std::log(power)),
              mean + (1 - power) / (2 * power), mean / power};
    }
    const double growth = std::exp(power * log_mean);
    double sum = 1, first = 0, second = 0, term = 1;
    for (std::size_t count = 1; term > 1e-8 * sum; ++count) {
      const auto c = static_cast<double>(count);
      if (count > decays_.size()) decays_.push_back(std::pow(c, -power));
      term *= growth * decays_[count - 1];
      sum += term;
      first += term * c;
      second += term * c * c;
    }
    return {std::log(sum), first / sum, second / sum - first * first / (sum * sum)};
  }

  double n_;
  std::optional<std::int64_t> total_;
  std::vector<Cell> cells_;
  std::vector<double> decays_;
  double level_ = 0;
  double slope_ = 0;
};

/// All three are logarithms.
struct Guess {
  double cutoff = 0;
  double histograms = 0;
  double left_out = 0;
};

Guess guess_at(PowerSum& sum, double power) {
  const double step = 0.15 * power;
  const double before = sum.log_at(power - step);
  const double here = sum.log_at(power);
  const double after = sum.log_at(power + step);
  const double cutoff = (after - before) / (2 * step);
  const double width = std::sqrt(kTwoPi * std::max(after - 2 * here + before, 0.0)) / step;
  return {cutoff, here - power * cutoff - std::log(std::max(power * width, 1.0)),
          here + (1 - power) * cutoff - std::log(std::max((1 - power) * width, 1.0))};
}

void check_count(double histograms, double most, const std::string& what) {
  if (histograms <= most) return;
  const auto words = [](double count) { return count < 1e12 ? grouped(std::llround(count)) : text("{:.0e}", count); };
  refuse("summing {} needs {} {} histograms, and the limit here is {}. Leave out exact, to simulate.", what,
         histograms < 1e299 ? "about" : "over", words(histograms), words(most));
}

double to_two_digits(double count) {
  const double unit = std::pow(10.0, std::max(std::floor(std::log10(count)) - 1, 0.0));
  return std::round(count / unit) * unit;
}

}  // namespace

void check_reach_of_all(double histograms, const std::string& what) {
  if (histograms > 0) check_count(to_two_digits(histograms), kMostHistogramsInAll, what);
}

Listing Listing::of(HistogramLaw law, double aim) {
  PowerSum sum(law);
  Guess guess;
  double power = 0;
  double low = 0.03;
  double high = 1;
  for (int halving = 0; halving < 6; ++halving) {
    power = std::sqrt(low * high);
    guess = guess_at(sum, power);
    (guess.left_out > std::log(aim) ? high : low) = power;
  }
  const double shift = std::clamp(std::log(aim) - guess.left_out, -2.0, 2.0) / (1 - power);
  const double histograms = std::exp(std::clamp(guess.histograms - power * shift, 0.0, 690.0));
  const double cutoff = std::min(std::exp2(std::floor((guess.cutoff + shift) / std::numbers::ln2)), aim);
  return {std::move(law), aim, cutoff, to_two_digits(histograms)};
}

void Listing::check_reach(double most, const std::string& what) const {
  constexpr std::int64_t kMostValues = 2048;
  check_count(histograms, most, what);
  if (std::ssize(law.probabilities) > kMostValues) {
    refuse("summing {} needs histograms of {} values, and the limit is {}. Leave out exact, to simulate.", what,
           grouped(std::ssize(law.probabilities)), grouped(kMostValues));
  }
}

}  // namespace poissonity::exact
