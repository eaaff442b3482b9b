// A stream of samples, described so that any back end on any rank can draw any part of it.
#pragma once

#include "host/catalogue/prepared_law.hpp"

namespace poissonity {

/// Raised whenever a seed would give other samples. Checkpoints record it.
constexpr std::uint32_t kStreamVersion = 1;

/// The Philox key of a stream: 64-bit FNV-1a of "<seed>|<n>|<role>", then SplitMix64's finaliser.
kernels::Key stream_key(std::uint64_t seed, double n, std::string_view role);

struct Draw {
  kernels::SourceKind kind = kernels::SourceKind::parametric;
  kernels::Family family = kernels::Family::poisson;
  double a = 0;
  double b = 0;
  std::shared_ptr<const PreparedLaw> law{};  ///< if set, it replaces the four fields above
  bool power_law_tests = false;
  std::vector<double> given{};
  double n = 0;
  kernels::Key key{};
  kernels::Family refit = kernels::Family::none;
  kernels::Key refit_key{};
  bool of_replicates = false;
  std::uint64_t parent = 0;

  /// The samples of an alternative, for tests whose null is `null`.
  static Draw alternative(std::shared_ptr<const PreparedLaw> law, double n, std::uint64_t seed, kernels::Family null);
  /// The same samples, each followed by one replicate.
  static Draw warp(std::shared_ptr<const PreparedLaw> law, double n, std::uint64_t seed, kernels::Family null);
  /// Replicates from family(a, b). The stream depends on the law and n, and not on who asks for it.
  static Draw null(kernels::Family family, double a, double b, double n, std::uint64_t seed);
  static Draw conditional(double total, double n, std::uint64_t seed);
  /// The sample with these (value, frequency) pairs, as sample 0.
  static Draw observed(std::vector<double> pairs, double n);

  /// It points into this object.
  [[nodiscard]] kernels::Segment segment(std::uint64_t first, std::uint32_t count) const;
  /// How many cells hold nearly every sample and replicate.
  [[nodiscard]] int span() const;
  [[nodiscard]] std::size_t stages() const { return refit == kernels::Family::none ? 1 : 2; }

  template <class Archive>
  void fields(Archive& archive) {
    std::string spec = law ? law->canonical() : "";
    archive(kind, family, a, b, spec, power_law_tests, given, n, key.low, key.high, refit, refit_key.low,
            refit_key.high, of_replicates, parent);
    if (!law && !spec.empty()) law = PreparedLaw::of(parse_law(spec));
  }
};

/// Draws histograms on the host, one at a time. They are the samples that every back end evaluates.
class HistogramSampler {
 public:
  struct Drawn {
    std::vector<double> pairs;  ///< (value, frequency), with values rising
    double capped = 0;
    double null_a = 0;  ///< the fit of the family that was asked for
    double null_b = 0;
  };

  Drawn sample(const kernels::Segment& segment, std::uint64_t item, kernels::Family fitted = kernels::Family::none);
  /// The warp-speed replicate of a sample that was drawn with `fitted` = segment.refit.
  Drawn replicate(const kernels::Segment& segment, std::uint64_t item, const Drawn& parent);

 private:
  Drawn draw(const kernels::Segment& segment, const kernels::Source& source, kernels::Key key, std::uint64_t item,
             kernels::Family fitted);

  std::vector<double> memory_ = std::vector<double>(256);
};

}  // namespace poissonity
