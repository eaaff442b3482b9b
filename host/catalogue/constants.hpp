// What the host works out once for a statistic, so that no sample has to. kernels/work.hpp has the layouts.
#pragma once

#include "host/catalogue/battery.hpp"

namespace poissonity {

std::vector<double> constants_for(const ColumnSpec& spec, kernels::Needs needs);

/// nu = E Y, xi = E U and rho^2 = Var U / 2, for Y = sqrt(Poisson(mean) + 3/8) and U = 4 (Y - nu)^2.
struct AnscombeMoments {
  double nu = 0;
  double xi = 0;
  double rho_squared = 0;
};
AnscombeMoments anscombe_moments(double mean);

}  // namespace poissonity
