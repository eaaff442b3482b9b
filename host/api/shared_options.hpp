// The fields that several options structs have, by the names that the Python and R packages give them.
#pragma once

namespace poissonity {

/// Calls visit(name, field) for whichever of them these options have.
template <class Options, class Visit>
void for_each_shared_option(Options& options, Visit visit) {
  visit("tests", options.tests);
  visit("seed", options.seed);
  if constexpr (requires { options.method; }) visit("method", options.method);
  if constexpr (requires { options.alpha; }) visit("alpha", options.alpha);
  if constexpr (requires { options.n; }) visit("n", options.n);
  if constexpr (requires { options.samples; }) visit("samples", options.samples);
  if constexpr (requires { options.replicates; }) visit("replicates", options.replicates);
  if constexpr (requires { options.lambda; }) visit("lambda", options.lambda);
}

}  // namespace poissonity
