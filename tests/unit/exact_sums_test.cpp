// The parts of --exact, against literal sums over every histogram.
#include <cmath>
#include <random>

#include "host/exact/combined_law.hpp"
#include "host/exact/listing.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using Histogram = std::map<std::int64_t, std::int32_t>;

/// Goes through all ordered samples, so it needs no multinomial coefficient.
std::map<Histogram, double> every_histogram(const exact::HistogramLaw& law, std::size_t values) {
  std::map<Histogram, double> masses;
  double all = 0;
  for (std::size_t code = 0; code < static_cast<std::size_t>(std::pow(values, law.n)); ++code) {
    Histogram histogram;
    double mass = 1;
    std::int64_t total = 0;
    for (std::size_t i = 0, rest = code; i < static_cast<std::size_t>(law.n); ++i, rest /= values) {
      ++histogram[law.lowest + static_cast<std::int64_t>(rest % values)];
      mass *= static_cast<double>(law.probabilities[rest % values]);
      total += law.lowest + static_cast<std::int64_t>(rest % values);
    }
    if (total != law.total.value_or(total)) continue;
    masses[histogram] += mass;
    all += mass;
  }
  for (auto& entry : masses) entry.second /= all;
  return masses;
}

TEST(ExactSums, TheWalkListsJustTheHistogramsAboveItsCutoff) {
  using exact::HistogramLaw;
  const auto law_of = [](const char* law, int n) { return HistogramLaw::of(*PreparedLaw::of(parse_law(law)), n); };
  for (const auto& [law, values] : {std::pair(HistogramLaw::conditional(9, 4), 10U),
                                    {HistogramLaw::conditional(3, 7), 4U},
                                    {HistogramLaw::conditional(40, 2), 41U},
                                    {HistogramLaw::conditional(5, 1), 6U},
                                    {law_of("shifted(3,binomial(4,0.3))", 6), 5U},
                                    {law_of("pmf(0.5,0,0,0.499,0.001)", 5), 5U},
                                    {law_of("pmf(0,0,1)", 9), 2U}}) {
    for (const double cutoff : {1.1e-12, 1.1e-3}) {
      std::map<Histogram, double> expected = every_histogram(law, values);
      std::erase_if(expected, [&](const auto& entry) { return entry.second < cutoff; });
      exact::Enumeration walk(law);
      walk.restart(cutoff);
      for (exact::Mass mass = walk.next(); mass > 0; mass = walk.next()) {
        Histogram histogram;
        for (std::size_t level = 0; level < walk.counts().size(); ++level) {
          if (walk.counts()[level] > 0) histogram[law.lowest + static_cast<std::int64_t>(level)] = walk.counts()[level];
        }
        EXPECT_NEAR(exact::share_of(mass), expected[histogram], 1e-13);
        expected.erase(histogram);
      }
      EXPECT_THAT(expected, testing::IsEmpty());
    }
  }
}

TEST(ExactSums, TheirNumberIsEstimatedWithinAFactorOfThree) {
  for (const auto& [n, total, conditional, bootstrap] : {std::tuple(10, 20, 420, 54e3),
                                                         {30, 30, 1127, 156e3},
                                                         {40, 44, 5365, 619e3},
                                                         {100, 100, 43'980, 6.2e6},
                                                         {5000, 300, 255, 35e3},
                                                         {10, 50, 24'933, 2.6e6}}) {
    const double given = exact::Listing::of(exact::HistogramLaw::conditional(total, n), 1e-6).histograms;
    const double free = exact::Listing::of(exact::HistogramLaw::poisson(1.0 * total / n, n), 1e-6).histograms;
    EXPECT_LT(std::abs(std::log(given / conditional)), std::log(3)) << n;
    EXPECT_LT(std::abs(std::log(free / bootstrap)), std::log(3)) << n;
  }
}

/// A whole null with atoms, near ties, infinities, undefined values a test twice over and one that is seldom
/// defined; and its literal p-values.
struct LiteralNull {
  std::vector<Tail> tails{Tail::upper, Tail::both, Tail::lower, Tail::upper, Tail::upper};
  std::vector<exact::Mass> masses;
  std::vector<std::vector<double>> columns{5};
  std::vector<std::vector<double>> p_values{5};
  std::vector<double> combined;

  explicit LiteralNull(std::mt19937_64& random) {
    constexpr std::size_t kSize = 150;
    const auto uniform = [&] { return static_cast<double>(random() >> 11U) * 0x1p-53; };
    const double lattice = std::pow(4, random() % 5);
    std::vector<double> weights(kSize);
    double sum = 0;
    for (double& weight : weights) sum += weight = std::exp(-14 * uniform());
    for (const double weight : weights) {
      masses.push_back(static_cast<exact::Mass>(weight / sum / exact::kMassUnit));
      const double shared = uniform();
      for (std::size_t t = 0; t < 3; ++t) {
        const double value = std::round(lattice * (4 * shared + 4 * uniform() - 3)) * (1 + 1e-13 * (uniform() - 0.5));
        const std::uint64_t oddity = shared < 0.03 ? 0 : random() % 30;
        columns[t].push_back(oddity < 2 ? kUndefined : (oddity == 2 ? std::copysign(kInfinity, value) : value));
      }
      columns[3].push_back(3 * columns[0].back());
      columns[4].push_back(lattice > 10 && shared > 0.1 && weight < 1e-4 ? uniform() : kUndefined);
    }
    std::vector<double> smallest(kSize, kUndefined);
    for (std::size_t t = 0; t < tails.size(); ++t) {
      for (std::size_t i = 0; i < kSize; ++i) {
        const double value = columns[t][i];
        const double up = share_where(columns[t], [&](double other) { return other >= lowest_tie(value); });
        const double down = share_where(columns[t], [&](double other) { return other <= highest_tie(value); });
        const double p = tails[t] == Tail::both ? std::min(2 * std::min(up, down), 1.0) : (t == 2 ? down : up);
        p_values[t].push_back(std::isnan(value) ? kUndefined : p);
        smallest[i] = std::fmin(smallest[i], p_values[t][i]);
      }
    }
    for (const double own : smallest)
      combined.push_back(std::isnan(own) ? own : share_where(smallest, [&](double p) { return p <= own + 1e-14; }));
  }

  template <class Condition>
  [[nodiscard]] double share_where(const std::vector<double>& values, Condition holds) const {
    exact::Mass part = 0;
    exact::Mass defined = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      defined += std::isnan(values[i]) ? 0 : masses[i];
      part += holds(values[i]) ? masses[i] : 0;
    }
    return exact::share_of(part) / exact::share_of(defined);
  }

  [[nodiscard]] exact::WeightedNull above(double cutoff) const {
    std::vector<exact::Mass> kept;
    std::vector<std::vector<double>> values(columns.size());
    exact::Mass listed = 0;
    for (std::size_t i = 0; i < masses.size(); ++i) {
      if (exact::share_of(masses[i]) < cutoff) continue;
      listed += kept.emplace_back(masses[i]);
      for (std::size_t t = 0; t < columns.size(); ++t) values[t].push_back(columns[t][i]);
    }
    return {tails, kept, values, exact::left_out_by(listed)};
  }
};

void expect_within(exact::Bracket bracket, double truth, bool is_whole) {
  EXPECT_GE(truth, bracket.low - 1e-14);
  EXPECT_LE(truth, bracket.high + 1e-14);
  EXPECT_LE(bracket.high - bracket.low, is_whole ? 1e-7 : 1);
}

void expect_true_p_values(const LiteralNull& truth, const exact::WeightedNull& null, bool is_whole) {
  const exact::CombinedLaw for_all(null, 0, 1);
  std::vector<std::vector<exact::ExactP>> found;
  for (std::size_t t = 0; t < truth.tails.size(); ++t) found.push_back(null.p_values(t, truth.columns[t]));
  for (std::size_t i = 0; i < truth.masses.size(); ++i) {
    std::vector<exact::CombinedLaw::Evidence> evidence;
    exact::Bracket smallest{1, 1};
    for (std::size_t t = 0; t < truth.tails.size(); ++t) {
      ASSERT_EQ(std::isnan(found[t][i].p.high), std::isnan(truth.p_values[t][i]));
      if (std::isnan(truth.p_values[t][i])) continue;
      expect_within(found[t][i].p, truth.p_values[t][i], is_whole);
      evidence.push_back({t, found[t][i], found[t][i].sign * truth.columns[t][i]});
      smallest = {std::min(smallest.low, found[t][i].p.low), std::min(smallest.high, found[t][i].p.high)};
    }
    if (evidence.empty()) continue;
    expect_within(for_all.p_value(evidence), truth.combined[i], is_whole);
    if (i % 16 != 0) continue;
    const exact::Bracket alone = exact::CombinedLaw(null, smallest.low, smallest.high).p_value(evidence);
    EXPECT_EQ(alone.high, for_all.p_value(evidence).high);
    EXPECT_EQ(alone.low, for_all.p_value(evidence).low);
  }
}

void expect_true_decisions(const LiteralNull& truth, const exact::WeightedNull& null, double alpha, bool is_whole) {
  const auto expect = [&](std::size_t i, std::span<const exact::Thresholds> sides, std::size_t first_test, double p) {
    bool surely = false;
    bool possibly = false;
    for (std::size_t side = 0; side < sides.size(); ++side) {
      const double value = (side % 2 == 0 ? -1 : 1) * truth.columns[first_test + side / 2][i];
      surely = surely || value > highest_tie(sides[side].sure);
      possibly = possibly || value > highest_tie(sides[side].possible);
    }
    EXPECT_LE(surely, p <= alpha) << p << " at " << alpha;
    EXPECT_GE(possibly, p <= alpha) << p << " at " << alpha;
    EXPECT_TRUE(!is_whole || surely == possibly);
  };
  const std::vector<exact::Thresholds> within = exact::CombinedLaw::thresholds(null, {&alpha, 1});
  for (std::size_t i = 0; i < truth.masses.size(); ++i) expect(i, within, 0, truth.combined[i]);
  for (std::size_t t = 0; t < truth.tails.size(); ++t) {
    std::array<exact::Thresholds, 2> sides;
    if (truth.tails[t] != Tail::upper) sides[0] = null.thresholds(t, -1, alpha);
    if (truth.tails[t] != Tail::lower) sides[1] = null.thresholds(t, 1, alpha);
    for (std::size_t i = 0; i < truth.masses.size(); ++i) expect(i, sides, t, truth.p_values[t][i]);
  }
}

TEST(ExactSums, BoundsHoldTheTruthWhateverIsLeftOut) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 10; ++round) {
    const LiteralNull truth(random);
    for (const double cutoff : {0.0, 1e-5, 1e-3}) {
      SCOPED_TRACE(testing::Message() << "round " << round << ", cut-off " << cutoff);
      const exact::WeightedNull null = truth.above(cutoff);
      expect_true_p_values(truth, null, cutoff == 0);
      for (const double alpha : {0.002, 0.05, 0.7}) expect_true_decisions(truth, null, alpha, cutoff == 0);
    }
  }
}

}  // namespace
}  // namespace poissonity
