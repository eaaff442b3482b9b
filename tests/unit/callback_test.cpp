// Statistics that are functions of a matrix of histograms, as those of Python and R are.
#include <cmath>

#include "host/reference/probabilities.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

Statistic by_rows(std::string name, double (*of_row)(std::span<const std::int64_t>)) {
  return {std::move(name), Tail::upper, [of_row](const Histograms& histograms) {
            std::vector<double> values;
            for (std::size_t i = 0; i < histograms.samples; ++i)
              values.push_back(of_row({histograms.counts + i * histograms.width, histograms.width}));
            return values;
          }};
}

/// Over the columns that there are, as a user would write it.
double total_variation(std::span<const std::int64_t> row) {
  double n = 0;
  double total = 0;
  for (std::size_t x = 0; x < row.size(); ++x) {
    n += static_cast<double>(row[x]);
    total += static_cast<double>(x) * static_cast<double>(row[x]);
  }
  const reference::ExactPmf fitted = reference::poisson_pmf(total / n);
  double sum = 0;
  for (std::size_t x = 0; x < row.size(); ++x)
    sum += std::abs(static_cast<double>(row[x]) / n - fitted(static_cast<double>(x)));
  return sum / 2;
}

TEST(Callbacks, TheMatrixHoldsEachRowsFittedLaw) {
  for (const Sample& sample : {Sample::from_frequencies({{0, 6}, {1, 14}}), sample_of({400, 401, 402})}) {
    const TestResult result = test(sample, {.tests = "tv,weight_l1_fitted",
                                            .replicates = 1999,
                                            .execution = {.statistics = {by_rows("tv", total_variation)}}});
    // The built-in test is twice the total variation.
    const std::vector<TestRow>& rows = result.samples[0].rows;
    EXPECT_NEAR(2 * rows[0].statistic.value(), rows[1].statistic.value(), 1e-11);
    EXPECT_EQ(rows[0].p_value, rows[1].p_value);
    EXPECT_THAT(result.run.warnings, testing::IsEmpty());
  }
}

TEST(Callbacks, AValueThatDependsOnTheWidthGetsAWarning) {
  const auto empty_share = [](std::span<const std::int64_t> row) {
    return static_cast<double>(std::ranges::count(row, 0)) / static_cast<double>(row.size());
  };
  const TestOptions options{
      .tests = "empty", .replicates = 99, .execution = {.statistics = {by_rows("empty", empty_share)}}};
  EXPECT_THAT(test(sample_of({0, 1, 1, 3}), options).run.warnings,
              testing::ElementsAre(testing::HasSubstr("'empty' changes when columns of zeros")));
}

}  // namespace
}  // namespace poissonity
