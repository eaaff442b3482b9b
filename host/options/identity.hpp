// What a study's results depend on. Names, labels and where the study runs are no part of it.
#pragma once

#include "host/methods/design.hpp"
#include "host/scheduler/checkpoint.hpp"

namespace poissonity {

std::vector<IdentityEntry> identity_of(const Study& study, const std::vector<Design>& designs);

}  // namespace poissonity
