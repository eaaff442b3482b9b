// The PTX inside the fat binary that nvcc puts in an object file.
#pragma once

#include <string>

namespace ptx {

/// Takes what nvcc passes to __cudaRegisterFatBinary. Throws if it holds no PTX.
std::string source_in(const void* wrapper);

}  // namespace ptx
