// The names of the public enumerations.
#include <array>

#include "host/support/text.hpp"
#include "poissonity/report.hpp"
#include "poissonity/test.hpp"

namespace poissonity {
namespace {

constexpr std::array<std::string_view, 6> kMethods{"bootstrap", "conditional", "asymptotic",
                                                   "warp",      "fixed",       "approximate"};
constexpr std::array<std::string_view, 3> kTails{"upper", "lower", "both"};
constexpr std::array<std::string_view, 4> kBackends{"auto", "cuda", "cpu", "reference"};
constexpr std::array<std::string_view, 5> kFormats{"table", "csv", "json", "markdown", "latex"};

template <class Enumeration>
Enumeration parse(std::string_view what, std::string_view name, std::span<const std::string_view> names) {
  return static_cast<Enumeration>(choose(what, name, {names.begin(), names.end()}));
}

}  // namespace

std::string_view name_of(Method method) { return kMethods.at(static_cast<std::size_t>(method)); }
std::string_view name_of(Tail tail) { return kTails.at(static_cast<std::size_t>(tail)); }
std::string_view name_of(Backend backend) { return kBackends.at(static_cast<std::size_t>(backend)); }
std::string_view name_of(MeanModel model) {
  return std::array{"known", "exposure", "strata", "regression"}.at(static_cast<std::size_t>(model));
}
Method parse_method(std::string_view name) { return parse<Method>("the method", name, kMethods); }
Tail parse_tail(std::string_view name) { return parse<Tail>("the tail", name, kTails); }
Backend parse_backend(std::string_view name) { return parse<Backend>("the back end", name, kBackends); }
Format parse_format(std::string_view name) { return parse<Format>("the format", name, kFormats); }

std::string_view version() { return POISSONITY_VERSION; }

std::string pmf_law(const std::vector<double>& probabilities) {
  std::vector<std::string> parts;
  parts.reserve(probabilities.size());
  for (const double probability : probabilities) parts.push_back(text("{}", probability));
  return "pmf(" + join(parts, ",") + ")";
}

}  // namespace poissonity
