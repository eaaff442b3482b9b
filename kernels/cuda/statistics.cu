// The kernels of the built-in statistics.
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

/// Eight blocks of 128 threads are half of what an sm_80 or sm_90 multiprocessor holds, at 64 registers each.
constexpr int kHalfOccupancy = 8;

}  // namespace poissonity::kernels::inline POISSONITY_ISA

namespace poissonity::kernels::cuda {

int launch_statistics(KernelClass kernel, const Launch& launch) {
  EvaluationKernel in_shared =
      launch.swept ? evaluate_in_shared<Light, true, kHalfOccupancy> : evaluate_in_shared<Light, false, 1>;
  if (kernel == KernelClass::heavy) in_shared = evaluate_in_shared<Heavy, false, 1>;
  if (kernel == KernelClass::fitting) in_shared = evaluate_in_shared<Fitting, false, 1>;
  return launch_evaluation(in_shared, evaluate_sparse<Every>, launch);
}

int probe_kernels() {
  cudaFuncAttributes attributes{};
  const EvaluationKernel kernel = evaluate_in_shared<Light, true, kHalfOccupancy>;
  return cudaFuncGetAttributes(&attributes, reinterpret_cast<const void*>(kernel));
}

}  // namespace poissonity::kernels::cuda
