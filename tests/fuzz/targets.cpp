// libFuzzer targets for the parsers. FUZZ_TARGET chooses one. Any input may be refused with an InputError;
// anything else that escapes is a finding.
#include <boost/crc.hpp>
#include <cstdlib>
#include <map>
#include <sstream>

#include "host/scheduler/checkpoint.hpp"
#include "host/support/archive.hpp"
#include "host/support/text.hpp"
#include "poissonity/power.hpp"
#include "poissonity/read.hpp"

namespace poissonity {
namespace {

void require(bool condition) {
  if (!condition) std::abort();
}

/// The first byte chooses the flags.
void fuzz_counts(std::string_view bytes) {
  const std::vector<ReadOptions> choices{{},
                                         {.wide = true},
                                         {.by = "1"},
                                         {.column = "2", .frequency = "1"},
                                         {.raw = true},
                                         {.decimal = ","},
                                         {.delimiter = "space"},
                                         {.column = "n"}};
  if (bytes.empty()) return;
  std::istringstream file{std::string(bytes.substr(1))};
  for (const Sample& sample :
       read_samples(file, "", choices[static_cast<unsigned char>(bytes[0]) % choices.size()]).samples) {
    require(sample.size() > 0 && sample.frequencies().front().value >= 0 &&
            sample.frequencies().back().value <= kMaxCount);
  }
}

/// A spec's canonical form must parse to itself, and a law's table must be a distribution.
void fuzz_specs(std::string_view bytes) {
  if (bytes.starts_with('T')) {
    for (const TestSpec& test : parse_tests(bytes.substr(1)))
      require(test.combined || parse_tests(test.canonical())[0].canonical() == test.canonical());
    return;
  }
  const Law law = parse_law(bytes);
  require(parse_law(law.canonical()).canonical() == law.canonical());
  if (!law.inner.empty() || law.id == LawId::poisson_mixture || law.id == LawId::poisson_rates) return;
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
}  // namespace poissonity

// NOLINTNEXTLINE(readability-identifier-naming): the name is libFuzzer's
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace poissonity;
  static const std::map<std::string, void (*)(std::string_view)> targets{
      {"counts", fuzz_counts}, {"specs", fuzz_specs}, {"studies", fuzz_studies}, {"checkpoints", fuzz_checkpoints}};
  static const auto target = targets.at(std::getenv("FUZZ_TARGET"));  // NOLINT(concurrency-mt-unsafe)
  try {
    target({data, size});
  } catch (const InputError& error) {
    require(error.what()[0] != '\0');
  }
  return 0;
}
