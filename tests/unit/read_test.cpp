#include <random>

#include "host/reading/fields.hpp"
#include "tests/unit/reading_support.hpp"

namespace poissonity {
namespace {

using testing::HasSubstr;
using namespace std::string_literals;

std::string widened(std::string_view ascii, bool big_endian) {
  std::string wide;
  for (const char letter : ascii) wide += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return wide;
}

/// Each of these holds the counts 0, 0, 0, 1, 3, 3.
struct Spelling {
  std::string contents;
  ReadOptions options{};
  std::string warning{};
};

TEST(Read, EverySpellingGivesTheSameSample) {
  const std::vector<Spelling> spellings{
      {"0\n3\n0\n1\n3\n0"},
      {"0\r3\r0\r1\r3\r0\r"},
      {"\xEF\xBB\xBF"
       "0\r\n3\r\n\r\n0\r\n1\r\n3\r\n0\r\n\x1A"},
      {"0, 3, 0, 1, 3, 0,\n"},
      {"Nests per plot\n0 3 0\t1  3 0\n"},
      {"0;3;0;1;3;0"},
      {"[1] 0 3 0 1\n[5] 3 0\n"},
      {"0 3 0\n1 3 0\n", {.raw = true}},
      {"# made 2024\nnumber of nests\n0\n3 # odd\n0\n1\n3\n0\n"},
      {"Survey 2024\n\n0\n3\n0\n1\n3\n0\n"},
      {"0.0\n3e0\n-0.0\n+1\n0.3E1\n0\n"},
      {"0.000\n3.000\n0.000\n1.000\n3.000\n0.000\n"},
      {"0,0\n3,0\n0,0\n1,0\n3,0\n0,0\n"},
      {"nests\n\"0,0\"\n\"3,0\"\n0\n1\n3\n0\n"},
      {"\xFF\xFE" + widened("plot\tnests\r\na\t0\r\nb\t3\r\nc\t0\r\nd\t1\r\ne\t3\r\nf\t0\r\n", false)},
      {"\xFE\xFF" + widened("0\n3\n0\n1\n3\n0\n", true)},
      {widened("0\n3\n0\n1\n3\n0\n", false)},
      {"date,nests\n2024-01-01,0\n2024-01-02,3\n2024-01-03,0\n2024-01-04,1\n2024-01-05,3\n2024-01-06,0\n"},
      {"site,nests\n\"a, \"\"x\"\"\",0\n\"b\nc\",3\nc,0\nd,1\ne,3\nf,0\n"},
      {",0\n0,0\n1,3\n2,0\n3,1\n4,3\n5,0\n"},
      {"Unnamed: 0,nests\n0,0\n1,3\n2,0\n3,1\n4,3\n5,0\n"},
      {"\"x\"\n\"1\" 0\n\"2\" 3\n\"3\" 0\n\"4\" 1\n\"5\" 3\n\"6\" 0\n"},
      {"area,nests\n1.5,0\n2.5,3\n0.5,0\n1.25,1\n3.5,3\n7,0\n"},
      {"id,nests\n1,0\n2,3\n3,0\n4,1\n5,3\n6,0\n", {.column = "NESTS"}},
      {"site,nests\na,NA\nb,0\nc,3\nd,\ne,0\nf,1\ng,3\nh,#N/A\ni,0\n", {}, "3 missing values"},
      {"NaN\n0\n3\n\"\"\n0\n1\n3\n0\n", {}, "2 missing values"},
      {"site,nests\na,0\nb,3\nc,0\nd,1\ne,3\nf,0\nTotal,7\n", {}, "total row"},
      {"value,frequency\n3,1\n0,3\n2,0\n1,1\n3,1\n"},
      {"FREQ|k\n3|0\n1|1\n2|3\n"},
      {"\"\",\"nests\",\"Freq\"\n\"1\",\"0\",3\n\"2\",\"1\",1\n\"3\",\"3\",2\n"},
      {"rownames,nests,freq,share\n1,0,3,0.5\n2,1,1,0.17\n3,3,2,0.33\n"},
      {"nests,Freq,\"\"\n0,3,1\n1,1,2\n3,2,3\n"},
      {"sep=;\nvalue;frequency\n0;3\n1;1\n3;2\n"},
      {"Report,\nYear,2024\nvalue,frequency\n0,3\n1,1\n3,2\n"},
      {"Counts for 2024, by plot, all\n\nvalue,frequency,\n0,3,\n1,1,\n3,2,\n,,\n"},
      {"# value frequency\n0 3\n1 1\n3 2\n"},
      {"hits   frequency\n   0           3\n   1           1\n   3           2\n"},
      {"number of hits   frequency\n   0           3\n   1           1\n   3           2\n"},
      {"hits frequency\n0,0 3\n1,0 1\n3,0 2\n"},
      {"Z\xE4hlung;\r\n;\r\nNester;H\xE4ufigkeit\r\n0,0;3\r\n1,0;1\r\n3,0;2\r\n;\r\n",
       {.column = "nester", .frequency = "HÄUFIGKEIT"}},
      {"k;\xE8\x65tnost\n0;3\n1;1\n3;2\n", {.frequency = "četnost"}},
      {"counts,number\n3,0\n1,1\n2,3\n", {.column = "2", .frequency = "1"}},
      {"value,frequency\n0,3\n1,1\n3,2\nTOTAL,6\n", {}, "total row"},
      {"value,frequency\n0,3\n1,1\n3,2\nNA,4\n", {}, "4 missing values"},
      {"value,frequency\n0,3\n1,1\n3,2\n\nSource: field notes\n", {}, "footnote"},
      {"dose,C0,C1,C2,C3,N\n1,3,1,0,2,6\n", {.wide = true}},
      {"0 1 3\n3 1 2\n", {.wide = true}},
  };
  for (const auto& [contents, options, warning] : spellings) {
    SCOPED_TRACE(contents);
    Dataset data;
    EXPECT_EQ(refusal([&, &text = contents, &flags = options] { data = read_text(text, flags); }),
              "nothing was refused");
    if (data.samples.empty()) continue;
    EXPECT_EQ(data.samples[0].frequencies(), (std::vector<Frequency>{{0, 3}, {1, 1}, {3, 2}}));
    EXPECT_EQ(data.warnings.size(), warning.empty() ? 0U : 1U);
    EXPECT_THAT(data.warnings, testing::Each(HasSubstr(warning)));
  }
}

TEST(Read, ThousandsAreReadWhereTheFileSettlesThem) {
  for (const std::string contents :
       {"value,frequency\n0,\"1,200\"\n1,\"2,000\"\n", "value;frequency\n0;1 200\n1;2\u00A0000\n",
        "value\tfrequency\n0\t1,200\n1\t2,000\n2\t0\n", "value;frequency\n0;1.200,0\n1;2.000\n",
        "value;frequency\n0;1'200\n1;2e3\n"}) {
    EXPECT_EQ(read_text(contents).samples[0].frequencies(), (std::vector<Frequency>{{0, 1200}, {1, 2000}})) << contents;
  }
  EXPECT_EQ(read_text("hits\n950\n1,200\n1,000\n").samples[0].total(), 3150);
  EXPECT_EQ(read_text("950\n1.200\n", {.decimal = ","}).samples[0].total(), 2150);
}

TEST(Read, WhatIsDoubtfulOrWrongIsRefusedByLineAndValue) {
  const std::vector<Spelling> files{
      {"counts,number\n37,0\n36,1\n", {}, "column 1 (counts), column 2 (number)"},
      {"0,37\n1,36\n2,19\n", {}, "--frequency"},
      {"Nests\n0 37\n1 36\n2 19\n", {}, "--frequency"},
      {"0 1 2\n37 36 19\n", {}, "--wide"},
      {"value,share\n0,0.5\n1,0.3\n2,0.2\n", {}, "ambiguous"},
      {",count\n1,22\n0,9\n2,6\n", {}, "pandas"},
      {",freq\n0,9\n1,22\n", {}, "no named column of values"},
      {"value,frequency\nzero,9\n1,22\n2,3\n", {}, "'zero'"},
      {"value,frequency\n0,9\n1,\n", {}, "line 3"},
      {"value,frequency\n0,1,200\n1,5\n2,3\n", {}, "line 2"},
      {"value,frequency\n0,9\n1,2\nTotal,12\n", {}, "add up to 11"},
      {"value;frequency\n0;1.200\n1;950\n", {}, "--decimal"},
      {"950\n1.000\n", {}, "--decimal"},
      {"1\n0\n2.5\n3\n", {}, "line 3: the count is '2.5'"},
      {"1\n0\n2,5\n3\n", {}, "line 3: the count is '2,5'"},
      {"1\n3.0000000000000000001\n", {}, "line 2"},
      {"1\n0\n-99\n3\n", {}, "line 3: the count is '-99'"},
      {"1\n0\nabc\n3\n", {}, "line 3"},
      {"1\n0\n3\nabc\n", {}, "line 4"},
      {"Inf\n1\n", {}, "line 1"},
      {"1\n1e999\n", {}, "line 2"},
      {"1\n10000001\n", {}, "limit of 10,000,000"},
      {"value,frequency\n0,1000000000\n1,1\n", {}, "limit of 1,000,000,000"},
      {"a,b\n1,2\n", {.column = "c"}, "no such column"},
      {"1\n\"2\n3\n", {}, "never closed"},
      {"", {}, "no counts"},
      {"value,frequency\n", {}, "no counts"},
      {"PK\x03\x04rest", {}, "CSV"},
      {"1\n\0\x01\x02\x03\x04\x05\n"s, {}, "CSV"},
      {"V1,V2,V3\n1,2,3\n", {.wide = true}, "--by"},
      {"name,0,1\na,1,2\nb,3,4\nTotal,4,7\n", {.wide = true}, "does not add up"},
  };
  for (const Spelling& file : files)
    EXPECT_THAT(refusal([&] { read_text(file.contents, file.options); }), HasSubstr(file.warning)) << file.contents;
}

TEST(Read, SplitsSamplesByAColumnOrByRow) {
  const Dataset by = read_text("year,value,freq\n2021,0,3\n2020,1,2\n2021,2,1\n2021,Total,4\n", {.by = "year"});
  const Dataset wide = read_text("\xEF\xBB\xBFYear ,C0 ,C1,C2\r\n2021 ,3 ,0,1\r\n2020,0,2,0\r\n\r\n", {.wide = true});
  for (const Dataset& data : {by, wide}) {
    ASSERT_EQ(data.samples.size(), 2U);
    EXPECT_EQ(data.samples[0].name(), "2021");
    EXPECT_EQ(data.samples[0].frequencies(), (std::vector<Frequency>{{0, 3}, {2, 1}}));
    EXPECT_EQ(data.samples[1].frequencies(), (std::vector<Frequency>{{1, 2}}));
  }
}

TEST(Read, TheFastPathCutsLinesAsTheGeneralOneDoes) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 3000; ++round) {
    std::string contents;
    for (int i = 0; i < 30; ++i) contents += "0123a,,,;\t \n\n\n\r#/%\xA0"[random() % 19];
    const char delimiter = ",;\t\n"[round % 4];
    reading::FieldReader fast(contents, nullptr, delimiter);
    reading::FieldReader general(contents, nullptr, delimiter);
    reading::Record ours;
    for (reading::Record expected; general.FieldSource::next(expected);) {
      ASSERT_TRUE(fast.next(ours));
      ASSERT_EQ(std::tie(ours.fields, ours.line, ours.comment),
                std::tie(expected.fields, expected.line, expected.comment))
          << contents;
    }
    ASSERT_FALSE(fast.next(ours));
  }
}

TEST(Read, LongFilesAndLongLinesCrossBlockBoundaries) {
  for (const std::string separator : {"\r\n", ", ", " "}) {
    std::string contents;
    for (int i = 0; i < 200'000; ++i) contents += std::to_string(i % 1000) + separator;
    for (const std::string& bytes : {contents, widened(contents, false)}) {
      const Sample sample = read_text(bytes).samples[0];
      EXPECT_EQ(sample.size(), 200'000);
      EXPECT_EQ(sample.mean(), 499.5);
    }
  }
}

}  // namespace
}  // namespace poissonity
