// The little of SVG that the plots need: a sheet of panels with axes.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace poissonity::svg {

/// Okabe and Ito's colours, which readers with any common colour blindness tell apart. Yellow is left out, as too pale
/// for a line.
constexpr std::array<std::string_view, 7> kPalette{"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                                   "#E69F00", "#56B4E9", "#000000"};

struct Point {
  double x;
  double y;
};

struct Axis {
  std::string title{};
  double low = 0;
  double high = 1;
  std::vector<std::pair<double, std::string>> ticks{};
};

/// About five round numbers within the range.
std::vector<std::pair<double, std::string>> round_ticks(double low, double high);

/// Series beyond the palette differ by their dashes.
std::string stroke_of(std::size_t series);

class Sheet {
 public:
  Sheet(std::string_view title, std::size_t panels);

  /// Later shapes are in this panel's coordinates.
  void start_panel(std::string_view title, const Axis& x, const Axis& y);
  void line(const std::vector<Point>& points, std::string_view style);
  void area(const std::vector<Point>& outline, std::string_view colour, double opacity);
  void dot(Point at, std::string_view colour);

  /// Below the panels: a stroke and its name.
  void legend(const std::vector<std::pair<std::string, std::string>>& entries);
  void note(std::string_view words);
  [[nodiscard]] std::string str() const;

 private:
  [[nodiscard]] Point placed(Point point) const;
  [[nodiscard]] std::string coordinates(const std::vector<Point>& points) const;
  void label(Point at, std::string_view words, std::string_view style);

  std::string title_;
  std::size_t columns_;
  double panel_width_;
  double bottom_;
  std::size_t panels_ = 0;
  Point corner_{};
  Axis x_;
  Axis y_;
  std::string body_;
};

}  // namespace poissonity::svg
