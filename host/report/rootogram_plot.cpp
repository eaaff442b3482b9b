#include <algorithm>
#include <cmath>

#include "host/report/svg.hpp"
#include "host/support/text.hpp"
#include "host/verdict/row_words.hpp"
#include "poissonity/report.hpp"

namespace poissonity {
namespace {

using svg::kPalette;
using svg::Point;

std::vector<Point> box(double left, double right, double low, double high) {
  return {{left, low}, {right, low}, {right, high}, {left, high}};
}

/// Bars hang from the expected counts, so that a misfit shows as a bar that misses the zero line.
void draw_rootogram(svg::Sheet& sheet, const std::vector<RootogramBar>& bars, const std::string& title,
                    bool has_classes) {
  const auto foot = [](const RootogramBar& bar, double count) { return std::sqrt(bar.expected) - std::sqrt(count); };
  const RootogramBar& usual = *std::ranges::find(bars, false, &RootogramBar::is_outlier);
  const auto outliers = std::ranges::count(bars, true, &RootogramBar::is_outlier);
  const std::int64_t width =
      bars.size() - static_cast<std::size_t>(outliers) > 2 ? (&usual)[1].last - (&usual)[1].first + 1 : 1;
  svg::Axis x{(has_classes ? "class" : (width > 1 ? text("value, in classes of {}", width) : "value")) +
                  (outliers > 0 ? " (outliers apart, and not fitted)" : ""),
              -0.6, static_cast<double>(bars.size()) - 0.4};
  svg::Axis y{"square root of frequency", -0.5, 0.5};
  const std::size_t every =
      bars.size() * (std::to_string(bars.back().first).size() * (has_classes ? 2 : 1) + 2) / 44 + 1;
  for (std::size_t i = 0; i < bars.size(); ++i) {
    y.low = std::min({y.low, 1.05 * foot(bars[i], static_cast<double>(bars[i].observed)),
                      1.05 * foot(bars[i], bars[i].envelope_high)});
    y.high = std::max(y.high, 1.05 * std::sqrt(bars[i].expected));
    const bool crowds_outlier = std::ranges::any_of(bars, [&](const RootogramBar& bar) {
      return bar.is_outlier && std::abs(&bar - &bars[i]) < static_cast<std::ptrdiff_t>(every);
    });
    const bool is_open = bars[i].open_above || (!bars[i].is_outlier && bars[i].last - bars[i].first >= width);
    if (bars[i].is_outlier || (i % every == 0 && !crowds_outlier))
      x.ticks.emplace_back(i, has_classes ? label_of(bars[i]) : text("{}{}", bars[i].first, is_open ? "+" : ""));
  }
  y.ticks = svg::round_ticks(y.low, y.high);
  sheet.start_panel(title, x, y);

  std::vector<Point> expected;
  for (const RootogramBar& bar : bars) {
    const auto at = static_cast<double>(expected.size());
    expected.push_back({at, std::sqrt(bar.expected)});
    sheet.area(box(at - 0.5, at + 0.5, foot(bar, bar.envelope_high), foot(bar, bar.envelope_low)), kPalette[4], 0.35);
    sheet.area(box(at - 0.32, at + 0.32, foot(bar, static_cast<double>(bar.observed)), expected.back().y),
               kPalette[bar.is_outlier ? 3 : 0], 0.75);
  }
  sheet.line({{x.low, 0}, {x.high, 0}}, R"(stroke="#000")");
  sheet.line(expected, svg::stroke_of(1));
  for (const Point point : expected) sheet.dot(point, kPalette[1]);
}

void draw_pit(svg::Sheet& sheet, const std::vector<PitBar>& bars, const std::string& title) {
  svg::Axis y{"density", 0, 1.1};
  for (const PitBar& bar : bars) y.high = std::max({y.high, 1.05 * bar.density, 1.05 * bar.envelope_high});
  y.ticks = svg::round_ticks(y.low, y.high);
  sheet.start_panel(title, {"place of each count in its own law (PIT)", 0, 1, svg::round_ticks(0, 1)}, y);
  const double width = 1 / static_cast<double>(bars.size());
  for (std::size_t i = 0; i < bars.size(); ++i) {
    const double left = width * static_cast<double>(i);
    sheet.area(box(left, left + width, bars[i].envelope_low, bars[i].envelope_high), kPalette[4], 0.35);
    sheet.area(box(left + 0.18 * width, left + 0.82 * width, 0, bars[i].density), kPalette[0], 0.75);
  }
  sheet.line({{0, 1}, {1, 1}}, svg::stroke_of(1));
}

bool has_groups(const Sample& sample) { return sample.is_censored() && sample.classes().front().last; }

std::string named(const Sample& sample, const std::string& words) {
  return sample.name().empty() ? words : text("{}: {}", sample.name(), words);
}

std::string with_rootogram_legend(svg::Sheet& sheet, std::size_t shown, std::size_t samples,
                                  std::string_view more = "") {
  sheet.legend({{text(R"(stroke="{}" stroke-width="10" stroke-opacity="0.75")", kPalette[0]), "observed"},
                {svg::stroke_of(1), "expected"},
                {text(R"(stroke="{}" stroke-width="10" stroke-opacity="0.35")", kPalette[4]),
                 "where 95% of simulated bars end"}});
  sheet.note("A bar that ends below the line has more observations than expected, and one that ends above it fewer.");
  if (!more.empty()) sheet.note(more);
  if (shown < samples) sheet.note(text("The first {} of {} samples.", shown, samples));
  return sheet.str();
}

std::string plot_unequal_means(const TestResult& result, const MeanFit& first) {
  const std::size_t shown = std::min<std::size_t>(result.samples.size(), 6);
  svg::Sheet sheet("Rootogram and PIT against the " + model_words(first), 2 * shown);
  for (const SampleResult& one : std::span(result.samples).first(shown)) {
    if (!one.means || !one.means->dispersion) {
      for (int panel = 0; panel < 2; ++panel) sheet.start_panel(named(one.sample, "no fit"), {}, {});
      continue;
    }
    const std::vector<RootogramBar>& bars = one.means->rootogram;
    draw_rootogram(sheet, bars, named(one.sample, "n = " + grouped(one.means->rows)), bars[0].last > 0);
    draw_pit(sheet, one.means->pit, named(one.sample, text("dispersion {:.3g}", *one.means->dispersion)));
  }
  return with_rootogram_legend(
      sheet, shown, result.samples.size(),
      "A PIT histogram is flat if the model is right, a U if the counts vary more, and a hump if they vary less.");
}

}  // namespace

std::string plot_svg(const TestResult& result) {
  if (const std::optional<MeanFit>& means = result.samples.at(0).means) return plot_unequal_means(result, *means);
  const std::size_t shown = std::min<std::size_t>(result.samples.size(), 12);
  const std::optional<NullFit>& first = result.samples.at(0).fit;
  svg::Sheet sheet(text("Hanging rootogram against the {} law", first ? first->name : "fitted Poisson"), shown);
  for (const SampleResult& one : std::span(result.samples).first(shown)) {
    const std::vector<RootogramBar> bars = rootogram(one, {.seed = result.seed, .outliers_apart = true});
    const double mean = one.fit ? one.fit->mu.value_or(0) : one.sample.mean();
    const std::string size = named(one.sample, "n = " + grouped(one.sample.size()));
    if (bars.empty()) sheet.start_panel(size + ", no fit", {}, {});
    if (!bars.empty())
      draw_rootogram(sheet, bars, text("{}, {} = {:.4g}", size, one.fit ? "mu" : "mean", mean), has_groups(one.sample));
  }
  return with_rootogram_legend(sheet, shown, result.samples.size());
}

std::string plot_svg(const FitResult& result) {
  const std::size_t shown = std::min<std::size_t>(result.samples.size(), 3);
  std::vector<std::pair<const Sample*, const FitRow*>> panels;
  for (const SampleFits& fits : std::span(result.samples).first(shown)) {
    for (const FitRow& row : fits.rows) {
      if (row.fit.mu) panels.emplace_back(&fits.sample, &row);
    }
  }
  svg::Sheet sheet("Hanging rootograms against each fitted law", std::max<std::size_t>(panels.size(), 1));
  if (panels.empty()) sheet.start_panel("no law can be fitted", {}, {});
  for (const auto& [sample, row] : panels) {
    const std::string title =
        text("{}: AIC +{:.1f}, p = {:.2g}", row->fit.null, row->aic_excess.value_or(0), row->p_value.value_or(1));
    draw_rootogram(sheet, rootogram(*sample, row->fit, {}), named(*sample, title), has_groups(*sample));
  }
  return with_rootogram_legend(sheet, shown, result.samples.size());
}

}  // namespace poissonity
