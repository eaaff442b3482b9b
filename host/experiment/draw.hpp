// A stream of samples, described so that any back end on any rank can draw any part of it.
#pragma once

#include <variant>

#include "host/catalogue/prepared_law.hpp"
#include "host/catalogue/row_model.hpp"

namespace poissonity {

/// Raised whenever a seed would give other samples. Checkpoints record it.
constexpr std::uint32_t kStreamVersion = 1;

/// The Philox key of a stream: 64-bit FNV-1a of "<seed>|<n>|<role>", then SplitMix64's finaliser.
kernels::StreamKey stream_key(std::uint64_t seed, double n, std::string_view role);

/// A law of the catalogue.
struct FromLaw {
  std::shared_ptr<const PreparedLaw> law{};
  bool power_law_tests = false;  ///< see PreparedLaw::source()

  template <class Archive>
  void fields(Archive& archive) {
    std::string spec = law ? law->canonical() : "";
    double start = law ? law->start() : 0;
    archive(spec, start, power_law_tests);
    if (!law) law = PreparedLaw::of(parse_law(spec), start);
  }
};

/// One member of a model.
struct FromModel {
  kernels::Model model = kernels::Model::poisson;
  kernels::Parameters<double> parameters{};

  template <class Archive>
  void fields(Archive& archive) {
    archive(model, parameters.first, parameters.second);
  }
};

/// Poisson counts, conditional on their total.
struct GivenTotal {
  double total = 0;

  template <class Archive>
  void fields(Archive& archive) {
    archive(total);
  }
};

/// No draw: every sample is the one with these (value, frequency) pairs.
struct Observed {
  std::vector<double> pairs{};

  template <class Archive>
  void fields(Archive& archive) {
    archive(pairs);
  }
};

/// One member of the draw's family.
struct FromMember {
  Member member{};

  template <class Archive>
  void fields(Archive& archive) {
    archive(member.mean, member.shape, member.inflation);
  }
};

/// Counts of the draw's family, conditional on their total and, under zero inflation, their zeros.
struct GivenSummary {
  Member member{};  ///< from which they are first drawn
  double total = 0;
  double zeros = 0;

  template <class Archive>
  void fields(Archive& archive) {
    archive(member.mean, member.shape, total, zeros);
  }
};

using SharedNumbers = std::shared_ptr<const std::vector<double>>;

inline SharedNumbers shared_numbers(std::vector<double> numbers) {
  return std::make_shared<const std::vector<double>>(std::move(numbers));
}

/// Counts with unequal means, which are fitted by `model`. See row_draws.hpp.
struct FromRows {
  SharedRowModel model{};
  kernels::RowSource source = kernels::RowSource::none;
  RowAlternative law{};
  SharedNumbers numbers{};
  double highest = 0;  ///< a count or mean that few samples pass

  template <class Archive>
  void fields(Archive& archive) {
    archive(model, source, law.law, law.argument, numbers, highest);
  }
};

/// No draw: a histogram for each sample number, laid out as kernels/work.hpp says. Their masses stay with the job.
struct Listed {
  SharedNumbers list{};
  double mean = 0;

  template <class Archive>
  void fields(Archive& archive) {
    archive(list, mean);
  }
};

using SampleSource = std::variant<FromLaw, FromModel, GivenTotal, Observed, FromMember, GivenSummary, FromRows, Listed>;

/// Warp speed: the model is fitted to each sample, and one replicate is drawn from the fit.
struct Refit {
  kernels::Model model = kernels::Model::poisson;
  kernels::StreamKey key{};

  template <class Archive>
  void fields(Archive& archive) {
    archive(model, key.low, key.high);
  }
};

struct Draw {
  SampleSource source{};
  double n = 0;
  kernels::StreamKey key{};
  std::optional<Refit> refit{};
  /// In the nested loop, the sample whose replicates these are.
  std::optional<std::uint64_t> parent{};
  /// If set, the samples are seen through its classes, and it is what they are fitted to.
  SharedHypothesis hypothesis{};

  /// The samples of an alternative, for tests whose null is `null`.
  static Draw alternative(std::shared_ptr<const PreparedLaw> law, double n, std::uint64_t seed, kernels::Model null);
  /// The same samples, each followed by one replicate.
  static Draw warp(std::shared_ptr<const PreparedLaw> law, double n, std::uint64_t seed, kernels::Model null);
  /// Replicates from a member of a model. The stream depends on that law and n, and not on who asks for it.
  static Draw null(kernels::Model model, kernels::Parameters<double> parameters, double n, std::uint64_t seed);
  static Draw poisson(double mean, double n, std::uint64_t seed);
  static Draw conditional(double total, double n, std::uint64_t seed);
  static Draw observed(std::vector<double> pairs, double n);

  /// The same samples, tested under this null.
  [[nodiscard]] Draw under(SharedHypothesis null) const;
  /// Null unless its means are unequal.
  [[nodiscard]] const FromRows* rows() const { return std::get_if<FromRows>(&source); }
  /// For those: the same samples, each followed by one replicate; and the key of their nested loop.
  [[nodiscard]] Draw with_replicates() const;
  [[nodiscard]] kernels::StreamKey key_for(std::string_view role) const;
  /// For estimates of cost: about what a sample's fit will be, under the hypothesis.
  [[nodiscard]] Member typical_member() const;

  /// It points into this object.
  [[nodiscard]] kernels::SampleRange range(std::uint64_t first, std::uint32_t count) const;
  /// How many cells hold nearly every sample and replicate.
  [[nodiscard]] int span() const;
  /// For estimates of cost. It is 0 where the mean is infinite, or far above most samples.
  [[nodiscard]] double typical_mean() const;
  /// The histograms that each sample number stands for.
  [[nodiscard]] std::size_t generations() const { return refit ? 2 : 1; }

  template <class Archive>
  void fields(Archive& archive) {
    std::optional<Hypothesis> null = hypothesis ? std::optional(*hypothesis) : std::nullopt;
    archive(source, n, key.low, key.high, refit, parent, null);
    if (null && !hypothesis) hypothesis = std::make_shared<const Hypothesis>(*null);
  }
};

/// What tells one hypothesis's streams from another's.
std::string stream_role_of(const Hypothesis& null);

/// The key of the nested loop's replicates, for samples of this law.
kernels::StreamKey nested_key(const PreparedLaw& law, double n, std::uint64_t seed, kernels::Model null);

}  // namespace poissonity
