// From a model's name to its type. All code reaches the models through with_model(), so none can be forgotten.
#pragma once

#include "kernels/models/discrete_stable.hpp"
#include "kernels/models/negative_binomial.hpp"
#include "kernels/models/poisson.hpp"
#include "kernels/models/poisson_uniform.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

#define POISSONITY_MODEL(name, stream_tag, Type) static_assert(NullModel<Type>);
#include "kernels/models/list.inc"
#undef POISSONITY_MODEL

#define POISSONITY_MODEL(name, stream_tag, Type) Model::name,
constexpr Model kEveryModel[] = {
#include "kernels/models/list.inc"
};
#undef POISSONITY_MODEL

/// Calls `visit` with an object of the model's type.
template <class Visit>
POISSONITY_FN auto with_model(Model model, Visit visit) {
  switch (model) {
#define POISSONITY_MODEL(name, stream_tag, Type) \
  case Model::name:                              \
    return visit(Type());
#include "kernels/models/list.inc"
#undef POISSONITY_MODEL
  }
  __builtin_unreachable();
}

template <class Sample, class Real = typename Sample::Real>
POISSONITY_OUTLINED Parameters<Real> fit_model(const Sample& s, Model model) {
  return with_model(model, [&]<class M>(M) { return M::fit(s); });
}

[[nodiscard]] POISSONITY_FN double cap_of(Model model) {
  return with_model(model, []<class M>(M) { return M::kCap; });
}

/// A negative binomial law with variance mean x (1 + excess), or at no excess a Poisson law.
template <class Real>
struct PoissonGamma {
  bool exists = false;  ///< false if the model's laws are of another kind
  Real mean = 0.0;
  Real excess = 0.0;
};

template <class Real>
POISSONITY_FN PoissonGamma<Real> as_poisson_gamma(Model model, const Parameters<Real>& parameters) {
  return with_model(model, [&]<class M>(M) -> PoissonGamma<Real> {
    if constexpr (M::kIsPoissonGamma) {
      return {true, M::mean(parameters), M::excess(parameters)};
    } else {
      return {};
    }
  });
}

[[nodiscard]] POISSONITY_FN Source source_of(Model model, const Parameters<double>& parameters) {
  Source source;
  source.model = model;
  source.parameters = parameters;
  source.cap = cap_of(model);
  return source;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
