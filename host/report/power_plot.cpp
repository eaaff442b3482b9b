#include <algorithm>
#include <cmath>

#include "host/report/power_view.hpp"
#include "host/report/svg.hpp"
#include "host/support/text.hpp"
#include "poissonity/report.hpp"

namespace poissonity {
namespace {

using svg::kPalette;
using svg::Point;

/// For each test, its rows along the horizontal axis.
struct PowerPanel {
  std::string title{};
  std::string axis{};
  std::vector<std::pair<std::string, std::vector<const PowerRow*>>> curves{};
};

void add_panel(std::vector<PowerPanel>& panels, const BlockView& view, std::size_t alpha,
               const std::vector<std::pair<std::size_t, std::size_t>>& laws_and_ns) {
  const Block& block = *view.block;
  const PowerRow& first = view.at(laws_and_ns[0].first, laws_and_ns[0].second, 0, alpha);
  PowerPanel& panel = panels.emplace_back();
  panel.axis = first.swept_value && block.sweep ? block.sweep->parameter : "n";
  panel.title = text("{}{}{}{}", block.name.empty() ? "" : block.name + ": ", first.curve,
                     first.swept_value || block.n.size() == 1 ? text(", n = {}", first.n) : "",
                     block.alpha.size() > 1 ? text(", alpha = {}", first.alpha) : "");
  for (std::size_t test = 0; test < view.tests; ++test) {
    std::vector<const PowerRow*>& rows =
        panel.curves.emplace_back(view.test_name(test), std::vector<const PowerRow*>()).second;
    for (const auto& [law, n] : laws_and_ns) rows.push_back(&view.at(law, n, test, alpha));
    std::ranges::sort(rows, {}, [](const PowerRow* row) { return row->swept_value.value_or(row->n); });
  }
}

std::vector<PowerPanel> panels_of(const PowerResult& result) {
  std::vector<PowerPanel> panels;
  for (const BlockView& view : views_of(result)) {
    const Block& block = *view.block;
    for (std::size_t law = 0; law < view.laws;) {
      const bool swept = block.sweep && view.at(law, 0, 0, 0).swept_value;
      const std::size_t points = swept ? block.sweep->values.size() : block.n.size();
      for (std::size_t setting = 0; setting < block.alpha.size() * (swept ? block.n.size() : 1); ++setting) {
        std::vector<std::pair<std::size_t, std::size_t>> along;
        for (std::size_t i = 0; i < points; ++i)
          along.emplace_back(swept ? law + i : law, swept ? setting / block.alpha.size() : i);
        add_panel(panels, view, setting % block.alpha.size(), along);
      }
      law += swept ? points : 1;
    }
  }
  return panels;
}

void draw_power(svg::Sheet& sheet, const PowerPanel& panel, std::vector<std::string>& tests) {
  const std::vector<const PowerRow*>& along = panel.curves[0].second;
  const auto value_of = [](const PowerRow* row) { return row->swept_value.value_or(row->n); };
  const double first = value_of(along.front());
  const double last = value_of(along.back());
  const bool single = last - first <= 1e-9 * std::abs(last);
  const bool logarithmic = first > 0 && last >= 20 * first && value_of(along[along.size() / 2]) < (first + last) / 3;
  const auto scaled = [&](double value) { return logarithmic ? std::log10(value) : value; };
  svg::Axis x{single ? "tests, in the order of the legend" : panel.axis, single ? -1 : scaled(first),
              single ? static_cast<double>(panel.curves.size()) : scaled(last)};
  if (!single && !logarithmic) x.ticks = svg::round_ticks(first, last);
  for (const PowerRow* row : along) {
    if (logarithmic && (x.ticks.empty() || scaled(value_of(row)) - x.ticks.back().first > (x.high - x.low) / 7))
      x.ticks.emplace_back(scaled(value_of(row)), text("{:g}", value_of(row)));
  }
  double highest = along[0]->alpha;
  for (const auto& curve : panel.curves) {
    for (const PowerRow* row : curve.second) highest = std::max(highest, row->power + 2 * row->se);
  }
  const double top = highest > 0.4 ? 1 : 1.2 * highest;
  sheet.start_panel(panel.title, x, {"power", 0, top, svg::round_ticks(0, top)});
  sheet.line({{x.low, along[0]->alpha}, {x.high, along[0]->alpha}}, R"(stroke="#777" stroke-dasharray="3 3")");

  for (std::size_t i = 0; i < panel.curves.size(); ++i) {
    const auto& [name, rows] = panel.curves[i];
    const auto series = static_cast<std::size_t>(std::ranges::find(tests, name) - tests.begin());
    if (series == tests.size()) tests.push_back(name);
    const std::string_view colour = kPalette.at(series % kPalette.size());
    std::vector<Point> curve;
    std::vector<Point> band;
    const auto add = [&](double at, const PowerRow& row) {
      curve.push_back({at, row.power});
      band.push_back({at, std::min(row.power + 2 * row.se, 1.0)});
      band.insert(band.begin(), {at, std::max(row.power - 2 * row.se, 0.0)});
    };
    for (const double side : {-0.4, 0.4}) {
      if (single) add(static_cast<double>(i) + side, *rows[0]);
    }
    for (const PowerRow* row : rows) {
      if (!single) add(scaled(value_of(row)), *row);
    }
    sheet.area(band, colour, 0.25);
    sheet.line(curve, svg::stroke_of(series));
    for (const Point point : curve) {
      if (!single && curve.size() <= 12) sheet.dot(point, colour);
    }
  }
}

}  // namespace

std::string plot_svg(const PowerResult& result) {
  const std::vector<PowerPanel> panels = panels_of(result);
  const std::size_t shown = std::min<std::size_t>(panels.size(), 120);
  svg::Sheet sheet(result.study.title.empty() ? "Power" : result.study.title, shown);
  std::vector<std::string> tests;
  for (std::size_t i = 0; i < shown; ++i) draw_power(sheet, panels[i], tests);
  std::vector<std::pair<std::string, std::string>> entries;
  entries.reserve(tests.size());
  for (const std::string& test : tests) entries.emplace_back(svg::stroke_of(entries.size()), test);
  sheet.legend(entries);
  sheet.note("Bands span two standard errors on either side. The grey dashed line is alpha.");
  if (shown < panels.size()) sheet.note(text("The first {} of {} panels.", shown, panels.size()));
  return sheet.str();
}

}  // namespace poissonity
