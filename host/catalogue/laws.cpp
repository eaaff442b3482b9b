#include "host/catalogue/laws.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/catalogue/row_model.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

constexpr double kAny = Parameter::kUnbounded;
Parameter positive(std::string_view name) { return {name}; }
Parameter in_unit_interval(std::string_view name, char opening = '[', char closing = ']') {
  return {name, opening, 0, 1, closing};
}
Parameter whole_between(std::string_view name, double low, double high) { return {name, '[', low, high, ']', true}; }
Parameter not_negative(std::string_view name) { return {name, '[', 0, kAny}; }

double lowest_value(const Law& law) {
  const std::vector<double>& v = law.numbers;
  switch (law.id) {
    case LawId::discrete_uniform:
      return v[0];
    case LawId::binomial:
      return v[1] == 1 ? v[0] : 0;
    case LawId::logarithmic:
      return 1;
    case LawId::pmf:
      return static_cast<double>(std::ranges::find_if(v, [](double p) { return p > 0; }) - v.begin());
    case LawId::zero_inflated:
      return v[0] > 0 ? 0 : lowest_value(law.inner[0]);
    case LawId::mixture:
      return std::min(v[0] > 0 ? lowest_value(law.inner[0]) : kAny, v[0] < 1 ? lowest_value(law.inner[1]) : kAny);
    case LawId::shifted:
      return v[0] + lowest_value(law.inner[0]);
    case LawId::zero_truncated:
      return std::max(1.0, lowest_value(law.inner[0]));
    case LawId::com_poisson:
    case LawId::geometric:
    case LawId::negative_binomial_mean:
    case LawId::hurdle:
    case LawId::poisson:
    case LawId::negative_binomial:
    case LawId::poisson_mixture:
    case LawId::weighted_poisson:
    case LawId::generalized_poisson:
    case LawId::poisson_inverse_gaussian:
    case LawId::beta_binomial:
    case LawId::hermite:
    case LawId::discrete_weibull:
    case LawId::poisson_uniform:
    case LawId::discrete_stable:
    case LawId::poisson_rates:
      break;
  }
  return 0;
}

/// The requirements that tie one parameter to another.
void check_together(const Law& law) {
  const std::vector<double>& v = law.numbers;
  if (law.id == LawId::discrete_uniform && v[1] < v[0])
    refuse("discrete_uniform: b is {}, but must be at least a, which is {}", v[1], v[0]);
  if (law.id == LawId::com_poisson && v[1] == 0 && v[0] >= 1)
    refuse("com_poisson: lambda is {}, but must be below 1 where nu is 0", v[0]);
  if (law.id == LawId::pmf) {
    const double sum = std::accumulate(v.begin(), v.end(), 0.0);
    if (std::abs(sum - 1) > 1e-6) refuse("pmf: the probabilities sum to {:.9g}, but must sum to 1 within 1e-6", sum);
  }
  if (law.id == LawId::shifted && lowest_value(law) < 0) {
    refuse("shifted: d is {}, which would put mass below 0; for this law it must be at least {}", v[0],
           0 - lowest_value(law.inner[0]));
  }
  if (law.id == LawId::weighted_poisson && v[2] < 0) {
    const double vertex = v[1] > 0 ? -v[2] / (2 * v[1]) : std::ceil(-1 / v[2]) + 1;
    for (const double x : {std::floor(vertex), std::ceil(vertex)}) {
      if (!((v[1] * x + v[2]) * x + 1 >= 0))
        refuse("weighted_poisson: b is {}, but a x^2 + b x + 1 must not be negative, as it is at x = {}", v[2], x);
    }
  }
}

/// Spellings of one law become one tree, and so draw the same samples.
Law in_basic_form(Law law) {
  const std::vector<double>& v = law.numbers;
  if (law.id == LawId::geometric) return {LawId::negative_binomial, {1, v[0]}};
  if (law.id == LawId::hurdle) return {LawId::zero_inflated, v, {{LawId::zero_truncated, {}, law.inner}}};
  if (law.id != LawId::negative_binomial_mean) return law;
  const double p = v[1] / (v[1] + v[0]);
  if (p == 1) return {LawId::poisson, {v[0]}};
  // Next to 1 the rounding of p would move the mean, so the size gives way.
  return {LawId::negative_binomial, {p > 1 - 1e-4 ? v[0] * p / (1 - p) : v[1], p}};
}

/// The names of R, SciPy and the textbooks.
std::string hint_for_law(std::string_view word, const std::vector<std::string>& names) {
  const std::string known = short_form_hint(
      word, {{"nb nb2 nbinom nbinomial negbin negbinom negbinomial rnbinom dnbinom pascal polya", "negative_binomial"},
             {"geom rgeom", "geometric"},
             {"cmp compois conwaymaxwell conwaymaxwellpoisson", "com_poisson"},
             {"zt ztp ztpois truncated", "zero_truncated(poisson(mean))"},
             {"p po pois rpois dpois", "poisson"},
             {"b bin binom rbinom dbinom", "binomial"},
             {"bernoulli", "binomial(1,p)"},
             {"u du unif uniform randint", "discrete_uniform"},
             {"zi zip zipois zeroinfl zeroinflatedpoisson", "zero_inflated(p,poisson(mean))"},
             {"zinb", "zero_inflated(p,negative_binomial(size,p))"},
             {"gp genpois genpoisson", "generalized_poisson"},
             {"pig", "poisson_inverse_gaussian"},
             {"bb betabinom", "beta_binomial"},
             {"logser logseries", "logarithmic"},
             {"dw weibull", "discrete_weibull"}});
  return known.empty() ? suggestion(word, names) : known;
}

Law parse_nested(std::string_view spec, int depth) {
  if (depth > kDeepestNesting) refuse("the law is nested more than {} deep, which is the limit", kDeepestNesting);
  const Call call = parse_call(spec, "the law");
  const auto info = std::ranges::find(law_catalogue(), call.name, &LawInfo::name);
  if (info == law_catalogue().end()) {
    if (std::ranges::count(row_law_catalogue(), call.name, &RowLawInfo::name) > 0)
      refuse(
          "{} varies counts about given means, so it needs --design. `poissonity list laws` names the laws that do "
          "not.",
          call.name);
    std::vector<std::string> names;
    for (const LawInfo& known : law_catalogue()) names.emplace_back(known.name);
    refuse("there is no law {}.{} `poissonity list laws` names them all.", quoted_text(call.name),
           hint_for_law(call.name, names));
  }
  if (info->id == LawId::poisson_rates && depth > 0)
    refuse("poisson_rates does not nest, since its observations are not alike; use it alone");
  const std::size_t numbers = info->repeats ? std::max<std::size_t>(call.arguments.size(), 1) : info->parameters.size();
  if (call.arguments.size() != numbers + info->inner_laws) {
    refuse("{} has {} argument{}, but must be written {}", quoted_text(trim(spec)), call.arguments.size(),
           call.arguments.size() == 1 ? "" : "s", info->signature());
  }
  Law law{info->id};
  for (std::size_t i = 0; i < numbers; ++i) {
    Parameter parameter = info->parameters[info->repeats ? 0 : i];
    const std::string numbered = info->repeats ? text("{}{}", parameter.name, info->id == LawId::pmf ? i : i + 1) : "";
    if (info->repeats) parameter.name = numbered;
    law.numbers.push_back(parameter.parse(info->name, call.arguments[i]));
  }
  for (std::size_t i = numbers; i < call.arguments.size(); ++i)
    law.inner.push_back(parse_nested(call.arguments[i], depth + 1));
  check_together(law);
  return in_basic_form(std::move(law));
}

}  // namespace

std::string Law::canonical() const {
  std::vector<std::string> arguments;
  for (const double number : numbers) arguments.push_back(text("{}", number));
  for (const Law& law : inner) arguments.push_back(law.canonical());
  return text("{}({})", law_catalogue()[static_cast<std::size_t>(id)].name, join(arguments, ","));
}

Law parse_law(std::string_view spec) { return parse_nested(spec, 0); }

std::string LawInfo::signature() const {
  if (repeats) return text("{}({})", name, id == LawId::pmf ? "p0,p1,..." : "l1,...,lk");
  std::vector<std::string> arguments;
  for (const Parameter& parameter : parameters) arguments.emplace_back(parameter.name);
  arguments.insert(arguments.end(), inner_laws, "LAW");
  return text("{}({})", name, join(arguments, ","));
}

const std::vector<LawInfo>& law_catalogue() {
#define POISSONITY_LAW(name) #name, LawId::name
  // In the order of LawId.
  // clang-format off
  static const std::vector<LawInfo> catalogue = {
    {POISSONITY_LAW(poisson), {positive("lambda")}, "the null"},
    {POISSONITY_LAW(binomial), {whole_between("m", 1, 1e15), in_unit_interval("p")}, "successes in m trials; underdispersed"},
    {POISSONITY_LAW(negative_binomial), {positive("r"), in_unit_interval("p", '(')}, "failures before success r; variance / mean = 1 / p"},
    {POISSONITY_LAW(discrete_uniform), {whole_between("a", 0, 1e7), whole_between("b", 0, 1e7)}, "each of a, ..., b alike"},
    {POISSONITY_LAW(poisson_mixture), {in_unit_interval("p"), positive("lambda1"), positive("lambda2")}, "Poisson(lambda1) with probability p, else Poisson(lambda2)"},
    {POISSONITY_LAW(weighted_poisson), {positive("lambda"), {"a", '[', 0, 1e100, ']'}, {"b", '[', -1e100, 1e100, ']'}}, "Poisson, weighted by a x^2 + b x + 1 >= 0"},
    {POISSONITY_LAW(generalized_poisson), {positive("theta"), {"lambda", '(', -1, 1}}, "Consul's law; variance / mean = 1 / (1 - lambda)^2"},
    {POISSONITY_LAW(poisson_inverse_gaussian), {positive("mean"), {"index", '(', 1, 1e100, ']'}}, "Poisson with an inverse Gaussian rate; variance / mean = index"},
    {POISSONITY_LAW(beta_binomial), {whole_between("m", 1, 1e15), {"a", '(', 0, 1e100, ']'}, {"b", '(', 0, 1e100, ']'}}, "binomial with a Beta(a, b) probability"},
    {POISSONITY_LAW(hermite), {not_negative("a"), not_negative("b"), whole_between("k", 1, 1e7)}, "Poisson(a) + k Poisson(b)"},
    {POISSONITY_LAW(discrete_weibull), {in_unit_interval("q", '(', ')'), positive("beta")}, "P(X >= x) = q^(x^beta)"},
    {POISSONITY_LAW(logarithmic), {in_unit_interval("theta", '(', ')')}, "proportional to theta^x / x, from 1"},
    {POISSONITY_LAW(poisson_uniform), {positive("a")}, "Poisson with a rate uniform on (0, a)"},
    {POISSONITY_LAW(discrete_stable), {in_unit_interval("alpha", '('), positive("b")}, "generating function exp(-b (1 - t)^alpha); a power-law tail"},
    {POISSONITY_LAW(pmf), {not_negative("p")}, "P(x) = px; the sum must be within 1e-6 of 1", 0, true},
    {POISSONITY_LAW(poisson_rates), {positive("l")}, "Poisson observations that take the rates in turn; does not nest", 0, true},
    {POISSONITY_LAW(zero_inflated), {in_unit_interval("pi")}, "0 with probability pi, else LAW", 1},
    {POISSONITY_LAW(mixture), {in_unit_interval("w")}, "the first LAW with probability w, else the second", 2},
    {POISSONITY_LAW(shifted), {whole_between("d", -1e7, 1e7)}, "LAW + d; no mass may fall below 0", 1},
    {POISSONITY_LAW(com_poisson), {positive("lambda"), {"nu", '[', 0, 100, ']'}}, "Conway-Maxwell: proportional to lambda^x / x!^nu; overdispersed if nu < 1"},
    {POISSONITY_LAW(zero_truncated), {}, "LAW, given that it is not 0", 1},
    {POISSONITY_LAW(geometric), {in_unit_interval("p", '(')}, "failures before the first success"},
    {POISSONITY_LAW(negative_binomial_mean), {{"mean", '(', 0, 1e100, ']'}, {"size", '[', 1e-100, 1e100, ']'}}, "variance = mean + mean^2 / size"},
    {POISSONITY_LAW(hurdle), {in_unit_interval("p0")}, "0 with probability p0, else zero_truncated(LAW)", 1},
  };
  // clang-format on
#undef POISSONITY_LAW
  return catalogue;
}

}  // namespace poissonity
