// The reduction `window`: the values near a critical value are kept, and those above are counted.
#pragma once

namespace poissonity::kernels {

/// The values of one column, times `sign`, are counted if above `high` and kept if in [low, high].
struct Window {
  int column = 0;
  double sign = 1;
  double low = 0;
  double high = 0;

  template <class Archive>
  void fields(Archive& archive) {
    archive(column, sign, low, high);
  }
};

}  // namespace poissonity::kernels
