#include <algorithm>
#include <fstream>

#include "host/scheduler/checkpoint.hpp"
#include "host/support/atomic_file.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

using testing::HasSubstr;

Study fixture_study() { return read_study(source_path("tests/data/checkpoint_study.toml")); }
std::string fixture_bytes() { return read_file(source_path("tests/data/checkpoint_v1.bin"), "fixture"); }
void write_bytes(const std::filesystem::path& file, const std::string& bytes) {
  std::ofstream(file, std::ios::binary) << bytes;
}

// If this fails after a change to the jobs or the streams, raise the version and migrate: users hold such files.
TEST(Checkpoint, AFileOfVersionOneResumesToTheSameBytes) {
  std::size_t running = 0;
  for (const auto& step : decode_checkpoint(fixture_bytes()).steps)
    running += static_cast<std::size_t>(std::ranges::count(step, JobStatus::running, &JobRecord::status));
  EXPECT_GT(running, 0U);
  const TemporaryFile file;
  write_bytes(file.path, fixture_bytes());
  const std::string expected = read_file(source_path("tests/data/checkpoint_study.csv"), "fixture");
  std::optional<double> brought;
  const Execution execution{.progress = [&](const Progress& progress) { brought = brought.value_or(progress.done); }};
  EXPECT_EQ(report(power(fixture_study(), {execution, file.path}), Format::csv), expected);
  EXPECT_GT(brought.value_or(0), 0);
  EXPECT_EQ(report(power(fixture_study()), Format::csv), expected);
}

TEST(Checkpoint, ARunThatIsCancelledAgainAndAgainEndsWithTheSameBytes) {
  const TemporaryFile file;
  std::string result;
  int runs = 0;
  double kept = 0;
  for (; result.empty(); ++runs) {
    int polls = 0;
    // The first report comes before any work, and so shows what the file brought.
    const auto on_progress = [&](const Progress& progress) {
      if (polls > 1) return;
      EXPECT_GE(progress.done, kept);
      kept = progress.done;
    };
    const auto cancelled = [&] { return ++polls > 1 + runs / 20; };
    try {
      const Execution execution{.threads = 1 + runs % 3, .progress = on_progress, .cancelled = cancelled};
      result = report(power(fixture_study(), {execution, file.path}), Format::csv);
    } catch (const Cancelled&) {
      EXPECT_TRUE(std::filesystem::exists(file.path));
    }
  }
  EXPECT_GT(kept, 0) << "no run took up the work of the " << runs - 1 << " before it";
  EXPECT_EQ(result, read_file(source_path("tests/data/checkpoint_study.csv"), "fixture"));
}

TEST(Checkpoint, ADamagedOrForeignFileIsRefusedAndLeftAlone) {
  const TemporaryFile file;
  const std::string good = fixture_bytes();
  const auto expect_refusal = [&](const std::string& bytes, const Study& study, const std::string& reason) {
    write_bytes(file.path, bytes);
    EXPECT_THAT(refusal([&] { power(study, {{}, file.path}); }), HasSubstr(reason));
    EXPECT_EQ(read_file(file.path, "checkpoint"), bytes);
  };
  const auto flipped = [&](std::size_t at) {
    return std::string(good).replace(at, 1, 1, static_cast<char>(good[at] ^ 2));
  };
  expect_refusal(flipped(good.size() / 2), fixture_study(), "checksum");
  expect_refusal(flipped(22), fixture_study(), "format version is 3");
  expect_refusal(good.substr(0, good.size() - 9), fixture_study(), "truncated");
  expect_refusal("", fixture_study(), "ends after 0 bytes");
  expect_refusal("value,frequency\n", fixture_study(), "not a poissonity checkpoint");
  Study other = fixture_study();
  other.blocks[1].seed = 2;
  expect_refusal(good, other, "seed in block 2 is '1' there, but '2' here");
  other = fixture_study();
  other.blocks[0].tests = "cvm";
  expect_refusal(good, other, "tests in block 1");
}

}  // namespace
}  // namespace poissonity
