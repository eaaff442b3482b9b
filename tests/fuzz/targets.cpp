// libFuzzer targets for the parsers. FUZZ_TARGET chooses one. Any input may be refused with an InputError;
// anything else that escapes is a finding.
#include <boost/crc.hpp>
#include <cmath>
#include <cstdlib>
#include <map>
#include <sstream>

#include "host/scheduler/checkpoint.hpp"
#include "host/support/archive.hpp"
#include "host/support/text.hpp"
#include "poissonity/load.hpp"
#include "poissonity/power.hpp"
#include "poissonity/read.hpp"

namespace poissonity {
namespace {

void require(bool condition) {
  if (!condition) std::abort();
}

void check_reading(const std::string& contents, const ReadOptions& options) {
  std::istringstream file(contents);
  for (const Sample& sample : read_samples(file, "", options).samples) {
    require(sample.size() > 0 && sample.frequencies().front().value >= 0 &&
            sample.frequencies().back().value <= kMaxCount);
    require(!sample.order() || std::abs(sample.order()->correlation) <= 1 + 1e-6);
  }
}

/// The first byte chooses the flags.
ReadOptions options_for(char choice) {
  const std::vector<ReadOptions> choices{{},
                                         {.wide = true},
                                         {.by = "1"},
                                         {.column = "2", .frequency = "1"},
                                         {.raw = true},
                                         {.decimal = ","},
                                         {.delimiter = "space"},
                                         {.column = "n"},
                                         {.rows = true},
                                         {.differences = true},
                                         {.events = "1"},
                                         {.events = "1", .per = "1min"},
                                         {.by = "2", .events = "1", .per = "month"},
                                         {.events = "at", .per = "0.5", .from = "0"},
                                         {.columns = {"2", "3"}, .by_columns = {"1"}, .missing = "zero"},
                                         {.header = "2", .sum_row = "skip"},
                                         {.exposure = "3"},
                                         {.column = "2", .by = "1", .sum_row = "skip", .offset = "3"},
                                         {.column = "2", .strata = {"1"}, .covariates = {"3,factor(4)"}},
                                         {.missing = "zero", .known_means = "1"}};
  // The seeds count from the digit 0.
  return choices[static_cast<unsigned char>(choice - '0') % choices.size()];
}

void fuzz_counts(std::string_view bytes) {
  if (!bytes.empty()) check_reading(std::string(bytes.substr(1)), options_for(bytes[0]));
}

/// The first three lines are --per, --from and --to, and the rest is the log.
void fuzz_events(std::string_view bytes) {
  std::istringstream lines{std::string(bytes)};
  ReadOptions options{.events = "1"};
  for (std::string* flag : {&options.per, &options.from, &options.to}) std::getline(lines, *flag);
  check_reading({std::istreambuf_iterator<char>(lines), {}}, options);
}

/// Uncompressed, with true checksums, so that the XML is reached.
std::string zipped(const std::vector<std::pair<std::string, std::string>>& parts) {
  const auto little = [](std::size_t number, int size) {
    std::string bytes;
    for (int i = 0; i < size; ++i, number >>= 8U) bytes += static_cast<char>(number & 0xFFU);
    return bytes;
  };
  std::string archive;
  std::string directory;
  for (const auto& [name, contents] : parts) {
    boost::crc_32_type crc;
    crc.process_bytes(contents.data(), contents.size());
    const std::string entry = little(20, 10) + little(crc.checksum(), 4) + little(contents.size(), 4) +
                              little(contents.size(), 4) + little(name.size(), 4);
    directory += text("PK\x01\x02{}{}{}{}{}", little(20, 2), entry, little(0, 10), little(archive.size(), 4), name);
    archive += text("PK\x03\x04{}{}{}", entry, name, contents);
  }
  return text("{}{}PK\x05\x06{}{}{}{}{}{}", archive, directory, little(0, 4), little(parts.size(), 2),
              little(parts.size(), 2), little(directory.size(), 4), little(archive.size(), 4), little(0, 2));
}

/// A whole archive, or else the flags' byte and one document that serves as the workbook's every part.
void fuzz_workbooks(std::string_view bytes) {
  if (bytes.empty() || bytes.starts_with("PK")) return check_reading(std::string(bytes), {});
  const std::string document(bytes.substr(1));
  check_reading(zipped({{"_rels/.rels", R"(<Relationship Type="officeDocument" Target="w.xml"/>)"},
                        {"_rels/w.xml.rels", document},
                        {"w.xml", document}}),
                options_for(bytes[0]));
}

/// A spec's canonical form must parse to itself, and a law's table must be a distribution.
void fuzz_specs(std::string_view bytes) {
  if (bytes.starts_with('T')) {
    for (const TestSpec& test : parse_tests(bytes.substr(1)))
      require(test.combined || parse_tests(test.canonical())[0].canonical() == test.canonical());
    return;
  }
  if (bytes.starts_with('N')) {
    // A null, and after a semicolon its classes.
    const std::size_t end = std::min(bytes.find(';'), bytes.size());
    const Hypothesis null =
        seen_through(parse_null(bytes.substr(1, end - 1), 0), bytes.substr(std::min(end + 1, bytes.size())));
    return require(null.class_count() >= 2 && parse_null(null.spec(), 0).spec() == null.spec());
  }
  const Law law = parse_law(bytes);
  require(parse_law(law.canonical()).canonical() == law.canonical());
  if (!law.inner.empty() || law.id == LawId::poisson_mixture || law.id == LawId::poisson_rates) return;
  if (law.id == LawId::discrete_stable && law.numbers[0] < 1) return;
  const Pmf pmf = tabulate(law, 300);
  double sum = pmf.beyond;
  for (const double probability : pmf.probabilities) sum += probability;
  require(sum > 1 - 1e-9 && sum < 1 + 1e-9 && pmf.beyond >= 0);
}

void fuzz_studies(std::string_view bytes) { require(!parse_study(bytes).blocks.empty()); }

/// Once as it is, and once as the contents of a file with a true header and checksum.
void fuzz_checkpoints(std::string_view bytes) {
  if (bytes.starts_with("poissonity")) decode_checkpoint(bytes);
  Writer writer;
  writer(kCheckpointVersion, kStreamVersion, bytes);
  const std::string file = "poissonity checkpoint\n" + writer.take();
  boost::crc_32_type crc;
  crc.process_bytes(file.data(), file.size());
  writer(static_cast<std::uint32_t>(crc.checksum()));
  decode_checkpoint(file + writer.take());
}

}  // namespace

// No file that is read may ever lead here.
std::vector<Statistic> load_statistics(const std::filesystem::path& /*file*/, const Execution& /*execution*/) {
  std::abort();
}

}  // namespace poissonity

// NOLINTNEXTLINE(readability-identifier-naming): the name is libFuzzer's
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace poissonity;
  static const std::map<std::string, void (*)(std::string_view)> targets{
      {"counts", fuzz_counts}, {"events", fuzz_events},   {"workbooks", fuzz_workbooks},
      {"specs", fuzz_specs},   {"studies", fuzz_studies}, {"checkpoints", fuzz_checkpoints}};
  static const auto target = targets.at(std::getenv("FUZZ_TARGET"));  // NOLINT(concurrency-mt-unsafe)
  try {
    target({data, size});
  } catch (const InputError& error) {
    require(error.what()[0] != '\0');
  }
  return 0;
}
