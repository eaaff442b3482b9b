// The product's own .cu files and the kernels of the tests, compiled for the CPU.
#include "tests/shim/shim.hpp"
// NOLINTBEGIN(bugprone-suspicious-include)
#include "kernels/cuda/count.cu"
#include "kernels/cuda/draw.cu"
#include "kernels/cuda/families.cu"
#include "kernels/cuda/ordinary.cu"
#include "kernels/cuda/rank.cu"
#include "kernels/cuda/rows.cu"
#include "kernels/cuda/select.cu"
#include "kernels/cuda/sort.cu"
#include "kernels/cuda/sparse.cu"
#include "kernels/cuda/statistics.cu"
#include "tests/shim/faulty_kernels.cu"
#include "tests/unit/own_statistic.cpp"
// NOLINTEND(bugprone-suspicious-include)
