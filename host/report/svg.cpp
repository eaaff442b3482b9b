#include "host/report/svg.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "host/report/document.hpp"
#include "host/support/text.hpp"

namespace poissonity::svg {
namespace {

constexpr double kPanelHeight = 320;
constexpr double kTitleHeight = 36;
constexpr double kLeft = 62;
constexpr double kRight = 18;
constexpr double kTop = 30;
constexpr double kBelow = 50;
constexpr double kLetterWidth = 7;

std::string escaped(std::string_view words) {
  std::string xml;
  for (const char letter : printable(words)) {
    constexpr std::string_view kMarks = "<>&\"'";
    constexpr std::array<std::string_view, 5> kEntities{"&lt;", "&gt;", "&amp;", "&quot;", "&apos;"};
    const std::size_t mark = kMarks.find(letter);
    xml += mark == std::string_view::npos ? std::string_view(&letter, 1) : kEntities.at(mark);
  }
  return xml;
}

/// The size at which the words fit this width.
std::string fitting_font(std::string_view words, double largest, double width) {
  return text(R"(font-size="{:.1f}")",
              std::clamp(1.6 * width / static_cast<double>(display_width(words) + 1), 7.0, largest));
}

}  // namespace

std::vector<std::pair<double, std::string>> round_ticks(double low, double high) {
  const double rough = (high - low) / 6;
  const double unit = std::pow(10, std::floor(std::log10(rough)));
  const double step = unit * (rough > 5 * unit ? 10 : (rough > 2 * unit ? 5 : (rough > unit ? 2 : 1)));
  std::vector<std::pair<double, std::string>> ticks;
  for (int i = 0; i < 12; ++i) {
    const double value = (std::ceil(low / step - 1e-9) + i) * step + 0.0;
    if (value <= high + 1e-9 * step) ticks.emplace_back(value, text("{:.8g}", value));
  }
  return ticks;
}

std::string stroke_of(std::size_t series) {
  constexpr std::array<std::string_view, 4> kDashes{"none", "7 4", "2 3", "8 3 2 3"};
  return text(R"(stroke="{}" stroke-width="2" stroke-dasharray="{}")", kPalette.at(series % kPalette.size()),
              kDashes.at(series / kPalette.size() % kDashes.size()));
}

Sheet::Sheet(std::string_view title, std::size_t panels)
    : title_(title),
      columns_(panels == 4 ? 2 : std::clamp<std::size_t>(panels, 1, 3)),
      panel_width_(panels <= 1 ? 680 : 400),
      bottom_(kTitleHeight + kPanelHeight * std::ceil(static_cast<double>(panels) / static_cast<double>(columns_))) {
  label({16, 24}, title,
        fitting_font(title, 16, panel_width_ * static_cast<double>(columns_) - 32) + R"( font-weight="bold")");
}

void Sheet::start_panel(std::string_view title, const Axis& x, const Axis& y) {
  const std::size_t row = panels_ / columns_;
  corner_ = {panel_width_ * static_cast<double>(panels_++ % columns_),
             kTitleHeight + kPanelHeight * static_cast<double>(row)};
  x_ = x;
  y_ = y;
  const Point origin = placed({x.low, y.low});
  const Point middle = placed({(x.low + x.high) / 2, (y.low + y.high) / 2});
  label({middle.x, corner_.y + kTop - 10}, title,
        fitting_font(title, 13, panel_width_ - kLeft) + R"( text-anchor="middle")");
  for (const auto& [value, words] : y.ticks) {
    line({{x.low, value}, {x.high, value}}, R"(stroke="#e4e4e4")");
    label({origin.x - 6, placed({0, value}).y + 4}, words, R"(text-anchor="end")");
  }
  for (const auto& [value, words] : x.ticks) {
    line({{value, y.low}, {value, y.low - (y.high - y.low) / 60}}, R"(stroke="#555")");
    label({placed({value, 0}).x, origin.y + 17}, words, R"(text-anchor="middle")");
  }
  line({{x.low, y.high}, {x.low, y.low}, {x.high, y.low}}, R"(stroke="#555")");
  label({middle.x, origin.y + 36}, x.title, R"(text-anchor="middle")");
  label({corner_.x + 18, middle.y}, y.title,
        text(R"svg(text-anchor="middle" transform="rotate(-90 {:.1f} {:.1f})")svg", corner_.x + 18, middle.y));
}

Point Sheet::placed(Point point) const {
  return {corner_.x + kLeft + (point.x - x_.low) / (x_.high - x_.low) * (panel_width_ - kLeft - kRight),
          corner_.y + kTop + (y_.high - point.y) / (y_.high - y_.low) * (kPanelHeight - kTop - kBelow)};
}

std::string Sheet::coordinates(const std::vector<Point>& points) const {
  std::vector<std::string> pairs;
  pairs.reserve(points.size());
  for (const Point point : points) pairs.push_back(text("{:.1f},{:.1f}", placed(point).x, placed(point).y));
  return join(pairs, " ");
}

void Sheet::line(const std::vector<Point>& points, std::string_view style) {
  body_ += text("<polyline points=\"{}\" fill=\"none\" {}/>\n", coordinates(points), style);
}

void Sheet::area(const std::vector<Point>& outline, std::string_view colour, double opacity) {
  body_ += text("<polygon points=\"{}\" fill=\"{}\" fill-opacity=\"{}\"/>\n", coordinates(outline), colour, opacity);
}

void Sheet::dot(Point at, std::string_view colour) {
  body_ += text("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"2.6\" fill=\"{}\"/>\n", placed(at).x, placed(at).y, colour);
}

void Sheet::label(Point at, std::string_view words, std::string_view style) {
  body_ += text("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", at.x, at.y, style, escaped(words));
}

void Sheet::legend(const std::vector<std::pair<std::string, std::string>>& entries) {
  double x = kLeft;
  bottom_ += 10;
  for (const auto& [style, name] : entries) {
    const double width = 52 + kLetterWidth * static_cast<double>(display_width(name));
    if (x > kLeft && x + width > panel_width_ * static_cast<double>(columns_)) {
      x = kLeft;
      bottom_ += 20;
    }
    body_ += text("<path d=\"M{:.1f} {:.1f}h26\" {}/>\n", x, bottom_ - 4, style);
    label({x + 32, bottom_}, name, "");
    x += width;
  }
}

void Sheet::note(std::string_view words) { label({kLeft, bottom_ += 22}, words, R"(fill="#555" font-size="11")"); }

std::string Sheet::str() const {
  return text(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\" "
      "font-family=\"sans-serif\" font-size=\"12\" role=\"img\">\n"
      "<title>{2}</title>\n<rect width=\"{0}\" height=\"{1}\" fill=\"#fff\"/>\n{3}</svg>\n",
      panel_width_ * static_cast<double>(columns_), bottom_ + 14, escaped(title_), body_);
}

}  // namespace poissonity::svg
