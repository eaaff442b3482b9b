// Files whose counts have exposures, strata or covariates.
#include <cmath>

#include "host/support/text.hpp"
#include "tests/unit/reading_support.hpp"

namespace poissonity {
namespace {

using testing::ElementsAre, testing::HasSubstr, testing::IsEmpty, testing::IsNan;

CountRows rows_in(const std::string& contents, const ReadOptions& options) {
  return *read_text(contents, options).samples.at(0).rows();
}

TEST(ReadRows, ColumnsTakeTheirRolesByNameOrPosition) {
  const std::string file =
      "town;cases;years;dose;drug\nAsh;3;1.200,5;0,5;None\nElm;0;80;1;b\nOak;7;9;NA;A\nYew;1;2;2;\n";
  const CountRows rows = rows_in(file, {.exposure = "3", .covariates = {"dose,DRUG"}});
  EXPECT_THAT(rows.counts, ElementsAre(3, 0, 7, 1)) << "the only column that is left";
  EXPECT_THAT(rows.exposure, ElementsAre(1200.5, 80, 9, 2));
  EXPECT_THAT(rows.covariates[0].values, ElementsAre(0.5, 1, IsNan(), 2));
  EXPECT_THAT(rows.covariates[1].levels, ElementsAre("A", "b", "None"));
  EXPECT_THAT(rows.covariates[1].values, ElementsAre(2, 1, 0, IsNan()));
  EXPECT_THAT(rows.names, ElementsAre("Ash", "Elm", "Oak", "Yew"));
  EXPECT_THAT(rows.lines, ElementsAre(2, 3, 4, 5));
}

TEST(ReadRows, NumbersAreAFactorOnlyWhenAsked) {
  const std::string file = "y,year,age\n1,10,35-44\n2,9,45-54\n3,10,35-44\n";
  EXPECT_THAT(rows_in(file, {.column = "y", .covariates = {"year"}}).covariates[0].levels, IsEmpty());
  EXPECT_THAT(rows_in(file, {.column = "y", .covariates = {"factor(year)"}}).covariates[0].levels,
              ElementsAre("9", "10"));
  EXPECT_THAT(rows_in(file, {.column = "y", .covariates = {"age"}}).covariates[0].levels,
              ElementsAre("35-44", "45-54"));
}

TEST(ReadRows, BadDataAreRefusedWithTheirLine) {
  const ReadOptions exposed{.column = "y", .exposure = "e"};
  EXPECT_THAT(refusal_of("y,e\n1,2\n3,-1\n", exposed), HasSubstr("line 3: the exposure is -1"));
  EXPECT_THAT(refusal_of("y,e\n1,2\n\n3,0\n", exposed), HasSubstr("line 4: the count is 3, but its exposure is 0"));
  EXPECT_THAT(refusal_of("y,e\n1,2\n3,lots\n4,1\n", exposed),
              HasSubstr("line 3: the exposure in column 2 (e) is 'lots'"));
  EXPECT_THAT(refusal_of("y,e\n1,2\n3,inf\n4,1\n", exposed), HasSubstr("line 3"));
  EXPECT_THAT(refusal_of("y,e\n1,2\n5+,1\n4,1\n", exposed), HasSubstr("line 3: '5+' is a class"));
  EXPECT_THAT(refusal_of("y,x\n1,2\n3,1O\n4,1\n", {.column = "y", .covariates = {"x"}}),
              testing::AllOf(HasSubstr("line 3: the covariate"), HasSubstr("factor(x)")));
  EXPECT_THAT(refusal_of("y,z,e\n1,2,1\n3,1,2\n", {.exposure = "e"}), HasSubstr("--column"));
  EXPECT_THAT(refusal_of("y,e\n1,2\n", {.column = "e", .exposure = "e"}), HasSubstr("both as the counts"));
  EXPECT_THAT(refusal_of("y,e\n1,2\n", {.frequency = "y", .exposure = "e"}), HasSubstr("does not go with --frequency"));
  EXPECT_THAT(refusal_of("y,e\n1,2\n", {.exposure = "e", .known_means = "e"}), HasSubstr("leaves nothing to fit"));
}

TEST(ReadRows, ATotalIsNoRow) {
  const std::string rows = "site,y,e\nAll,2,1\nb,3,2\nc,4,1\nd,1,1\n";
  const ReadOptions options{.column = "y", .exposure = "e"};
  EXPECT_THAT(rows_in(rows + "Total,10,5\n", options).counts, ElementsAre(2, 3, 4, 1));
  EXPECT_THAT(objections_to(rows + "Total,10,5\n", options), HasSubstr("line 6"));
  EXPECT_THAT(objections_to(rows + ",10,5\n", options), HasSubstr("--sum-row skip"));
  EXPECT_THAT(rows_in(rows + ",10,5\n", {.column = "y", .sum_row = "skip", .exposure = "e"}).counts,
              ElementsAre(2, 3, 4, 1));
}

TEST(ReadRows, GroupsKeepTheirLines) {
  const Dataset data =
      read_text("g,y,z,e\na,1,5,2\nb,2,6,1\na,3,7,1\n", {.by = "g", .columns = {"y", "z"}, .offset = "e"});
  ASSERT_EQ(data.samples.size(), 4U);
  EXPECT_EQ(data.samples[1].name(), "a, z");
  EXPECT_THAT(data.samples[1].rows()->lines, ElementsAre(2, 4));
  EXPECT_THAT(data.samples[1].rows()->offset, ElementsAre(2, 1));
}

// Overdispersed counts beside an unrelated column must seldom be sent after it.
TEST(ReadRows, CountsThatRiseWithAColumnNameItAndOthersSeldomDo) {
  int false_alarms = 0;
  for (std::uint64_t seed = 1; seed <= 100; ++seed) {
    const std::vector<std::int64_t> sizes = random_counts("discrete_uniform(1,9)", 20, seed);
    // One seed would shuffle both alike.
    const std::vector<std::int64_t> noise = random_counts("negative_binomial(2,0.2)", 20, 100 + seed);
    std::string file = "clustered,rising,plot size\n";
    for (std::size_t i = 0; i < 20; ++i) file += text("{},{},{}\n", noise[i], 5 * sizes[i] + noise[i] % 4, sizes[i]);
    EXPECT_EQ(read_text(file, {.column = "rising"}).samples[0].rises_with(), "'plot size'");
    false_alarms += read_text(file, {.column = "clustered"}).samples[0].rises_with().empty() ? 0 : 1;
  }
  EXPECT_LE(false_alarms, 5);
}

}  // namespace
}  // namespace poissonity
