// What lets one piece of source serve CUDA threads, vector lanes and plain C++.
#pragma once

// A POISSONITY_FN is inlined into its caller. A POISSONITY_OUTLINED function is not, and inlines all that it
// calls: a loop's accumulators stay in registers only if its body is inlined.
#if defined(__CUDACC__)
#define POISSONITY_FN __host__ __device__ __forceinline__
#define POISSONITY_OUTLINED __host__ __device__ __noinline__ inline
#elif defined(POISSONITY_VECTOR)
#define POISSONITY_FN inline __attribute__((always_inline))
#define POISSONITY_OUTLINED inline __attribute__((noinline, flatten))
#else
#define POISSONITY_FN inline
#define POISSONITY_OUTLINED inline __attribute__((noinline))
#endif

#if defined(__CUDA_ARCH__)
#define POISSONITY_UNROLL _Pragma("unroll")
#define POISSONITY_ROLLED _Pragma("unroll 1")
#elif defined(__CUDACC__)
#define POISSONITY_UNROLL
#define POISSONITY_ROLLED
#else
#define POISSONITY_UNROLL _Pragma("GCC unroll 16")
#define POISSONITY_ROLLED
#endif

// Kernel code is compiled once per instruction set, each time into a namespace of its own.
// Otherwise the linker could keep the AVX-512 copy of a function for a machine without it.
#ifndef POISSONITY_ISA
#if defined(__CUDACC__)
#define POISSONITY_ISA cuda_threads
#else
#define POISSONITY_ISA portable
#endif
#endif
