// Critical values, ranks and `combined` as docs/methods.md defines them, by sorting everything.
#pragma once

#include "host/experiment/reductions.hpp"

namespace poissonity::reference {

std::vector<double> defined_in_order(std::span<const double> values);

CriticalValues critical_values(const SelectCriticalValues& selection, const ValueMatrix& null);
Ranks ranks(const RankObserved& ranking, const ValueMatrix& null);

}  // namespace poissonity::reference
