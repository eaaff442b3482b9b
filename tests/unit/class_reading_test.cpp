// Classes such as 10-14 and 5+ in files.
#include <sstream>

#include "host/support/classes.hpp"
#include "host/support/text.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

Dataset read_classes(const std::string& contents, const ReadOptions& options = {}) {
  std::istringstream input(contents);
  return read_samples(input, "classes.csv", options);
}

TEST(ReadClasses, EveryCommonSpelling) {
  const std::vector<std::pair<ValueClass, std::vector<std::string>>> spellings{
      {{5, {}, 7},
       {"5+", "5 +", "5 or more", "5 and over", "5 AND ABOVE", ">=5", ">= 5", "≥5", "≥ 5", ">4", "More", "over 4",
        "at least 5", "\"[5,Inf)\""}},
      {{10, 14, 7},
       {"10-14", "10 - 14", "10–14", "10—14", "10\22614", "10 to 14", "'10-14", "\"[10,15)\"", "\"(9,14]\""}},
      {{0, 1, 7}, {"<2", "< 2", "<=1", "≤1", "under 2", "0-1", "0 or 1", "1 or fewer"}},
      {{1000, {}, 7}, {"\"1,000+\""}}};
  for (const auto& [expected, labels] : spellings) {
    for (const std::string& label : labels) {
      for (const std::string& contents : {"value,frequency\n2,3\n3,1\n4,0\n" + label + ",7\n",
                                          "value,frequency\n" + label + ",7\n2,3\n3,1\n4,0\nTotal,11\n"}) {
        const Dataset data = read_classes(contents);
        EXPECT_THAT(data.samples[0].classes(), ElementsAre(expected)) << label;
        EXPECT_EQ(data.samples[0].size(), 11) << label;
        EXPECT_THAT(data.doubts, testing::IsEmpty()) << label;
      }
    }
  }
}

TEST(ReadClasses, InEveryLayout) {
  const ValueClass open{3, {}, 2};
  EXPECT_THAT(read_classes("children\n0\n3+\n1\n2\n3 or more\n1\n").samples[0].classes(), ElementsAre(open));
  EXPECT_THAT(read_classes("0 1 3+ 2 3+ 1\n").samples[0].classes(), ElementsAre(open));
  EXPECT_THAT(read_classes("site,C0,C1,C2,C3+,total\na,5,4,3,2,14\n", {.wide = true}).samples[0].classes(),
              ElementsAre(open));
  EXPECT_THAT(read_classes("site,0-4,5 to 9,10+\na,5,4,3\n", {.wide = true}).samples[0].classes(),
              ElementsAre(ValueClass{0, 4, 5}, ValueClass{5, 9, 4}, ValueClass{10, {}, 3}));
  EXPECT_THAT(read_classes("days;frequency\n0 to 4;5\n5 to 9;4\n10 to 19;3\n").samples[0].classes(),
              testing::SizeIs(3));
  EXPECT_THAT(read_classes("value frequency\n0 5\n1 4\n2 3\n3 or more 2\n").samples[0].classes(), ElementsAre(open));
}

TEST(ReadClasses, TheyAreEvidenceOfATable) {
  EXPECT_THAT(refusal([] { read_classes("class,count\n0-4,22\n5-9,93\n10-14,35\n15+,7\n"); }),
              AllOf(HasSubstr("--column class --frequency count"),
                    testing::Not(HasSubstr("in column 1 (class), give --column class."))));
  EXPECT_THAT(read_classes("class,count\n0 to 4,22\n5 to 9,93\n10 to 14,35\n").doubts,
              ElementsAre(HasSubstr("--frequency count")));
  EXPECT_THAT(read_classes("years,count\n2001 to 2005,22\n2006 to 2010,19\n2011 to 2015,25\n").doubts,
              testing::IsEmpty());
  // A spreadsheet's histogram names each class by its upper end.
  EXPECT_THAT(read_classes("Bin,Frequency\n5,22\n10,93\n15,35\n20,9\n25,3\nMore,2\n").doubts,
              ElementsAre(HasSubstr("as its range")));
  EXPECT_THAT(refusal([] { read_classes("x\n1\n2\nmore\n0\n"); }), HasSubstr("line 4: among observations"));
}

TEST(ReadClasses, ASampleWithoutARowForAGroupIsStillSeenThroughIt) {
  const Dataset data =
      read_classes("site,value,frequency\na,0-4,5\na,5-9,2\na,10+,1\nb,0-4,3\nb,10+,2\nc,6,4\n", {.by = "site"});
  EXPECT_THAT(data.samples[1].classes(), ElementsAre(ValueClass{0, 4, 3}, ValueClass{5, 9, 0}, ValueClass{10, {}, 2}));
  EXPECT_THAT(data.samples[2].classes(), ElementsAre(ValueClass{0, 4, 0}, ValueClass{10, {}, 0}));
}

TEST(ReadClasses, OverlapsAndDatesAreRefusedWithTheirLine) {
  for (const auto& [rows, message] : std::vector<std::pair<std::string, std::string>>{
           {"0-5,3\n5-10,4\n", "line 3: the class '5-10' overlaps '0-5' on line 2"},
           {"0,3\n4,1\n3+,4\n", "line 4: the class '3+' overlaps the value 4"},
           {"0,3\n5,0\n5+,4\n", "line 4: the class '5+' overlaps the value 5"},
           {"0,3\n2+,1\n>4,4\n", "line 4: the class '>4' overlaps '2+'"},
           {"0-4,3\n5-Sep,4\n15-19,1\n", "line 3: '5-Sep' is a date"},
           {"0-4,3\n5-9,4\nOct-14,0\n15+,1\n", "line 4: 'Oct-14' is a date"},
           {"0,3\n1/4/2025,4\n5/9/2025,2\n10/14/2025,2\n", "line 3: '1/4/2025' is a date"},
           {"0-4,3\n2025-05-09,4\n", "line 3: '2025-05-09' is a date"},
           {"0-4,3\n45786,4\n15-19,1\n", "45786, which is how a spreadsheet numbers a date"},
           {"0,3\n14-10,4\n", "line 3: '14-10' is no class"},
           {"0,3\n1,2\n0.5-1.5,4\n", "line 4"},
           {"0,3\n1,2\nother,4\n", "line 4: 'other' is no class"},
           {"0,3\n1,2\n2+,\n", "line 4: the frequency of the class '2+' is missing"}}) {
    const std::string contents = "value,frequency\n" + rows;
    EXPECT_THAT(refusal([&] { read_classes(contents); }), HasSubstr(message));
  }
  EXPECT_THAT(refusal([] { read_classes("site,0-4,5-Sep,10+\na,5,4,3\n", {.wide = true}); }),
              AllOf(HasSubstr("line 1"), HasSubstr("is a date")));
}

TEST(ReadClasses, EmptyOnesLeaveExactCountsTheirTests) {
  const std::string exact = "value,frequency\n0,12\n1,9\n2,4\n9,1\n";
  const std::string plain = report(test(read_classes(exact).samples[0], {.replicates = 99}), Format::csv);
  for (const std::string row : {"More,0\n", "3-8,0\n", "2-12,0\n"})
    EXPECT_EQ(report(test(read_classes(exact + row).samples[0], {.replicates = 99}), Format::csv), plain) << row;
}

TEST(ReadClasses, FromLabelsInMemory) {
  const std::vector<double> frequencies{4, 0, 2, 1};
  const Sample sample = Sample::from_classes({"<2", "2", "More", "0-1"}, frequencies);
  EXPECT_THAT(sample.classes(), ElementsAre(ValueClass{0, 1, 5}, ValueClass{3, {}, 2}));
  EXPECT_THAT(refusal([&] {
                Sample::from_classes({"<2", "1", "3", "4"}, frequencies);
              }),
              HasSubstr("0-1 and 1 overlap"));
  EXPECT_THAT(refusal([&] {
                Sample::from_classes({"0", "some", "3", "4"}, frequencies);
              }),
              HasSubstr("value 2 is 'some'"));
}

}  // namespace
}  // namespace poissonity
