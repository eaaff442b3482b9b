// Headers, several samples, grids, running totals and pasted text.
#include "host/support/text.hpp"
#include "tests/unit/reading_support.hpp"

namespace poissonity {
namespace {

using testing::HasSubstr;
using Samples = std::map<std::string, Histogram>;

TEST(ReadHeader, TextInTheFirstRowsIsRefusedAsItIsLowerDown) {
  for (const auto& [contents, fragment] : std::vector<std::pair<std::string, std::string>>{
           {"plate,colonies\nP1,TNTC\nP2,45\nP3,53\n", "line 2: the count is 'TNTC'"},
           {"dish,cfu\nA1,smeared\nA2,smeared\nA3,45\nA4,53\n", "line 2: the count is 'smeared'"},
           {"site,count\nNorth,flooded\nSouth,3\nEast,1\n", "line 2: the count is 'flooded'"},
           {"date,calls\n2024-01-01,holiday\n2024-01-02,3\n2024-01-03,1\n", "line 2: the count is 'holiday'"},
           {"colonies\nTNTC\n45\n53\n", "line 2: the count is 'TNTC'"},
           {"colonies\n3 or so\n4\n5\n", "line 2: the count is '3 or so'"},
           {"n.d.\n45\n53\n", "line 1: the count is 'n.d.'"},
           {"P1,smeared\nP2,45\nP3,53\n", "line 1: the count is 'smeared'"},
           {"P1,45\nP2,smeared\nP3,53\nP4,40\n", "line 2: the count is 'smeared'"},
           {"Lab 3\n\nplate;colonies\nP1;too many\nP2;45\n", "line 4: the count is 'too many'"}})
    EXPECT_THAT(refusal_of(contents), HasSubstr(fragment)) << contents;
}

TEST(ReadHeader, TitlesAndNamesWithNumbersStayOutOfTheData) {
  for (const auto& [contents, column] : std::vector<std::pair<std::string, std::string>>{
           {"match,goals,over_25_pct\nM1,2,39\nM2,0,31\nM3,5,30\n", "goals"},
           {"town,0-14,15-64,65+\nA,1,9,2\nB,4,8,0\nC,3,7,5\n", "65+"},
           {"town,0-14,15-64,65+\nA,1,9,2\nB,4,8,0\nC,3,7,5\n", "4"},
           {"region,2019,2020\nA,2,1\nB,0,1\nC,5,4\n", "2019"},
           {"region,2019,2020\nA,2,1\nB,0,1\nC,5,4\n", "2"},
           {"2019,2020\n2,1\n0,1\n5,4\n", "1"},
           {"site,2019\nA,2\nB,0\nC,5\n", ""},
           {"date,absent\n2024-01-01,2\n2024-01-02,0\n2024-01-03,5\n", ""},
           {"Table 3. Counts of things, by plot\nOrt,nests\nA,2\nB,0\nC,5\n", ""},
           {"Year,2024\nbox,lost\nA,2\nB,0\nC,5\n", ""},
           {"Observer,Smith\nplot,nests\nA,2\nB,0\nC,5\n", ""},
           {"a b c\ng1 2 9 9\ng2 0 9 9\ng3 5 9 9\n", "a"}}) {
    SCOPED_TRACE(contents);
    EXPECT_EQ(objections_to(contents, {.column = column}), "");
    EXPECT_EQ(read_text(contents, {.column = column}).samples[0].frequencies(), histogram_of({2, 0, 5}));
  }
  for (const std::string name : {"2019", "65+"}) {
    const Dataset doubted = read_text("Ort," + name + "\nA,2\nB,0\nC,5\n");
    EXPECT_EQ(doubted.samples[0].size(), 3);
    EXPECT_THAT(doubted.doubts, testing::ElementsAre(HasSubstr("--header none")));
  }
  EXPECT_EQ(read_text("0,1,2,3\n4,0,1,1\n2,2,0,5\n", {.rows = true}).samples.size(), 2U);
  EXPECT_THAT(objections_to("0,1,2,3\n4,0,1,1\n2,2,0,5\n", {.raw = true}), HasSubstr("--header 1"));
  EXPECT_EQ(read_text("north site,1,2,3\nsouth site,4,0,1\n", {.rows = true}).samples.size(), 2U);
  EXPECT_EQ(read_text("A,2019\nB,1990\nC,2050\n").samples[0].size(), 3);
}

TEST(ReadTotals, AnUnlabelledSumIsLeftOutOnlyIfItCannotBeData) {
  EXPECT_EQ(read_text("plot,n\nA,2\nB,6\nC,3\n,11\n").samples[0].size(), 3);
  EXPECT_EQ(read_text("plot,n\nA,2\nB,6\nC,3\n,11\n", {.sum_row = "keep"}).samples[0].size(), 4);
  EXPECT_EQ(read_text("plot,n\nA,0\nB,1\nC,0\n,1\n").samples[0].size(), 4);
  EXPECT_EQ(read_text("plot,n\nA,2\nB,6\nC,3\n,12\n").samples[0].size(), 4);
  EXPECT_EQ(histograms_of(read_text("id,a,b\n1,2,4\n2,6,4\n3,3,1\n,11,9\n", {.columns = {"a", "b"}})),
            (Samples{{"a", histogram_of({2, 6, 3})}, {"b", histogram_of({4, 4, 1})}}));
  EXPECT_THAT(objections_to("area,n\nCountry,21\nA,2\nB,6\nC,3\nD,5\nE,2\nF,3\n"),
              HasSubstr("the first count, 21 on line 2, is the sum of the others"));
  EXPECT_THAT(objections_to("plot,n\nA,2\nB,6\nC,3\nD,5\nE,NA\n,20\n"), HasSubstr("line 7, has no label"));
  EXPECT_THAT(refusal_of("1\n2\n4\n", {.sum_row = "skip"}), HasSubstr("line 3"));
}

TEST(ReadTables, AnEmptyOpenClassHidesNothing) {
  for (const std::string last : {"More,0", "und mehr,0", "3+,0", "3 or more,0.0", "3-9,0"})
    EXPECT_EQ(read_text("Bin,Frequency\n0,2\n1,1\n" + last).samples[0].frequencies(), histogram_of({0, 0, 1})) << last;
  EXPECT_EQ(read_text("dose,0,1,2+\na,2,1,0\n", {.wide = true}).samples[0].frequencies(), histogram_of({0, 0, 1}));
}

TEST(ReadSamples, ComeFromEachColumnAndEachCombination) {
  const std::string file = "site,year,a,b\nx,1,0,5\nx,2,1,6\ny,1,2,\nx,1,3,7\n";
  const Dataset columns = read_text(file, {.column = "a", .columns = {"b", "a"}});
  EXPECT_TRUE(columns.grouped);
  EXPECT_EQ(histograms_of(columns), (Samples{{"a", histogram_of({0, 1, 2, 3})}, {"b", histogram_of({5, 6, 7})}}));
  EXPECT_EQ(histograms_of(read_text(file, {.column = "a", .by_columns = {"site", "year"}})),
            (Samples{{"x, 1", histogram_of({0, 3})}, {"x, 2", histogram_of({1})}, {"y, 1", histogram_of({2})}}));
  EXPECT_EQ(
      histograms_of(read_text(file, {.by = "site", .columns = {"a", "b"}})),
      (Samples{{"x, a", histogram_of({0, 1, 3})}, {"x, b", histogram_of({5, 6, 7})}, {"y, a", histogram_of({2})}}));
  EXPECT_EQ(read_text("g,h,n\n\"a, b\",c,1\na,\"b, c\",2\n", {.by_columns = {"g", "h"}}).samples.size(), 2U);
  EXPECT_EQ(read_text("g,n\nSite 1,1\nSite\u00A01,2\n", {.by = "g"}).samples.size(), 1U);
  EXPECT_THAT(refusal_of(file, {.column = "a,b"}), HasSubstr("repeat the flag"));
}

TEST(ReadGrids, LabelsAndTotalsAreNoObservations) {
  for (const std::string contents :
       {"gene,c1,c2,c3\nA,0,4,1\nB,2,2,7\n", ",C1,C2,C3\nA,0,4,1\nB,2,2,7\n", "A 0 4 1\nB 2 2 7\n",
        "c1\tc2\tc3\nA\t0\t4\t1\nB\t2\t2\t7\n", "gene,1,2,3\nA,0,4,1\nB,2,2,7\n", ",0,1,2\nA,0,4,1\nB,2,2,7\n",
        "site,2019,2020,2021\nA,0,4,1\nB,2,2,7\n", "gene,x,y,z,note\nA,0,4,1,checked\nB,2,2,7,\n",
        "gene,symbol,x,y,z\nA,p53,0,4,1\nB,myc,2,2,7\n", "row,a,b,c,Total\nA,0,4,1,5\nB,2,2,7,11\nTotal,2,6,8,16\n",
        "{'A': [0, 4, 1], 'B': [2, 2, 7]}", "| | x | y | z |\n|--|--|--|--|\n| A | 0 | 4 | 1 |\n| B | 2 | 2 | 7 |\n"}) {
    SCOPED_TRACE(contents);
    EXPECT_EQ(histograms_of(read_text(contents, {.rows = true})),
              (Samples{{"A", histogram_of({0, 4, 1})}, {"B", histogram_of({2, 2, 7})}}));
    EXPECT_EQ(read_text(contents, {.raw = true}).samples[0].frequencies(), histogram_of({0, 4, 1, 2, 2, 7}));
  }
  for (const std::string contents :
       {"0,4,1\n2,2,7\n", "a,b,c\n0,4,1\n2,2,7\n", "dose,r1,r2,r3\n1,0,4,1\n2,2,2,7\n", ",a,b,c\n1,0,4,1\n2,2,2,7\n",
        "[[0, 4, 1], [2, 2, 7]]", "array([[0, 4, 1],\n  [2, 2, 7]])"}) {
    SCOPED_TRACE(contents);
    EXPECT_EQ(histograms_of(read_text(contents, {.rows = true})),
              (Samples{{"1", histogram_of({0, 4, 1})}, {"2", histogram_of({2, 2, 7})}}));
    EXPECT_EQ(read_text(contents, {.raw = true}).samples[0].frequencies(), histogram_of({0, 4, 1, 2, 2, 7}));
  }
  EXPECT_EQ(histograms_of(read_text("a,1,2\nb,3\nc,4,5,6\n", {.rows = true})),
            (Samples{{"a", histogram_of({1, 2})}, {"b", histogram_of({3})}, {"c", histogram_of({4, 5, 6})}}));
  EXPECT_EQ(read_text("1 2 3\n2 0 0\n3 1 1\n4 0 2\n5 1 0\n", {.raw = true}).samples[0].size(), 15);
  EXPECT_THAT(refusal_of("g,a,b\nA,0,x\nB,2,2\nC,1,1\n", {.rows = true}), HasSubstr("line 2: the count is 'x'"));
  EXPECT_THAT(refusal_of("g,a,b,Total\nA,0,4,5\nB,2,2,4\n", {.rows = true}), HasSubstr("line 2: the total is 5"));
}

TEST(ReadGrids, RowsMayBeLongerThanABlock) {
  std::string file = "gene";
  for (int cell = 0; cell < 20'000; ++cell) file += text(",cell{}", cell);
  for (int gene = 0; gene < 7; ++gene) {
    file += text("\ng{}", gene);
    for (int cell = 0; cell < 20'000; ++cell) file += cell % 4 == 0 ? text(",{}", gene) : ",0";
  }
  const Dataset data = read_text(file, {.rows = true});
  ASSERT_EQ(data.samples.size(), 7U);
  EXPECT_EQ(data.samples[6].frequencies(), (Histogram{{0, 15'000}, {6, 5000}}));
  EXPECT_EQ(read_text(file, {.raw = true}).samples[0].size(), 140'000);
}

TEST(ReadDifferences, TotalsGiveOneCountFewer) {
  const ReadOptions differences{.differences = true};
  for (const std::string contents :
       {"10\n12\n12\n17\n", "10 12 12 17",
        "date,total\n2024-01-01,90000010\n2024-01-02,90000012\n2024-01-03,90000012\n2024-01-04,90000017\n",
        "10\n12\nNA\n20\n20\n25\n"})
    EXPECT_EQ(read_text(contents, differences).samples[0].frequencies(), histogram_of({2, 0, 5})) << contents;
  const Samples two{{"a", histogram_of({2})}, {"b", histogram_of({1})}};
  EXPECT_EQ(histograms_of(read_text("g,t\na,1\nb,50\na,3\nb,51\n", {.by = "g", .differences = true})), two);
  EXPECT_EQ(histograms_of(read_text("a,1,3\nb,50,51\n", {.rows = true, .differences = true})), two);
  EXPECT_THAT(refusal_of("10\n12\n11\n", differences), HasSubstr("line 3: the running total falls from 12 to 11"));
  EXPECT_THAT(refusal_of("10\n", differences), HasSubstr("two running totals"));
}

TEST(ReadPasted, ListsAndTablesOfPythonRAndMarkdown) {
  for (const std::string contents :
       {"[0, 3, 0, 1, 3, 0]",
        "(0, 3, 0, 1, 3, 0,)\n",
        "[0 3 0\n 1 3 0]",
        "[0. 3. 0. 1. 3. 0.]",
        "# nests\nx = [\n  0, 3,  # odd\n  0, 1, 3, 0,\n]\n",
        ">>> np.array([0, 3, 0, 1, 3, 0], dtype=int64)",
        "[np.int64(0), np.int64(3), np.int64(0), np.int64(1), np.int64(3), np.int64(0)]",
        "['0', '3', '0', '1', '3', '0']",
        "c(0L, 3L, 0L, 1L, 3L, 0L)",
        "> x <- c(0, 3, 0,\n1, 3, 0)",
        "```r\nc(0,3,0,1,3,0)\n```\n",
        "Counter({0: 3, 3: 2, 1: 1})",
        "{\"0\": 3, \"1\": 1, \"3\": 2}",
        "c(`0` = 3L, `1` = 1L, `3` = 2L)",
        "c(a = 0, b = 3, c = 0, d = 1, e = 3, f = 0)",
        "| value | frequency |\n|---|---|\n| 0 | 3 |\n| 1 | 1 |\n| 3 | 2 |",
        "## Nests in 2024\n\nvalue | freq\n:-- | --:\n0 | 3\n1 | 1\n3 | 2\n\nSee above.\n",
        "| **nests** |\r\n| - |\r\n| 0 |\r\n| `3` |\r\n| 0 |\r\n| 1 |\r\n| 3 |\r\n| 0 |\r\n",
        "+---+------+\n| k | freq |\n+---+------+\n| 0 | 3 |\n| 1 | 1 |\n| 3 | 2 |\n+---+------+\n",
        "| k | freq |\r|--|--|\r| 0 | 3 |\r| 1 | 1 |\r| 3 | 2 |\r",
        "```csv\nk,freq\n0,3\n1,1\n3,2\n```\n",
        "(2024) survey\n0\n3\n0\n1\n3\n0\n",
        "[nests]\n0\n3\n0\n1\n3\n0\n",
        "\xEF\xBC\x90\n3\n0\n1\n\xEF\xBC\x93\n0\n"}) {
    SCOPED_TRACE(contents);
    ASSERT_EQ(objections_to(contents), "");
    EXPECT_EQ(read_text(contents).samples[0].frequencies(), histogram_of({0, 3, 0, 1, 3, 0}));
  }
  EXPECT_THAT(objections_to("[1, None, 0, nan]"), HasSubstr("2 missing values"));
  EXPECT_THAT(objections_to("c(1L, NA_integer_, 0L)"), HasSubstr("1 missing value was"));
  EXPECT_EQ(read_text("| site | n |\n|---|---|\n| a \\| b | 3 |\n", {.by = "site"}).samples[0].name(), "a | b");
  for (const auto& [contents, fragment] :
       std::vector<std::pair<std::string, std::string>>{{"array([1, 2, ..., 4, 0])", "shortened"},
                                                        {"[1, 2,\n3, 4", "never closed"},
                                                        {"[1, 2]\n[3, 4]", "line 2"},
                                                        {"[1, 2,\n2.5]", "line 2: the count is '2.5'"},
                                                        {"c(1:3, 5)", "':'"},
                                                        {"[1, 2] * 3", "'*'"},
                                                        {"c(rep(0, 9), 1)", "'rep'"},
                                                        {"[[1, 2, 0], [3, 4, 1]]", "--rows"}})
    EXPECT_THAT(refusal_of(contents), HasSubstr(fragment)) << contents;
}

TEST(ReadPasted, AListMayBeLongerThanABlock) {
  std::string list = "[";
  for (int i = 0; i < 100'000; ++i) list += text("{}, ", i % 1000);
  EXPECT_EQ(read_text(list + "]").samples[0].total(), 49'950'000);
}

TEST(ReadFlags, ThoseThatClashAreRefusedByName) {
  EXPECT_THAT(refusal_of("1", {.column = "1", .rows = true}), HasSubstr("--rows"));
  EXPECT_THAT(refusal_of("1", {.frequency = "1", .differences = true}), HasSubstr("--frequency"));
  EXPECT_THAT(refusal_of("1", {.per = "1"}), HasSubstr("--events"));
  EXPECT_THAT(refusal_of("1", {.events = "1", .from = "0"}), HasSubstr("--per"));
  EXPECT_THAT(refusal_of("1", {.sheet = "Data"}), HasSubstr("text file"));
  EXPECT_THAT(refusal_of("1", {.header = "9"}), HasSubstr("--header is '9'"));
  EXPECT_THAT(refusal_of("1", {.missing = "drop"}), HasSubstr("skip, zero"));
}

}  // namespace
}  // namespace poissonity
