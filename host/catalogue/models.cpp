#include "host/catalogue/models.hpp"

#include <algorithm>
#include <stdexcept>

#include "kernels/models/models.hpp"

namespace poissonity {

std::string_view model_name(kernels::Model model) {
  return kernels::with_model(model, []<class M>(M) { return M::kName; });
}

bool has_power_law_tail(kernels::Model model) { return kernels::cap_of(model) > 0; }

std::optional<kernels::Parameters<double>> fit_to_mean(kernels::Model model, double mean) {
  return kernels::with_model(model, [&]<class M>(M) -> std::optional<kernels::Parameters<double>> {
    if constexpr (M::kFitDependsOnTotalAlone) return M::of_mean(mean);
    return std::nullopt;
  });
}

Law law_of(kernels::Model model, const kernels::Parameters<double>& parameters) {
  const kernels::CatalogueLaw law = kernels::with_model(model, [&]<class M>(M) { return M::as_law(parameters); });
  const auto info = std::ranges::find(law_catalogue(), law.name, &LawInfo::name);
  if (info == law_catalogue().end()) throw std::logic_error("a model names a law that the catalogue lacks");
  return {info->id, {law.arguments, law.arguments + law.argument_count}};
}

}  // namespace poissonity
