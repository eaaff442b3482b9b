// Your own statistic, compiled for vector lanes and, under nvcc, for the GPU. See docs/own-statistics.md.
//
//   struct Zeros {
//     template <class S, class Real = typename S::Real>
//     POISSONITY_FN static Real evaluate(const S& s) { return s.count_up_to(0) - s.n * exp(-s.mean); }
//   };
//   POISSONITY_STATISTIC(zeros, Zeros, both)
//
// Give the file to --statistics, or to load_statistics(). Or link it, and call `poissonity::Statistic zeros()`:
// CMake's poissonity_add_statistic() compiles it once for each instruction set. Compiled in the ordinary way it
// works too, one sample at a time.
//
// Up to four parameters follow the tail, each with its default, as in {"a", 0.5}. evaluate() takes them as doubles.
//
// A type with `static constexpr bool uses_fit = false` may not call for_each_cell, and pays for no fit.
#pragma once

#include <cmath>
#include <initializer_list>

#include "kernels/data/fitted_sample.hpp"
#include "kernels/data/sparse_histogram.hpp"
#include "kernels/extension.hpp"
#include "kernels/simd/formulas.hpp"
#include "kernels/simd/lane_sample.hpp"
#include "kernels/statistics/sample_view.hpp"
#include "poissonity/execution.hpp"

#if defined(__CUDACC__) || defined(POISSONITY_CUDA_SHIM)
#include "kernels/cuda/evaluate_sparse.cuh"
#endif

namespace poissonity::kernels::inline POISSONITY_ISA {

struct NamedDefault {
  const char* name;
  double value;
  // NOLINTNEXTLINE(google-explicit-constructor): written as {"a", 1}
  constexpr NamedDefault(const char* its_name, double its_value) : name(its_name), value(its_value) {}
};
constexpr int count_of(std::initializer_list<NamedDefault> parameters) { return static_cast<int>(parameters.size()); }

/// Hands a definition its view of the sample, and its arguments.
template <class Own, int kArguments>
struct WithArguments {
  static_assert(kArguments <= kMostOwnArguments, "a statistic takes at most four parameters");
  using Definition = Own;

  template <class Sample, class... Taken>
  POISSONITY_FN static typename Sample::Real evaluate(const Sample& sample, const double* constants, Taken... taken) {
    if constexpr (sizeof...(Taken) < kArguments) {
      return evaluate(sample, constants, taken..., constants[sizeof...(Taken)]);
    } else {
      return Own::evaluate(SampleView<Sample>(sample, constants), taken...);
    }
  }
};

#if defined(__CUDACC__) || defined(POISSONITY_CUDA_SHIM)
template <class Definition>
struct OnDevice {
  template <class Sample, class Put>
  __device__ __forceinline__ static void evaluate(const Sample& sample, const Column* run, Put put) {
    put(*run, Definition::evaluate(sample, run->constants));
  }
};

template <class Definition>
int launch_extension(const void* description) {
  const auto& launch = *static_cast<const cuda::Launch*>(description);
  // This file may be linked with a CUDA runtime of its own, which has a current device of its own.
  const cudaError_t status = cudaSetDevice(launch.device);
  if (status != cudaSuccess) return status;
  using Statistics = OnDevice<Definition>;
  return launch_evaluation(launch.scanned ? scanned_kernel<Statistics> : stored_kernel<Statistics>,
                           evaluate_sparse<Statistics>, launch);
}
#else
template <class Definition>
[[gnu::flatten]] void evaluate_extension(const void* sample, const double* constants, double* values) {
  store(Definition::evaluate(*static_cast<const LaneSample*>(sample), constants), values);
}

template <class Definition>
Extension portable_extension() {
  Extension extension;
  using Own = typename Definition::Definition;
  if constexpr (requires { Own::uses_fit; }) extension.uses_fit = Own::uses_fit;
  extension.lanes[static_cast<int>(InstructionSet::portable)] = evaluate_extension<Definition>;
  extension.sparse = [](const void* sample, const double* constants) -> double {
    return Definition::evaluate(*static_cast<const FittedSample<double, SparseHistogram, Scaled>*>(sample), constants);
  };
  return extension;
}

inline std::vector<StatisticParameter> parameters_of(std::initializer_list<NamedDefault> written) {
  std::vector<StatisticParameter> parameters;
  for (const NamedDefault& one : written) parameters.push_back({one.name, one.value});
  return parameters;
}
#endif

}  // namespace poissonity::kernels::inline POISSONITY_ISA

/// The words that a statistic is written in. Their versions for lanes are found by argument type.
namespace poissonity::math::inline POISSONITY_ISA {
using kernels::all, kernels::any, kernels::kUndefined, kernels::mul_add, kernels::narrow, kernels::Reach;
using kernels::is_undefined, kernels::log_gamma, kernels::normal_cdf;
using kernels::select, kernels::sign, kernels::square;
using std::abs, std::exp, std::expm1, std::floor, std::log, std::log1p, std::sqrt;
using std::atan, std::ceil, std::cos, std::erf, std::erfc, std::fabs, std::pow, std::round, std::sin, std::tanh;

// Templates, so that they give way to CUDA's global min and max instead of clashing with them.
template <class = void>
POISSONITY_FN double min(double a, double b) {
  return kernels::min(a, b);
}
template <class = void>
POISSONITY_FN double max(double a, double b) {
  return kernels::max(a, b);
}
}  // namespace poissonity::math::inline POISSONITY_ISA

#define POISSONITY_WITH_ARGUMENTS(Definition, ...) \
  poissonity::kernels::WithArguments<Definition, poissonity::kernels::count_of({__VA_ARGS__})>
#define POISSONITY_JOIN_NOW(a, b, c) a##b##c
#define POISSONITY_JOIN(a, b, c) POISSONITY_JOIN_NOW(a, b, c)

#if defined(__CUDACC__) || defined(POISSONITY_CUDA_SHIM)
#define POISSONITY_STATISTIC(name, Definition, tail_name, ...)                                                    \
  void name##_for_cuda(poissonity::kernels::Extension& extension) {                                               \
    extension.launch = poissonity::kernels::launch_extension<POISSONITY_WITH_ARGUMENTS(Definition, __VA_ARGS__)>; \
  }
#elif defined(POISSONITY_VECTOR)
#define POISSONITY_STATISTIC(name, Definition, tail_name, ...)                                       \
  void POISSONITY_JOIN(name, _for_, POISSONITY_ISA)(poissonity::kernels::Extension & extension) {    \
    extension.lanes[static_cast<int>(poissonity::kernels::InstructionSet::POISSONITY_ISA)] =         \
        poissonity::kernels::evaluate_extension<POISSONITY_WITH_ARGUMENTS(Definition, __VA_ARGS__)>; \
  }
#else
// poissonity_add_statistic() says which other builds of the same file there are.
#if defined(POISSONITY_WITH_X86)
#define POISSONITY_EACH_VECTOR_BUILD(action, name) action(name, avx2) action(name, avx512)
#elif defined(POISSONITY_WITH_NEON)
#define POISSONITY_EACH_VECTOR_BUILD(action, name) action(name, neon)
#else
#define POISSONITY_EACH_VECTOR_BUILD(action, name)
#endif
#if defined(POISSONITY_WITH_CUDA)
#define POISSONITY_EACH_BUILD(action, name) POISSONITY_EACH_VECTOR_BUILD(action, name) action(name, cuda)
#else
#define POISSONITY_EACH_BUILD(action, name) POISSONITY_EACH_VECTOR_BUILD(action, name)
#endif
#define POISSONITY_DECLARE_BUILD(name, build) void name##_for_##build(poissonity::kernels::Extension&);
#define POISSONITY_CALL_BUILD(name, build) name##_for_##build(made);
#define POISSONITY_STATISTIC(name, Definition, tail_name, ...)                                                      \
  POISSONITY_EACH_BUILD(POISSONITY_DECLARE_BUILD, name)                                                             \
  poissonity::Statistic name() {                                                                                    \
    static const poissonity::kernels::Extension extension = [] {                                                    \
      auto made = poissonity::kernels::portable_extension<POISSONITY_WITH_ARGUMENTS(Definition, __VA_ARGS__)>();    \
      POISSONITY_EACH_BUILD(POISSONITY_CALL_BUILD, name)                                                            \
      return made;                                                                                                  \
    }();                                                                                                            \
    return {#name, poissonity::Tail::tail_name, {}, &extension, poissonity::kernels::parameters_of({__VA_ARGS__})}; \
  }
#endif
