// What the tests of reading share.
#pragma once

#include <sstream>

#include "tests/unit/support.hpp"

namespace poissonity {

using Histogram = std::vector<Frequency>;

inline Dataset read_text(const std::string& contents, const ReadOptions& options = {}) {
  std::istringstream file(contents);
  return read_samples(file, "file", options);
}

inline std::string refusal_of(const std::string& contents, const ReadOptions& options = {}) {
  return refusal([&] { read_text(contents, options); });
}

/// Its warnings, or its refusal: whatever the user is told besides the result.
inline std::string objections_to(const std::string& contents, const ReadOptions& options = {}) {
  std::string told;
  try {
    for (const std::string& warning : read_text(contents, options).warnings) told += warning + "\n";
  } catch (const InputError& error) {
    return error.what();
  }
  return told;
}

inline std::map<std::string, Histogram> histograms_of(const Dataset& data) {
  std::map<std::string, Histogram> histograms;
  for (const Sample& sample : data.samples) histograms[sample.name()] = sample.frequencies();
  return histograms;
}

inline Histogram histogram_of(const std::vector<std::int64_t>& counts) { return sample_of(counts).frequencies(); }

/// Counts in random order. The engine's samplers and a hand-written shuffle make them the same with any compiler.
std::vector<std::int64_t> random_counts(const std::string& law, std::int64_t n, std::uint64_t seed);

}  // namespace poissonity
