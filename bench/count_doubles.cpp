// Runs one GPU thread's work on the CPU, for kernel_report.py, which makes each double-precision instruction
// of this program count itself: divisions and roots in register r14, and the others in r15.
#include <cstdio>
#include <cstdlib>
#include <initializer_list>

#define POISSONITY_CUDA_THREADS
#include "kernels/random/sweep.hpp"
#include "kernels/sample/streamed_sample.hpp"
#include "kernels/statistics/battery.hpp"

namespace poissonity::kernels {
namespace {

/// In whole numbers, as a thread's histogram is.
struct Histogram {
  int counts[128] = {};
  int size = 0;

  [[nodiscard]] int rows() const { return size; }
  [[nodiscard]] static double value(int row) { return row; }
  [[nodiscard]] double count(int row) const { return counts[row]; }
  int next_count(int x, int& /*row*/) const { return counts[x]; }
  void add_words(int x, int amount, bool /*wanted*/) {
    counts[x] += amount;
    if (amount > 0 && x >= size) size = x + 1;
  }
};

[[gnu::noinline]] double kirui_battery(std::uint64_t item, double mean) {
  static constexpr double kLaplace[] = {0.36787944117144233, 1.5819767068693265};
  Histogram histogram;
  sweep_poisson(Stream<double>({}, {}, item), mean, 50, true, histogram);
  StreamedSample<Histogram, double> sample(Counts<double, Histogram>(histogram, 50));
  sample.fit();
  double sum = 0;
  using Id = StatisticId;
  for (volatile Id id :
       {Id::ks, Id::cvm, Id::anderson_darling, Id::klar_l1, Id::integrated_df, Id::weight_l1_fitted,
        Id::weight_l1_empirical, Id::weight_l1_laplace, Id::weight_l2_fitted, Id::weight_l2_empirical,
        Id::weight_l2_laplace, Id::weight_sup_fitted, Id::weight_sup_empirical, Id::weight_sup_laplace}) {
    sum += built_in_statistic<bit_of(KernelClass::light)>(sample, {id, 0, 1, 0, kLaplace});
  }
  return sum;
}

}  // namespace
}  // namespace poissonity::kernels

int main(int /*argc*/, char** argv) {
  constexpr long kSamples = 20'000;
  const double mean = std::strtod(argv[1], nullptr);
  long divisions = 0;
  long others = 0;
  volatile double result = 0;
  asm volatile("xor %r14, %r14; xor %r15, %r15");
  for (long item = 0; item < kSamples; ++item)
    result = poissonity::kernels::kirui_battery(static_cast<std::uint64_t>(item), mean);
  asm volatile("mov %%r14, %0; mov %%r15, %1" : "=r"(divisions), "=r"(others) : "x"(+result));
  std::printf("%ld %ld\n", others / kSamples, divisions / kSamples);
  std::exit(0);  // NOLINT(concurrency-mt-unsafe): the caller's r14 and r15 are gone, so there is no returning to it
}
