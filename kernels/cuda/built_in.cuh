// The built-in statistics as the kernels of evaluate.cuh take them.
#pragma once

#include "kernels/cuda/evaluate_sparse.cuh"
#include "kernels/statistics/battery.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

template <unsigned kClasses>
struct BuiltIn {
  template <class Sample, class Put>
  __device__ __forceinline__ static void evaluate(const Sample& sample, const Column* run, Put put) {
    evaluate_run<kClasses>(sample, run, put);
  }
};

struct Light : BuiltIn<bit_of(KernelClass::light)> {};
struct Heavy : BuiltIn<bit_of(KernelClass::heavy)> {};
struct Fitting : BuiltIn<bit_of(KernelClass::fitting)> {};
struct Every : BuiltIn<kEveryClass> {};

/// In ordinary.cu and sparse.cu.
DenseKernel ordinary_kernel(bool scanned);
SparseKernel sparse_kernel();

}  // namespace poissonity::kernels::inline POISSONITY_ISA
