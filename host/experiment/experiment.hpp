// What a method asks of the back ends: draw these samples, evaluate this battery on them, and keep this much.
#pragma once

#include <algorithm>

#include "host/catalogue/battery.hpp"
#include "host/experiment/draw.hpp"
#include "host/experiment/reductions.hpp"

namespace poissonity {

struct Experiment {
  Draw draw{};
  SharedBattery battery{};
  Reduction reduction{};

  /// When it is read, a battery that is already set is kept if it is the right one. `own` has the statistics
  /// that its columns may name.
  template <class Archive>
  void fields(Archive& archive, std::span<const Statistic> own = {}) {
    std::vector<ColumnSpec> specs = battery ? battery->specs() : std::vector<ColumnSpec>();
    archive(draw, specs, reduction);
    for (ColumnSpec& spec : specs) {
      if (const auto found = std::ranges::find(own, spec.own_name, &Statistic::name); found != own.end())
        spec.custom = &*found;
    }
    if (!battery || battery->specs() != specs) battery = make_battery(std::move(specs));
  }
};

/// Consecutive sample numbers.
struct Range {
  std::uint64_t first = 0;
  std::uint64_t count = 0;

  template <class Archive>
  void fields(Archive& archive) {
    archive(first, count);
  }
};

}  // namespace poissonity
