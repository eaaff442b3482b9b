// The built-in statistics as the kernels of evaluate.cuh take them.
#pragma once

#include "kernels/cuda/evaluate.cuh"
#include "kernels/statistics/battery.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

template <unsigned kClasses>
struct BuiltIn {
  template <class Sample>
  __device__ __forceinline__ static double evaluate(const Sample& sample, const Column& column) {
    return built_in_statistic<kClasses>(sample, column);
  }
};

struct Light : BuiltIn<bit_of(KernelClass::light)> {};
struct Heavy : BuiltIn<bit_of(KernelClass::heavy)> {};
struct Fitting : BuiltIn<bit_of(KernelClass::fitting)> {};
struct Every : BuiltIn<kEveryClass> {};

/// In ordinary.cu and sparse.cu.
EvaluationKernel ordinary_kernel(bool scanned);
EvaluationKernel sparse_kernel();

}  // namespace poissonity::kernels::inline POISSONITY_ISA
