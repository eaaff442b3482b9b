// A null hypothesis as the user states it: a family, where its counts start, and the classes that they are seen in.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/catalogue/spec.hpp"
#include "kernels/families/families.hpp"
#include "poissonity/sample.hpp"

namespace poissonity {

using Member = kernels::Member<double>;

struct Hypothesis {
  kernels::Family family = kernels::Family::poisson;
  double known_mean = 0;
  double start = 0;
  double last = kernels::kInfinity;
  double open_from = kernels::kInfinity;
  std::vector<double> groups{};

  /// It points into this object.
  [[nodiscard]] kernels::ClassNull view() const;
  [[nodiscard]] kernels::FamilyTraits traits() const { return kernels::traits_of(family); }
  /// As in "binomial(12)".
  [[nodiscard]] std::string spec() const;
  /// As in "zero-truncated Poisson".
  [[nodiscard]] std::string name() const;
  /// The same for every spelling. It keys random streams and checkpoints.
  [[nodiscard]] std::string canonical() const;
  /// Infinite if single values go on without end.
  [[nodiscard]] double class_count() const;
  [[nodiscard]] bool has_only_single_values() const { return kernels::has_only_single_values(view().classes); }
  /// Whether this is the Poisson null of complete counts, which has tests and kernels of its own.
  [[nodiscard]] bool is_plain() const {
    return family == kernels::Family::poisson && kernels::is_complete(view().classes);
  }
  /// The member that is nearest to a law with this mean and this variance / mean.
  [[nodiscard]] Member member_like(double mean, double index) const;

  template <class Archive>
  void fields(Archive& archive) {
    archive(family, known_mean, start, last, open_from, groups);
  }
};

/// Null stands for the plain Poisson null.
using SharedHypothesis = std::shared_ptr<const Hypothesis>;
SharedHypothesis unless_plain(Hypothesis hypothesis);

struct NullInfo {
  kernels::Family family;
  std::string_view summary;
  std::vector<Parameter> parameters{};
  /// As in "binomial(M)".
  [[nodiscard]] std::string signature() const;
};
const std::vector<NullInfo>& null_catalogue();

/// Where counts start, from the two options that can say so.
std::int64_t start_of(std::int64_t start, bool zero_truncated);

/// With every value a class of its own.
Hypothesis parse_null(std::string_view spec, std::int64_t start);

/// Through a sample's classes. Refuses counts that the null rules out, and classes too few to test it.
Hypothesis seen_as(Hypothesis null, const Sample& sample);

/// Through classes written as in "0,1,2-3,4+", if any.
Hypothesis seen_through(Hypothesis null, std::string_view classes);

/// Of any options that simulate samples.
template <class Options>
SharedHypothesis hypothesis_of(const Options& options) {
  return unless_plain(
      seen_through(parse_null(options.null, start_of(options.start, options.zero_truncated)), options.classes));
}

}  // namespace poissonity
