// Fills a sweep's values into the laws and the tests of a block.
#pragma once

#include "host/methods/design.hpp"

namespace poissonity {

/// Refuses a sweep that has no values, or that nothing uses.
void check_sweep(const Block& block);

/// A law for each value, of each alternative that holds the sweep's {name}.
std::vector<DesignLaw> swept_laws(const Block& block);

/// The same for the tests. The other arguments are those of parse_tests().
std::vector<TestSpec> swept_tests(const Block& block, std::span<const Statistic> custom, const Hypothesis* null,
                                  const RowScope* rows);

}  // namespace poissonity
