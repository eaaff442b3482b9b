// A model of unequal means, and how counts depart from it, in words.
#pragma once

#include "poissonity/test.hpp"

namespace poissonity {

/// As in "Poisson regression".
std::string model_words(const MeanFit& fit);

/// Whole sentences that start with a space.
std::string row_departure_words(const MeanFit& fit, bool is_rejected);

/// The same, or nothing, for a rejected sample that was taken to have one mean.
std::string exposure_words(const Sample& sample);

}  // namespace poissonity
