#include "host/report/sample_parts.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/text.hpp"

namespace poissonity {

std::string p_text(const std::optional<double>& p) {
  return !p ? "undefined" : (*p >= 1e-4 ? text("{:.4f}", *p) : text("{:.1e}", *p));
}

std::string summary_of(const Sample& sample) {
  if (sample.is_censored()) {
    std::int64_t hidden = 0;
    for (const ValueClass& one : sample.classes()) hidden += one.count;
    return text("n = {}, of which {} {} known only by class.", grouped(sample.size()), grouped(hidden),
                hidden == 1 ? "is" : "are");
  }
  return text("n = {}, mean = {}, variance = {}{}.", grouped(sample.size()), rounded_text(sample.mean()),
              rounded_text(sample.variance()),
              sample.total() > 0 ? text(" (variance / mean = {:.3g})", sample.variance() / sample.mean()) : "");
}

std::string bar_picture(std::size_t length, std::size_t expected) {
  std::string picture(length, '#');
  const std::size_t mark = std::max<std::size_t>(expected, 1);
  picture.resize(std::max(picture.size(), mark), ' ');
  picture[mark - 1] = '|';
  return picture;
}

void add_rootogram(Document& document, const std::vector<RootogramBar>& bars, std::int64_t n, bool with_envelope) {
  if (bars.empty()) return;
  double tallest = 0;
  for (const RootogramBar& bar : bars) tallest = std::max({tallest, bar.expected, static_cast<double>(bar.observed)});
  // The bars get what the figures leave of a line.
  const std::size_t figures = 2 * std::to_string(bars.back().last).size() +
                              2 * std::max<std::size_t>(grouped(n).size(), 8) + 7 +
                              (with_envelope ? std::max<std::size_t>(2 * std::to_string(n).size(), 11) + 4 : 0);
  const auto bar_width = static_cast<double>(std::min<std::size_t>(36, kTextWidth - figures));
  const auto length = [&](double count) {
    return static_cast<std::size_t>(std::lround(bar_width * std::sqrt(count / tallest)));
  };
  const bool drawn = document.format() == Format::table;
  Grid grid{{"value", "observed", "expected"}, {true, true, true, false}};
  if (with_envelope) grid = {{"value", "observed", "expected", "95% envelope"}, {true, true, true, true, false}};
  if (drawn) grid.header.emplace_back(with_envelope ? "rootogram" : "rootogram (# observed, | expected)");
  for (const RootogramBar& bar : bars) {
    grid.rows.push_back({{label_of(bar) + (bar.is_outlier && !drawn ? " (outlier)" : "")},
                         {grouped(bar.observed)},
                         {text("{:.1f}", bar.expected)}});
    const auto observed = static_cast<double>(bar.observed);
    if (with_envelope) {
      grid.rows.back()[1].bold = observed < bar.envelope_low || observed > bar.envelope_high;
      grid.rows.back().push_back({text("{}-{}", bar.envelope_low, bar.envelope_high)});
    }
    const std::string picture =
        bar_picture(std::max<std::size_t>(length(observed), bar.observed > 0 ? 2 : 0), length(bar.expected));
    if (drawn) grid.rows.back().push_back({bar.is_outlier ? picture.substr(0, 20) + " outlier" : picture});
  }
  document.grid(grid);
  if (std::ranges::any_of(bars, &RootogramBar::is_outlier))
    document.paragraph("These expected counts leave out what is marked as an outlier. The tests use every count.");
}

Field mean_of(const SampleResult& result) {
  if (!result.sample.is_censored()) return result.sample.mean();
  return result.fit && result.fit->mu_se ? field(result.fit->mu) : Field();
}

Field variance_of(const Sample& sample) { return sample.is_censored() ? Field() : sample.variance(); }

std::vector<std::string> estimate_columns() {
  return {"mu", "mu_se", "k", "k_se", "pi", "pi_se", "log_likelihood", "aic"};
}

std::vector<Field> estimate_fields(const NullFit& fit) {
  return {field(fit.mu),    field(fit.mu_se),          field(fit.k),  field(fit.k_se), field(fit.pi),
          field(fit.pi_se), field(fit.log_likelihood), field(fit.aic)};
}

}  // namespace poissonity
