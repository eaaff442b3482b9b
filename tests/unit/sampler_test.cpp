// The samplers against exact probabilities, from the textbook formulas.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <random>

#include "host/reference/probabilities.hpp"
#include "host/support/distributions.hpp"
#include "kernels/data/sparse_histogram.hpp"
#include "kernels/numbers/bounded.hpp"
#include "kernels/sources/conditional.hpp"
#include "kernels/sources/variates.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using kernels::Model;
using reference::binomial_pmf, reference::ExactPmf, reference::negative_binomial_pmf, reference::poisson_pmf;
using reference::stable_pmf, reference::uniform_rate_pmf, reference::weibull_pmf;
using Tallied = std::map<double, double>;

// Some 70 chi-square tests together then fail by chance less than once in a thousand seeds.
constexpr double kLeastP = 1e-5;

double log_choose(double n, double k) { return log_gamma(n + 1) - log_gamma(k + 1) - log_gamma(n - k + 1); }

/// Classes expect at least 50. Whatever the pmf leaves over, beyond `last`, is a class too.
double chi_square_p(const Tallied& seen, const ExactPmf& pmf, double last) {
  double total = 0;
  for (const auto& entry : seen) total += entry.second;
  std::vector<std::pair<double, double>> classes(1);
  double rest_seen = total;
  double rest_expected = total;
  for (auto value = static_cast<std::int64_t>(std::max(0.0, 2 * seen.begin()->first - last));
       value <= static_cast<std::int64_t>(last) && rest_expected > 100; ++value) {
    const auto x = static_cast<double>(value);
    if (classes.back().second >= 50) classes.emplace_back();
    const double count = seen.contains(x) ? seen.at(x) : 0;
    classes.back() = {classes.back().first + count, classes.back().second + total * pmf(x)};
    rest_seen -= count;
    rest_expected -= total * pmf(x);
  }
  classes.back() = {classes.back().first + rest_seen, classes.back().second + rest_expected};
  double statistic = 0;
  for (const auto& [observed, expected] : classes)
    statistic += (observed - expected) * (observed - expected) / expected;
  return chi_square_tails(statistic, static_cast<double>(classes.size() - 1)).upper;
}

double pooled_p(const Draw& draw, const ExactPmf& pmf, double last = 1e7) {
  Tallied seen;
  HistogramSampler sampler;
  for (std::uint64_t i = 0; i < static_cast<std::uint64_t>(std::max(400'000 / draw.n, 20.0)); ++i) {
    const std::vector<double> pairs = sampler.sample(draw.range(0, 0), i).pairs;
    double size = 0;
    for (std::size_t j = 0; j < pairs.size(); j += 2) seen[pairs[j]] += pairs[j + 1], size += pairs[j + 1];
    EXPECT_EQ(size, draw.n);
  }
  return chi_square_p(seen, pmf, std::min(last, seen.rbegin()->first));
}

TEST(Philox, GivesThePublishedAnswers) {
  const auto words = [](std::array<std::uint32_t, 4> counter, kernels::StreamKey key) {
    return std::bit_cast<std::array<std::uint32_t, 4>>(
        kernels::philox(std::bit_cast<kernels::Quad<std::int32_t>>(counter), key));
  };
  EXPECT_THAT(words({0, 0, 0, 0}, {0, 0}), testing::ElementsAre(0x6627e8d5U, 0xe169c58dU, 0xbc57ac4cU, 0x9b00dbd8U));
  EXPECT_THAT(words({0x243f6a88U, 0x85a308d3U, 0x13198a2eU, 0x03707344U}, {0xa4093822U, 0x299f31d0U}),
              testing::ElementsAre(0xd16cfe09U, 0x94fdccebU, 0x5001e420U, 0x24126ea1U));
}

TEST(ReproducibleFunctions, AreAccurate) {
  namespace own = kernels::reproducible;
  for (int i = -690; i <= 690; ++i) {
    const double x = i + 0.37;
    const double small = std::ldexp(0.77, -std::abs(i) / 10);
    EXPECT_NEAR(own::exp(x) / std::exp(x), 1, 1e-15);
    EXPECT_NEAR(own::log(std::exp(x)) / std::log(std::exp(x)), 1, 1e-15);
    EXPECT_NEAR(own::log1p(-small) / std::log1p(-small), 1, 1e-15);
    EXPECT_NEAR(own::sin_pi(small) / std::sin(kernels::kPi * small), 1, 1e-15);
    EXPECT_NEAR(own::log_poisson_pmf<double>(std::abs(i), 350), std::log(poisson_pmf(350)(std::abs(i))), 1e-11);
  }
}

TEST(BoundedFunctions, AreAccurate) {
  for (int i = -1000; i <= 1000; ++i) {
    EXPECT_NEAR(kernels::bounded_exp(0.7 * i) / std::exp(0.7 * i), 1, 1e-15);
    EXPECT_NEAR(kernels::PendingLog(1.5 + 5e-4 * i).value(), std::log(1.5 + 5e-4 * i), 3e-16);
  }
}

TEST(Samplers, BinomialInBothRegimes) {
  for (const auto& [m, p] : {std::pair(7.0, 0.3), {1e9, 4e-9}, {30, 0.8}, {20, 0.5}, {400, 0.9}, {1e9, 0.37}}) {
    Tallied seen;
    for (std::uint64_t i = 0; i < 400'000; ++i)
      ++seen[kernels::binomial(kernels::Stream<double>({}, {1, 2}, i), kernels::Purpose::cell, 0, m, p)];
    EXPECT_GT(chi_square_p(seen, binomial_pmf(m, p), seen.rbegin()->first), kLeastP) << m << ", " << p;
  }
}

TEST(Samplers, NullFamiliesInEveryRegime) {
  for (const auto& [mean, n] : {std::pair(0.01, 50.0),
                                {3, 7},
                                {250, 500},
                                {300, 20},
                                {1e6, 30},
                                {0.01, 1e9},
                                {3, 513},
                                {5000, 1e5},
                                {5000, 600}}) {
    EXPECT_GT(pooled_p(Draw::poisson(mean, n, 1), poisson_pmf(mean)), kLeastP) << mean << ", " << n;
  }
  for (const auto& [mean, excess, n] :
       {std::tuple(2.0, 1.5, 100.0), {2, 1.5, 1e7}, {5, 30, 100}, {900, 20, 100}, {900, 2, 1e5}}) {
    EXPECT_GT(pooled_p(Draw::null(Model::negative_binomial, {mean, excess}, n, 1),
                       negative_binomial_pmf(mean / excess, 1 / (1 + excess))),
              kLeastP)
        << mean << ", " << excess << ", " << n;
  }
  EXPECT_GT(pooled_p({FromModel{Model::poisson_uniform, {25}}, 40}, uniform_rate_pmf(25)), kLeastP);
  for (const auto& [alpha, b] : {std::pair(0.3, 1.0), {0.7, 5}, {0.95, 20}, {1, 2}})
    EXPECT_GT(pooled_p(Draw::null(Model::discrete_stable, {alpha, b}, 20, 1), stable_pmf(alpha, b), 2000), kLeastP)
        << alpha;
}

TEST(Samplers, EveryLawAtSmallAndHugeN) {
  const auto inverse_gaussian = [](double x) {
    // Mean 2 and index 3: the rate is inverse Gaussian with mean 2 and shape 2.
    double sum = 0;
    for (int i = -600; i < 600; ++i) {
      const double rate = std::exp(i / 100.0);
      sum += poisson_pmf(rate)(x) * std::sqrt(1 / (kernels::kPi * rate)) *
             std::exp(-(rate - 2) * (rate - 2) / (4 * rate)) / 100;
    }
    return sum;
  };
  const auto consul = [](double theta, double lambda) {
    return [=](double x) {
      return theta + lambda * x <= 0 ? 0 : theta / (theta + lambda * x) * poisson_pmf(theta + lambda * x)(x);
    };
  };
  const std::vector<std::pair<std::string, ExactPmf>> laws{
      {"poisson(0.01)", poisson_pmf(0.01)},
      {"poisson(4000)", poisson_pmf(4000)},
      {"binomial(5000,0.6)", binomial_pmf(5000, 0.6)},
      {"negative_binomial(0.5,0.02)", negative_binomial_pmf(0.5, 0.02)},
      {"negative_binomial(3000,0.5)", negative_binomial_pmf(3000, 0.5)},
      {"discrete_uniform(3,9)", [](double x) { return x >= 3 && x <= 9 ? 1 / 7.0 : 0; }},
      {"poisson_mixture(0.2,1,900)", [](double x) { return 0.2 * poisson_pmf(1)(x) + 0.8 * poisson_pmf(900)(x); }},
      {"weighted_poisson(2,1,0.5)", [](double x) { return poisson_pmf(2)(x) * (x * x + 0.5 * x + 1) / 8; }},
      {"generalized_poisson(3,0.4)", consul(3, 0.4)},
      {"generalized_poisson(900,-0.3)", consul(900, -0.3)},
      {"poisson_inverse_gaussian(2,3)", inverse_gaussian},
      {"beta_binomial(7,1,0.4)",
       [](double x) {
         return x > 7 ? 0
                      : std::exp(log_choose(7, x) + log_gamma(1 + x) + log_gamma(7.4 - x) - log_gamma(8.4) -
                                 log_gamma(0.4) + log_gamma(1.4));
       }},
      {"hermite(1,1.5,3)",
       [](double x) {
         double sum = 0;
         for (int j = 0; 3 * j <= x; ++j) sum += poisson_pmf(1.5)(j) * poisson_pmf(1)(x - 3 * j);
         return sum;
       }},
      {"discrete_weibull(0.8,1.7)", weibull_pmf(0.8, 1.7)},
      {"shifted(-1,logarithmic(0.9))", [](double x) { return -std::pow(0.9, x + 1) / ((x + 1) * std::log(0.1)); }},
      {"poisson_uniform(12)", uniform_rate_pmf(12)},
      {"geometric(0.3)", negative_binomial_pmf(1, 0.3)},
      {"negative_binomial_mean(6,2)", negative_binomial_pmf(2, 0.25)},
      {"negative_binomial_mean(6,1e15)", poisson_pmf(6)},
      {"com_poisson(4000,1)", poisson_pmf(4000)},
      {"com_poisson(0.7,0)", negative_binomial_pmf(1, 0.3)},
      // Its constant is Bessel's I0(6).
      {"com_poisson(9,2)",
       [](double x) { return std::exp(x * std::log(9) - 2 * log_gamma(x + 1)) / 67.23440697647797; }},
      {"shifted(-1,zero_truncated(poisson(0.5)))",
       [](double x) { return poisson_pmf(0.5)(x + 1) / -std::expm1(-0.5); }},
      {"hurdle(0.1,binomial(3,0.5))", [](double x) { return x == 0 ? 0.1 : 0.9 * binomial_pmf(3, 0.5)(x) * 8 / 7; }},
      {"pmf(0.25,0,0.75)", [](double x) { return x == 0 ? 0.25 : (x == 2 ? 0.75 : 0); }},
      {"shifted(2,zero_inflated(0.3,mixture(0.5,poisson(1),binomial(4,0.5))))", [](double x) {
         return x < 2 ? 0 : (x == 2 ? 0.3 : 0) + 0.35 * (poisson_pmf(1)(x - 2) + binomial_pmf(4, 0.5)(x - 2));
       }}};
  for (const auto& [law, pmf] : laws) {
    for (const double n : {50.0, 1e9}) EXPECT_GT(pooled_p(draw_of(law, n), pmf), kLeastP) << law << " at n = " << n;
  }
}

TEST(Samplers, HeavyTailsNest) {
  const ExactPmf stable = stable_pmf(0.5, 2);
  const ExactPmf weibull = weibull_pmf(0.6, 0.2);
  const auto pmf = [&](double x) {
    return 0.2 * (x >= 1 ? stable(x - 1) : 0) + 0.8 * (0.5 * weibull(x) + 0.5 * poisson_pmf(3)(x));
  };
  EXPECT_GT(
      pooled_p(
          draw_of("mixture(0.2,shifted(1,discrete_stable(0.5,2)),mixture(0.5,discrete_weibull(0.6,0.2),poisson(3)))",
                  25),
          pmf, 2000),
      kLeastP);
}

TEST(Samplers, RatesAreTakenInTurn) {
  const std::vector<SimulatedSample> samples =
      simulate({.alternative = "poisson_rates(0.001,1000,100000)", .n = 8, .samples = 20, .histograms = true}).samples;
  for (const SimulatedSample& sample : samples) {
    std::array<std::int64_t, 3> sizes{};
    for (const auto& [value, count] : sample.frequencies) sizes.at(value < 100 ? 0 : (value < 10'000 ? 1 : 2)) += count;
    EXPECT_THAT(sizes, testing::ElementsAre(3, 3, 2));
  }
}

TEST(Samplers, ConditionalSamplesHaveTheExactLawOfEmptyUnits) {
  for (const auto& [total, n] : {std::pair(12, 9), {40, 30}, {9, 4}, {700, 600}}) {
    // The occupancy law, one event at a time.
    std::vector<double> empty(static_cast<std::size_t>(n) + 2);
    empty[static_cast<std::size_t>(n)] = 1;
    for (int event = 0; event < total; ++event) {
      for (std::size_t k = 0; k + 1 < empty.size(); ++k)
        empty[k] = empty[k] * (1 - static_cast<double>(k) / n) + empty[k + 1] * static_cast<double>(k + 1) / n;
    }
    const Draw draw = Draw::conditional(total, n, 1);
    HistogramSampler sampler;
    Tallied seen;
    for (std::uint64_t i = 0; i < 100'000; ++i) {
      const std::vector<double> pairs = sampler.sample(draw.range(0, 0), i).pairs;
      double events = 0;
      for (std::size_t j = 0; j < pairs.size(); j += 2) events += pairs[j] * pairs[j + 1];
      ASSERT_EQ(events, total);
      ++seen[pairs[0] == 0 ? pairs[1] : 0];
    }
    EXPECT_GT(chi_square_p(
                  seen, [&](double k) { return empty[static_cast<std::size_t>(k)]; }, seen.rbegin()->first),
              kLeastP)
        << total << " in " << n;
  }
}

TEST(Samplers, AToppedUpPoissonSampleIsPoisson) {
  for (const double more : {1e-3, 0.2, 4.0}) {
    std::vector<double> memory(200);
    kernels::SparseHistogram histogram(memory.data(), 100);
    const kernels::Stream<double> stream({}, {1, 2}, 0);
    kernels::draw_poisson<double>(stream, 2.5, 1e9, 0, histogram);
    kernels::top_up<double>(stream, 0, more, histogram);
    Tallied seen;
    for (int row = 0; row < histogram.rows(); ++row) seen[histogram.value(row)] = histogram.count(row);
    EXPECT_GT(chi_square_p(seen, poisson_pmf(2.5 + more), seen.rbegin()->first), kLeastP) << more;
  }
}

// Given its total T, the index has mean n - 1 and variance 2 (n - 1) (1 - 1/T), and is nearly normal at these n.
TEST(Samplers, ConditionalSamplesOfLargeTotalsHaveTheExactMoments) {
  constexpr std::uint32_t kCount = 20'000;
  const BatteryPlan battery({{kernels::StatisticId::total}, {kernels::StatisticId::dispersion}});
  for (const auto& [total, n] : {std::pair(3e5, 2e5), {4e5, 1500}, {1e9, 1e9}, {1e6, 1e9}}) {
    const ValueMatrix values =
        make_cpu_processor(usable_instruction_sets()[0])->values(battery, Draw::conditional(total, n, 1), 0, kCount);
    EXPECT_EQ(std::ranges::count(values.column(0), total), kCount);
    double sum = 0;
    double squares = 0;
    for (const double index : values.column(1)) {
      const double score = (index - (n - 1)) / std::sqrt(2 * (n - 1) * (1 - 1 / total));
      sum += score;
      squares += score * score;
    }
    EXPECT_NEAR(sum / kCount, 0, 4.5 * std::sqrt(1.0 / kCount)) << total << " in " << n;
    EXPECT_NEAR(squares / kCount, 1, 4.5 * std::sqrt(2.0 / kCount)) << total << " in " << n;
  }
}

TEST(Laws, KnowTheirMeanAndIndex) {
  for (const auto& [law, mean, index] : {std::tuple("negative_binomial(3,0.75)", 1.0, 4 / 3.0),
                                         {"beta_binomial(12,8,24)", 3, 1},
                                         {"poisson_inverse_gaussian(5000,2.25)", 5000, 2.25},
                                         {"poisson_rates(4,8)", 6, 10 / 6.0},
                                         {"binomial(1e12,1e-11)", 10, 1},
                                         {"weighted_poisson(2000,0,0)", 2000, 1}}) {
    const auto prepared = PreparedLaw::of(parse_law(law));
    EXPECT_NEAR(prepared->mean().value_or(0), mean, 1e-9 * mean) << law;
    EXPECT_NEAR(prepared->dispersion_index().value_or(0), index, 1e-9) << law;
  }
  EXPECT_FALSE(PreparedLaw::of(parse_law("discrete_stable(0.9,1)"))->mean());
}

TEST(Samplers, ASparseHistogramSortsAndTalliesValuesInAnyOrder) {
  std::mt19937 random(1);  // NOLINT(cert-msc32-c, cert-msc51-cpp): tests are seeded
  for (const int range : {1, 20, 700, 1'000'000}) {
    std::vector<double> memory(8192);
    kernels::SparseHistogram histogram(memory.data(), 4096);
    std::map<double, double> truth;
    for (int i = 1; i <= 3000; ++i) {
      const auto x = static_cast<double>(random() % static_cast<unsigned>(range));
      histogram.add(x, i);
      truth[x] += i;
      if (i % 1000 > 5) continue;
      histogram.settle();
      std::vector<std::pair<const double, double>> pairs;
      pairs.reserve(truth.size());
      for (int row = 0; row < histogram.rows(); ++row) pairs.emplace_back(histogram.value(row), histogram.count(row));
      ASSERT_TRUE(std::ranges::equal(pairs, truth)) << i << " values below " << range;
    }
    EXPECT_FALSE(histogram.overflowed());
    for (int i = 0; i < 5000; ++i) histogram.add(-i, 1);
    EXPECT_TRUE(histogram.overflowed());
  }
}

}  // namespace
}  // namespace poissonity
