// How often the weighing of readings cries wolf, and how often it misses one, on seeded random files.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "host/support/text.hpp"
#include "tests/unit/reading_support.hpp"

namespace poissonity {

std::vector<std::int64_t> random_counts(const std::string& law, std::int64_t n, std::uint64_t seed) {
  static std::map<std::string, Draw> draws;
  const std::string key = text("{} {}", law, n);
  if (!draws.contains(key)) draws.emplace(key, draw_of(law, static_cast<double>(n)));
  const std::vector<double> pairs = HistogramSampler().sample(draws.at(key).range(0, 0), seed).pairs;
  std::vector<std::int64_t> counts;
  for (std::size_t i = 0; i < pairs.size(); i += 2)
    counts.insert(counts.end(), static_cast<std::size_t>(pairs[i + 1]), std::llround(pairs[i]));
  std::mt19937_64 random(seed);
  for (std::size_t i = counts.size(); i > 1; --i) std::swap(counts[i - 1], counts[random() % i]);
  return counts;
}

namespace {

using testing::HasSubstr;
using Counts = std::vector<std::int64_t>;

/// `row` gives the text before each count, from its position.
template <class Row>
std::string file_of(const std::string& header, const Counts& counts, Row row) {
  std::string file = header;
  for (std::size_t i = 0; i < counts.size(); ++i) file += text("{}{}\n", row(i), counts[i]);
  return file;
}

std::string day_of(std::size_t i) { return text("2024-{:02}-{:02}", 1 + i / 28, 1 + i % 28); }

/// The ways in which a plain column of counts is saved.
std::map<std::string, std::string> ordinary_files(const Counts& counts, std::uint64_t seed) {
  const Counts gaps = random_counts("poisson(0.7)", std::ssize(counts), seed + 1'000'000);
  Counts index(gaps.size());
  std::transform_inclusive_scan(gaps.begin(), gaps.end(), index.begin(), std::plus(),
                                [](std::int64_t gap) { return gap + 1; });
  return {{"bare", file_of("", counts, [](std::size_t) { return ""; })},
          {"headed", file_of("count\n", counts, [](std::size_t) { return ""; })},
          {"pandas", file_of(",goals\n", counts, [](std::size_t i) { return text("{},", i); })},
          {"pandas, count", file_of(",count\n", counts, [](std::size_t i) { return text("{},", i); })},
          {"pandas, filtered", file_of(",y\n", counts, [&](std::size_t i) { return text("{},", index[i] - 1); })},
          {"R", file_of("\"\",\"x\"\n", counts, [](std::size_t i) { return text("\"{}\",", i + 1); })},
          {"labelled", file_of("plot,seedlings\n", counts, [](std::size_t i) { return text("Q{},", i + 1); })},
          {"dated", file_of("date,calls\n", counts, [](std::size_t i) { return day_of(i) + ","; })},
          {"grouped", file_of("site,nests\n", counts, [&](std::size_t i) { return text("{},", "abc"[gaps[i] % 3]); })}};
}

const std::vector<std::string> kOrdinaryLaws{"poisson(0.3)",
                                             "poisson(2)",
                                             "poisson(8)",
                                             "poisson(60)",
                                             "binomial(6,0.5)",
                                             "zero_inflated(0.3,poisson(4))",
                                             "negative_binomial(2,0.4)",
                                             "negative_binomial(0.5,0.1)",
                                             "negative_binomial(2,0.08)",
                                             "negative_binomial(1,0.01)"};

struct Share {
  int hits = 0;
  int files = 0;
  void add(bool is_hit) {
    hits += is_hit ? 1 : 0;
    ++files;
  }
  [[nodiscard]] double value() const { return static_cast<double>(hits) / files; }
};

/// Prints each, for docs/input.md.
void expect_shares(const std::map<std::string, Share>& shares, double least, double most) {
  for (const auto& [name, share] : shares) {
    std::cout << text("{}: {} of {} ({:.1f}%)\n", name, share.hits, share.files, 100 * share.value());
    EXPECT_THAT(share.value(), testing::AllOf(testing::Ge(least), testing::Le(most))) << name;
  }
}

// The limit is the promise itself, with no allowance for sampling error.
TEST(ReadDoubts, OrdinaryFilesAreDoubtedAtMostOneTimeInTwenty) {
  std::map<std::string, Share> doubted;
  std::uint64_t seed = 0;
  for (const std::string& law : kOrdinaryLaws) {
    for (const std::int64_t n : {8, 12, 20, 40, 100}) {
      for (int repeat = 0; repeat < 6; ++repeat) {
        Counts counts = random_counts(law, n, ++seed);
        for (const std::string order : {"unsorted", "rising", "falling"}) {
          if (order == "rising") std::ranges::sort(counts);
          if (order == "falling") std::ranges::reverse(counts);
          for (const auto& [layout, file] : ordinary_files(counts, seed)) {
            const bool is_doubted = !objections_to(file).empty();
            for (const std::string& kind : {std::string("all"), law, text("n = {}", n), text("{}, {}", layout, order)})
              doubted[kind].add(is_doubted);
          }
        }
      }
    }
  }
  expect_shares(doubted, 0, 0.05);
}

TEST(ReadDoubts, AFrameSortedByItsCountsKeepsItsScrambledIndex) {
  std::map<std::string, Share> doubted;
  std::uint64_t seed = 0;
  for (const std::string& law : kOrdinaryLaws) {
    for (int repeat = 0; repeat < 40; ++repeat) {
      const Counts counts = random_counts(law, 10 << (repeat % 3), ++seed);
      std::vector<std::size_t> order(counts.size());
      std::iota(order.begin(), order.end(), 0);
      std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return counts[i]; });
      std::string file = ",goals\n";
      for (const std::size_t i : order) file += text("{},{}\n", i, counts[i]);
      doubted["sort_values"].add(!objections_to(file).empty());
    }
  }
  expect_shares(doubted, 0, 0.05);
}

const std::vector<std::string> kTableLaws{"poisson(0.7)",
                                          "poisson(2)",
                                          "poisson(6)",
                                          "binomial(6,0.4)",
                                          "zero_inflated(0.3,poisson(3))",
                                          "negative_binomial(2,0.4)",
                                          "shifted(1,poisson(1.5))"};

TEST(ReadDoubts, TablesAreNamedAsSuch) {
  std::map<std::string, Share> named;
  std::map<std::string, Share> doubted;
  std::uint64_t seed = 0;
  for (const std::string& law : kTableLaws) {
    for (int repeat = 0; repeat < 30; ++repeat) {
      Histogram table = histogram_of(random_counts(law, std::array{100, 300, 5000}.at(seed % 3), seed + 1));
      ++seed;
      const auto saved = [&](const std::string& header, std::string_view quote) {
        std::string file = header;
        for (const auto& [value, count] : table) file += text("{0}{1}{0},{2}\n", quote, value, count);
        return file;
      };
      const auto note = [&](const std::string& kind, const std::string& file) {
        const bool is_named = objections_to(file).find("--frequency") != std::string::npos;
        for (const std::string& name : {kind, law}) named[name].add(is_named);
      };
      note("pandas", saved(",goals\n", ""));
      note("R", saved("\"\",\"x\"\n", "\""));
      note("two names", saved("goals,matches\n", ""));
      doubted["a table that says so"].add(!objections_to(saved("goals,frequency\n", "")).empty());
      std::ranges::stable_sort(table, std::greater(), &Frequency::count);
      note("value_counts", saved(",count\n", ""));
    }
  }
  expect_shares(named, 0.9, 1);
  expect_shares(doubted, 0, 0.05);
}

TEST(ReadDoubts, OtherMisreadingsAreNamed) {
  std::map<std::string, Share> named;
  std::uint64_t seed = 0;
  const auto note = [&](const std::string& kind, const std::string& file, const std::string& flag) {
    named[kind].add(objections_to(file).find(flag) != std::string::npos);
  };
  for (const std::string law : {"poisson(1)", "poisson(4)", "poisson(30)", "negative_binomial(3,0.5)"}) {
    for (int repeat = 0; repeat < 30; ++repeat) {
      Counts counts = random_counts(law, 30 << (repeat % 2), ++seed);
      note("counts by year", file_of("Season,Frequency\n", counts, [](std::size_t i) { return text("{},", 1950 + i); }),
           "--column Frequency");
      note("counts by quadrat",
           file_of("Quadrat,Frequency\n", counts, [](std::size_t i) { return text("{},", i + 1); }),
           "--column Frequency");
      note("counts by number", file_of("Box,Frequency\n", counts, [](std::size_t i) { return text("{},", i + 1); }),
           "--column Frequency");
      Counts totals(counts.size());
      std::partial_sum(counts.begin(), counts.end(), totals.begin());
      note("running total", file_of("", totals, [](std::size_t) { return ""; }), "--differences");
      note("dated running total", file_of("date,cases\n", totals, [](std::size_t i) { return day_of(i) + ","; }),
           "--differences");
      counts.push_back(totals.back());
      note("sum row", file_of("", counts, [](std::size_t) { return ""; }), "sum of the others");
    }
  }
  expect_shares(named, 0.9, 1);
}

TEST(ReadDoubts, FlagsEndEachDoubt) {
  struct Case {
    std::string contents;
    std::string fragment;
    ReadOptions other;
    std::int64_t n_of_other;
    ReadOptions same;
  };
  const std::string log =
      "id,when\n7,2025-03-04 09:00:05\n8,2025-03-04 09:00:07\n9,2025-03-04 09:02:00\n10,2025-03-04 "
      "09:02:31\n11,2025-03-04 09:03:40\n";
  const std::vector<Case> cases{
      {",x\n0,28\n1,44\n2,58\n3,41\n4,20\n5,6\n", "--column 1 --frequency x", {.frequency = "x"}, 197, {.column = "x"}},
      {"Year,Freq\n2001,3\n2002,5\n2004,2\n",
       "--column Freq",
       {.column = "Freq"},
       3,
       {.column = "Year", .frequency = "Freq"}},
      {log, "--events when --per 10min", {.events = "when", .per = "1min"}, 4, {.column = "id"}},
      {"3\n2\n4\n1\n3\n2\n15\n", "sum of the others", {.sum_row = "skip"}, 6, {.sum_row = "keep"}},
      {"k,frequency\nNone,11\n1,7\n2,2\n", "mean 0?", {.missing = "zero"}, 20, {.missing = "skip"}},
      {"nests\n1\n\n\n2\n\n1\n\n\n1\n\n1\n\n\n\n3\n\n1\n\n\n1\n\n2\n\n\n\n1\n\n1\n",
       "--missing zero",
       {.missing = "zero"},
       28,
       {.missing = "skip"}},
      {"value\n0\n1\n2\n3\n4\n", "frequency table", {.raw = true}, 5, {.column = "value"}},
      {"cumulative\n3\n5\n5\n9\n12\n14\n", "--differences", {.differences = true}, 5, {.column = "1"}},
      {"2019\n3\n2\n4\n1\n0\n3\n5\n2\n", "--header 1", {.header = "1"}, 8, {.header = "none"}},
      {"tree,galls\noak,uncountable\nash,3\nelm,4\n", "--header 1", {.header = "2"}, 2, {.header = "2"}},
      {"spray,bugs\na,10\na,7\na,20\na,14\na,14\na,12\nc,0\nc,1\nc,2\nc,3\nc,1\nc,2\n",
       "--by spray",
       {.by = "spray"},
       6,
       {.column = "bugs"}},
  };
  for (const Case& one : cases) {
    SCOPED_TRACE(one.contents);
    EXPECT_THAT(objections_to(one.contents), HasSubstr(one.fragment));
    EXPECT_EQ(objections_to(one.contents, one.other), "");
    EXPECT_EQ(read_text(one.contents, one.other).samples[0].size(), one.n_of_other);
    const Dataset same = read_text(one.contents, one.same);
    EXPECT_THAT(same.warnings, testing::Each(HasSubstr("missing values were left out")));
  }
}

TEST(ReadDoubts, ARefusalOffersTheFlagsThatFit) {
  using testing::AllOf;
  using testing::Not;
  EXPECT_THAT(refusal_of("goals,matches\n0,28\n1,44\n2,58\n3,41\n4,20\n5,6\n6,2\n"),
              AllOf(HasSubstr("--column goals --frequency matches"), Not(HasSubstr("--wide"))));
  EXPECT_THAT(refusal_of("id,nests\n1,0\n2,3\n3,0\n4,1\n5,3\n6,0\n"),
              AllOf(HasSubstr("--column nests"), Not(HasSubstr("--column id"))));
  EXPECT_THAT(refusal_of("no. of eggs,chicks\n4,2\n3,3\n4,1\n5,4\n3,2\n"),
              HasSubstr("--column 'no. of eggs' --column chicks"));
  EXPECT_THAT(refusal_of("site,Frequency\nA,3\nB,0\nC,2\n"), HasSubstr("--column Frequency"));
  EXPECT_THAT(refusal_of("site,eggs,chicks\nA,4,2\nA,3,3\nB,4,1\nB,5,4\n"),
              AllOf(HasSubstr("pooled"), HasSubstr("--by site")));
  EXPECT_THAT(refusal_of("dose,k,cells\n1,0,90\n1,1,9\n1,2,1\n2,0,70\n2,1,22\n2,2,8\n"),
              HasSubstr("--column k --frequency cells --by dose"));
  EXPECT_THAT(refusal_of("when,kind\n2025-01-03,fire\n2025-01-04,flood\n2025-01-04,fire\n2025-01-09,fire\n"),
              HasSubstr("--events when --per "));
  EXPECT_THAT(refusal_of("time\n0.31\n1.72\n1.98\n4.40\n5.05\n7.61\n"), HasSubstr("--events time --per "));
  EXPECT_THAT(refusal_of("year\n1851\n1851\n1853\n1857\n1857\n1858\n"), HasSubstr("--events year --per "));
  EXPECT_THAT(refusal_of("week,total\n1,3\n2,7\n3,8\n4,14\n5,16\n6,21\n7,22\n8,27\n9,31\n10,33\n"),
              HasSubstr("--column total --differences"));
  EXPECT_THAT(refusal_of("start\n1710000000\n1710000033\n1710000100\n1710000170\n"),
              HasSubstr("--events start --per 100"));
  EXPECT_THAT(objections_to("name,formed\nAda,1991\nBo,1991\nCy,1994\nDi,1995\nEd,1999\n"),
              HasSubstr("--events formed --per 1"));
  EXPECT_THAT(
      objections_to("order,day\n771,2025-01-02\n772,2025-01-02\n775,2025-01-03\n776,2025-01-06\n779,2025-01-06\n"),
      HasSubstr("--events day --per"));
  EXPECT_THAT(refusal_of("x\n 0  1  2  3 \n28 44 58 21\n"), HasSubstr("--wide"));
}

TEST(ReadDoubts, GroupsShowBeyondTheOpeningRows) {
  std::string file = "site,nests\n";
  for (const auto& [site, law] : {std::pair("north", "poisson(2)"), {"south", "poisson(4)"}})
    file += file_of("", random_counts(law, 30'000, 1), [name = site](std::size_t) { return text("{},", name); });
  EXPECT_THAT(objections_to(file), HasSubstr("--by site"));
}

TEST(ReadDoubts, BinsAreNotTakenForCounts) {
  EXPECT_THAT(objections_to("Bin,Frequency\n5,4\n10,19\n15,22\n20,5\nMore,0\n"), HasSubstr("limits of classes"));
}

}  // namespace
}  // namespace poissonity
