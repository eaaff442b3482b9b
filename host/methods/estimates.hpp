// A family's fit to a user's own sample, with its errors and its likelihood.
#pragma once

#include "host/catalogue/hypothesis.hpp"
#include "poissonity/test.hpp"

namespace poissonity {

NullFit estimates_of(const Hypothesis& null, const Sample& sample);

/// Back from a fit that exists.
Hypothesis hypothesis_behind(const NullFit& fit, const Sample& sample);
Member member_of(const NullFit& fit);

/// The probability of a run of whole classes.
double share_of(const Hypothesis& null, const Member& member, kernels::Span span);

/// How many values or classes a walk over this law passes.
double values_walked(const Hypothesis& null, const Member& member);

}  // namespace poissonity
