#include "tests/unit/support.hpp"

#include <unistd.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <random>

#include "host/backends/recount.hpp"
#include "host/methods/observed.hpp"
#include "host/reading/fields.hpp"
#include "host/support/atomic_file.hpp"
#include "host/support/text.hpp"

namespace poissonity {

Execution on(const std::string& target) {
  if (target == "reference" || target == "cuda") return {.backend = parse_backend(target)};
  return {.backend = Backend::cpu, .instruction_set = target};
}

std::vector<std::string> fast_targets() {
  std::vector<std::string> targets = usable_instruction_sets();
  targets.emplace_back("cuda");
  return targets;
}

std::vector<std::string> every_target() {
  std::vector<std::string> targets = fast_targets();
  targets.emplace_back("reference");
  return targets;
}

void OnTarget::SetUp() {
  if (GetParam() == "cuda" && survey_gpus().names.empty())
    GTEST_SKIP() << "skipped, as there is no GPU: " << survey_gpus().problem;
}

std::filesystem::path source_path(const std::string& relative) {
  return std::filesystem::path(POISSONITY_SOURCE_DIR) / relative;
}

std::vector<CsvRow> read_expected_csv(const std::string& name) {
  reading::FieldReader reader(read_file(source_path("tests/data/" + name), "expected values"), nullptr, ',');
  reading::Record header;
  reader.next(header);
  std::vector<CsvRow> rows;
  for (reading::Record record; reader.next(record);) {
    CsvRow& row = rows.emplace_back();
    for (std::size_t i = 0; i < header.fields.size(); ++i) row[header.fields[i]] = record.at(i);
  }
  return rows;
}

std::vector<ExpectedSample> read_expected_samples(const std::string& name) {
  std::vector<ExpectedSample> samples;
  for (const nlohmann::json& entry :
       nlohmann::json::parse(read_file(source_path("tests/data/" + name), "expected values"))) {
    std::vector<Frequency> table;
    for (const nlohmann::json& pair : entry["counts"]) table.push_back({pair[0], pair[1]});
    samples.push_back({Sample::from_frequencies(table, entry["name"]), {}});
    for (const auto& [section, values] : entry.items()) {
      if (!values.is_object()) continue;
      for (const auto& [test, value] : values.items()) {
        std::optional<double>& expected = samples.back().sections[section][test];
        if (!value.is_null()) expected = value.is_string() ? std::stod(value.get<std::string>()) : value.get<double>();
      }
    }
  }
  return samples;
}

Sample sample_of(const std::vector<std::int64_t>& counts) { return Sample::from_counts(counts); }

Draw draw_of(std::string_view law, double n, std::uint64_t seed) {
  return Draw::alternative(PreparedLaw::of(parse_law(law)), n, seed, kernels::Model::discrete_stable);
}

std::vector<double> statistics_of(Processor& processor, const Sample& sample, std::string_view tests,
                                  std::span<const Statistic> own) {
  return processor.values(BatteryPlan(columns_of(parse_tests(tests, own))), observed_draw(sample), 0, 1).values;
}

ValueMatrix awkward_values(std::uint64_t seed, std::uint64_t count) {
  std::mt19937_64 random(seed);
  ValueMatrix matrix{.count = count};
  for (std::size_t column = 0; column < 5; ++column) {
    for (std::uint64_t i = 0; i < count; ++i) {
      const double u = static_cast<double>(random() % 100'000 + 1) * 1e-5;
      // The last starts high, so that a pilot of its first values misleads.
      const std::array kinds{std::floor(9 * u * u) * (u < 0.1 ? -1 : 1), 1 + std::floor(900 * u) * 3e-10,
                             std::tan(3.14159 * u), std::exp(10 / u) * (random() % 2 == 0 ? 1 : -1),
                             u - static_cast<double>(i)};
      matrix.values.push_back(random() % 4 == 0 ? kUndefined : kinds.at(column));
    }
  }
  return matrix;
}

std::vector<Reduction> awkward_reductions(std::uint64_t seed) {
  const std::vector tails{Tail::both, Tail::lower, Tail::both, Tail::upper, Tail::upper};
  const std::vector alphas{0.05, 0.004, 0.5, 0.999};
  std::vector<double> observed;
  for (std::uint64_t sample = 0; sample < 7; ++sample)
    std::ranges::copy(awkward_values(100 * seed + sample, 1).values, std::back_inserter(observed));
  std::vector<Reduction> reductions{SelectCriticalValues{tails, {0.1}, false},
                                    SelectCriticalValues{tails, alphas, false},
                                    SelectCriticalValues{tails, alphas, true}, RankObserved{tails, false, observed},
                                    RankObserved{tails, true, observed}};
  // A CPU ranks a lone sample in another way.
  for (auto sample = observed.begin(); sample < observed.begin() + 15; sample += 5)
    reductions.emplace_back(RankObserved{tails, true, {sample, sample + 5}});
  return reductions;
}

void expect_recount(const Reduction& reduction, const ValueMatrix& values, PartialResult& result) {
  std::int64_t compared = 0;
  for (const RecountOutcome& outcome : recount(reduction, values, result)) {
    compared += outcome.compared;
    EXPECT_EQ(outcome.mismatches, 0) << outcome.what << " of " << values.count << " samples";
  }
  EXPECT_GT(compared, 0);
}

TemporaryFile::TemporaryFile() {
  static int serial = 0;
  path = std::filesystem::temp_directory_path() / text("poissonity_test_{}_{}", getpid(), serial++);
}

TemporaryFile::~TemporaryFile() {
  std::error_code ignored;
  std::filesystem::remove(path, ignored);
}

}  // namespace poissonity
