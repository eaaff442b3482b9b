// How a statistic compiled outside the library reaches the back ends.
#pragma once

#include <cstdint>

namespace poissonity::kernels {

enum class InstructionSet : std::uint8_t { portable, neon, avx2, avx512 };
constexpr int kInstructionSets = 4;

/// A user's column has these constants: its arguments; and then for the weight 1, and for t^argument of each argument,
/// the power and its Gauss rules. A power that has none is NaN.
constexpr int kMostOwnArguments = 4;

/// Entry points into one user's statistic. Samples are passed untyped, since each instruction set has
/// types of its own; the version guards their layout.
struct Extension {
  static constexpr int kVersion = 8;
  int version = kVersion;
  bool uses_fit = true;
  /// Takes that instruction set's LaneSample and writes one value per lane. Null if not compiled for it.
  void (*lanes[kInstructionSets])(const void* sample, const double* constants, double* values) = {};
  /// Takes a FittedSample<double, SparseHistogram, Scaled>.
  double (*sparse)(const void* sample, const double* constants) = nullptr;
  /// Takes a cuda::Launch and returns a cudaError_t. Null if not compiled by nvcc.
  int (*launch)(const void* launch) = nullptr;
};

/// One statistic of a file that is compiled at run time. It holds nothing of the standard library, since that file's
/// compiler may have another.
struct Offer {
  const char* name = nullptr;
  const char* tail = nullptr;
  int parameter_count = 0;
  const char* parameter_names[kMostOwnArguments] = {};
  double defaults[kMostOwnArguments] = {};
  Extension extension;
  const Offer* previous = nullptr;
};

}  // namespace poissonity::kernels
