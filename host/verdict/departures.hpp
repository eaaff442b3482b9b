// How a sample differs from its fitted Poisson law, in words. The tests decide; these only describe.
#pragma once

#include "poissonity/sample.hpp"

namespace poissonity {

/// Each of these is whole sentences that start with a space, or nothing.
std::string departure_words(const Sample& sample, std::string_view subject);
std::string dispersion_words(const Sample& sample, std::string_view subject);
std::string tiny_departure_words(const Sample& sample);
std::string trend_words(const Sample& sample);

}  // namespace poissonity
