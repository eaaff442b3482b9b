// What the tests share.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <optional>

#include "host/backends/choice.hpp"
#include "host/experiment/histogram_sampler.hpp"
#include "poissonity/poissonity.hpp"

namespace poissonity {

/// A target is "reference", "cuda" or an instruction set.
Execution on(const std::string& target);
std::vector<std::string> every_target();
std::vector<std::string> fast_targets();

/// A suite with one instance per target. Without a GPU, its cuda instance says that it is skipped.
class OnTarget : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override;
  static std::unique_ptr<Processor> processor() { return std::move(make_processors(on(GetParam())).all[0]); }
};
inline std::string target_name(const testing::TestParamInfo<std::string>& info) { return info.param; }

std::filesystem::path source_path(const std::string& relative);
using CsvRow = std::map<std::string, std::string>;
std::vector<CsvRow> read_expected_csv(const std::string& name);

/// A sample of a JSON file in tests/data/. Its values are by section ("statistics", "bootstrap", ...), then by test.
struct ExpectedSample {
  Sample sample;
  std::map<std::string, std::map<std::string, std::optional<double>>> sections;
};
std::vector<ExpectedSample> read_expected_samples(const std::string& name);

Sample sample_of(const std::vector<std::int64_t>& counts);
Draw draw_of(std::string_view law, double n, std::uint64_t seed = 1);
/// NaN where undefined.
std::vector<double> statistics_of(Processor& processor, const Sample& sample, std::string_view tests,
                                  std::span<const Statistic> own = {});
constexpr std::string_view kEveryTest =
    "all,mixed_gamma,mixed_gamma_limit,mixed_uniform,mixed_stable,mixed_stable_damped,"
    "puig_weiss_1,puig_weiss_2(5),puig_weiss_sup,stein_chen,baringhaus_henze(2.5)";

/// Columns with atoms, chains of near ties, heavy tails, infinities and undefined values.
ValueMatrix awkward_values(std::uint64_t seed, std::uint64_t count);
/// Critical values and ranks for them.
std::vector<Reduction> awkward_reductions(std::uint64_t seed);
void expect_recount(const Reduction& reduction, const ValueMatrix& values, PartialResult& result);

/// The message of the error that `action` must throw.
template <class Expected = InputError, class Action>
std::string refusal(Action action) {
  try {
    action();
  } catch (const Expected& error) {
    return error.what();
  }
  return "nothing was refused";
}

struct TemporaryFile {
  TemporaryFile();
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  TemporaryFile(TemporaryFile&&) = delete;
  TemporaryFile& operator=(TemporaryFile&&) = delete;
  ~TemporaryFile();
  std::filesystem::path path;  ///< it does not exist yet
};

}  // namespace poissonity

/// The sum of squared gaps, n sum G^2, written as a user would.
poissonity::Statistic own_squared_gaps();
poissonity::Statistic own_formulas();
