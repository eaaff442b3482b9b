#include <algorithm>
#include <cmath>

#include "host/catalogue/placeholders.hpp"
#include "host/report/power_view.hpp"
#include "host/report/svg.hpp"
#include "host/support/text.hpp"
#include "poissonity/report.hpp"

namespace poissonity {
namespace {

using svg::kPalette;
using svg::Point;

struct PowerPoint {
  double x = 0;
  const PowerRow* row = nullptr;
};

/// For each test, its powers along the horizontal axis.
struct PowerPanel {
  std::string title{};
  std::string axis{};
  double alpha = 0;
  std::vector<std::pair<std::string, std::vector<PowerPoint>>> curves{};
};

PowerPanel empty_panel(const BlockView& view, std::size_t law, const PowerRow& first, bool is_over_sweep) {
  const Block& block = *view.block;
  return {text("{}{}{}{}", block.name.empty() ? "" : block.name + ": ", view.law_label(law, true).words,
               is_over_sweep || block.n.size() == 1 ? text(", n = {}", first.n) : "",
               block.alpha.size() > 1 ? text(", alpha = {}", first.alpha) : ""),
          is_over_sweep && block.sweep ? block.sweep->parameter : "n", first.alpha};
}

PowerPanel panel_over(const BlockView& view, std::size_t alpha,
                      const std::vector<std::pair<std::size_t, std::size_t>>& laws_and_ns) {
  const PowerRow& first = view.at(laws_and_ns[0].first, laws_and_ns[0].second, 0, alpha);
  PowerPanel panel = empty_panel(view, laws_and_ns[0].first, first, first.swept_value.has_value());
  for (std::size_t test = 0; test < view.tests; ++test) {
    std::vector<PowerPoint>& points =
        panel.curves.emplace_back(view.test_label(test).words, std::vector<PowerPoint>()).second;
    for (const auto& [law, n] : laws_and_ns) {
      const PowerRow& row = view.at(law, n, test, alpha);
      points.push_back({row.swept_value.value_or(row.n), &row});
    }
  }
  return panel;
}

/// A test that is not swept is a level line.
PowerPanel panel_over_arguments(const BlockView& view, const Sweep& sweep, std::size_t law, std::size_t n,
                                std::size_t alpha) {
  PowerPanel panel = empty_panel(view, law, view.at(law, n, 0, alpha), true);
  for (std::size_t test = 0; test < view.tests; ++test) {
    const PowerRow& row = view.at(law, n, test, alpha);
    const std::string name = view.test_label(test, true).words;
    auto curve = std::ranges::find_if(panel.curves, [&](const auto& one) { return one.first == name; });
    if (curve == panel.curves.end()) curve = panel.curves.insert(curve, {name, {}});
    for (const double x : row.swept_argument ? std::vector{*row.swept_argument} : sweep.values)
      curve->second.push_back({x, &row});
  }
  return panel;
}

std::vector<PowerPanel> panels_of(const PowerResult& result) {
  std::vector<PowerPanel> panels;
  for (const BlockView& view : views_of(result)) {
    const Block& block = *view.block;
    const bool sweeps_tests = block.sweep && holds(block.tests, *block.sweep);
    for (std::size_t law = 0; law < view.laws;) {
      const bool swept = block.sweep && view.at(law, 0, 0, 0).swept_value;
      const std::size_t points = swept ? block.sweep->values.size() : block.n.size();
      for (std::size_t setting = 0; setting < block.alpha.size() * (swept || sweeps_tests ? block.n.size() : 1);
           ++setting) {
        const std::size_t n = setting / block.alpha.size();
        const std::size_t alpha = setting % block.alpha.size();
        std::vector<std::pair<std::size_t, std::size_t>> along;
        for (std::size_t i = 0; i < points; ++i) along.emplace_back(swept ? law + i : law, swept ? n : i);
        panels.push_back(block.sweep && sweeps_tests && !swept ? panel_over_arguments(view, *block.sweep, law, n, alpha)
                                                               : panel_over(view, alpha, along));
        for (auto& curve : panels.back().curves) std::ranges::sort(curve.second, {}, &PowerPoint::x);
      }
      law += swept ? points : 1;
    }
  }
  return panels;
}

void draw_power(svg::Sheet& sheet, const PowerPanel& panel, std::vector<std::string>& tests) {
  const std::vector<PowerPoint>& along = panel.curves[0].second;
  const double first = along.front().x;
  const double last = along.back().x;
  const bool single = last - first <= 1e-9 * std::abs(last);
  const bool logarithmic = first > 0 && last >= 20 * first && along[along.size() / 2].x < (first + last) / 3;
  const auto scaled = [&](double value) { return logarithmic ? std::log10(value) : value; };
  svg::Axis x{single ? "tests, in the order of the legend" : panel.axis, single ? -1 : scaled(first),
              single ? static_cast<double>(panel.curves.size()) : scaled(last)};
  if (!single && !logarithmic) x.ticks = svg::round_ticks(first, last);
  for (const PowerPoint& point : along) {
    if (logarithmic && (x.ticks.empty() || scaled(point.x) - x.ticks.back().first > (x.high - x.low) / 7))
      x.ticks.emplace_back(scaled(point.x), text("{:g}", point.x));
  }
  double highest = panel.alpha;
  for (const auto& curve : panel.curves) {
    for (const PowerPoint& point : curve.second) highest = std::max(highest, point.row->power + 2 * point.row->se);
  }
  const double top = highest > 0.4 ? 1 : 1.2 * highest;
  sheet.start_panel(panel.title, x, {"power", 0, top, svg::round_ticks(0, top)});
  sheet.line({{x.low, panel.alpha}, {x.high, panel.alpha}}, R"(stroke="#777" stroke-dasharray="3 3")");

  for (std::size_t i = 0; i < panel.curves.size(); ++i) {
    const auto& [name, points] = panel.curves[i];
    const auto series = static_cast<std::size_t>(std::ranges::find(tests, name) - tests.begin());
    if (series == tests.size()) tests.push_back(name);
    const std::string_view colour = kPalette.at(series % kPalette.size());
    std::vector<Point> curve;
    std::vector<Point> band;
    const auto add = [&](double at, const PowerPoint& point) {
      curve.push_back({at, point.row->power});
      band.push_back({at, std::min(point.row->power + 2 * point.row->se, 1.0)});
      band.insert(band.begin(), {at, std::max(point.row->power - 2 * point.row->se, 0.0)});
    };
    for (const double side : {-0.4, 0.4}) {
      if (single) add(static_cast<double>(i) + side, points[0]);
    }
    for (const PowerPoint& point : points) {
      if (!single) add(scaled(point.x), point);
    }
    sheet.area(band, colour, 0.25);
    sheet.line(curve, svg::stroke_of(series));
    for (const Point point : curve) {
      if (!single && curve.size() <= 12) sheet.dot(point, colour);
    }
  }
}

}  // namespace

Table plot_points(const PowerResult& result) {
  Table table{{"panel", "title", "axis", "curve", "x", "row"}};
  std::int64_t place = 0;
  for (const PowerPanel& panel : panels_of(result)) {
    for (const auto& [name, points] : panel.curves) {
      for (const PowerPoint& point : points)
        table.rows.push_back(
            {place, panel.title, panel.axis, name, point.x, std::int64_t{point.row - result.rows.data()}});
    }
    ++place;
  }
  return table;
}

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
