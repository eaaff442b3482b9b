// Results as text and pictures.
#pragma once

#include "poissonity/table.hpp"

namespace poissonity {

enum class Format : std::uint8_t { table, csv, json, markdown, latex };

/// Throws InputError.
Format parse_format(std::string_view name);

std::string report(const TestResult& result, Format format = Format::table);
std::string report(const FitResult& result, Format format = Format::table);
std::string report(const PowerResult& result, Format format = Format::table);
std::string report(const CriticalResult& result, Format format = Format::table);
std::string report(const SampleSizeResult& result, Format format = Format::table);
std::string report(const SimulateResult& result, Format format = Format::table);
std::string report(const VerifyResult& result, Format format = Format::table);
std::string report(const Table& table, Format format = Format::table);

/// A hanging rootogram with a simulated envelope, for each of the first 12 samples; with unequal means, of the first
/// 6, each beside its PIT histogram.
std::string plot_svg(const TestResult& result);
/// One for each law, of the first 3 samples.
std::string plot_svg(const FitResult& result);
/// Power curves with bands of two standard errors, over a swept parameter or else over n.
std::string plot_svg(const PowerResult& result);
/// That plot's points, for another library to draw. The columns are panel, title, axis, curve, x, and row, which is a
/// position in the result's rows. Panels and rows count from 0.
Table plot_points(const PowerResult& result);

}  // namespace poissonity
