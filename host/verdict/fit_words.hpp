// A family's fit, and how a sample departs from it, in words.
#pragma once

#include <string>

#include "poissonity/test.hpp"

namespace poissonity {

/// The estimates, as whole sentences.
std::string fit_words(const NullFit& fit);

/// Each of these is whole sentences that start with a space, or nothing.
std::string misfit_words(const SampleResult& result, double alpha);
/// `expected` is the zeros that the rejected law expects.
std::string unseen_zero_words(const Sample& sample, double expected);

constexpr std::string_view kPointerToFit = " To see what does fit, run `poissonity fit` on the same counts.";

/// The zeros that the sample's null expects; 0 if they are not a class of their own, or cannot be seen.
double expected_zeros(const Sample& sample, const std::optional<NullFit>& fit);

}  // namespace poissonity
