// Memory for vector code, which pays twice for an access that straddles two cache lines.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>

namespace poissonity {

/// Zeros, on a cache line's boundary. Pages that are never touched cost nothing.
template <class T>
class AlignedBuffer {
 public:
  /// What it held is lost if it must grow.
  T* reserve(std::size_t size) {
    if (size <= size_) return start_;
    constexpr std::size_t kLine = 64;
    std::size_t bytes = size * sizeof(T) + kLine;
    size_ = 0;
    memory_.reset();
    memory_.reset(std::calloc(bytes, 1));
    void* start = memory_.get();
    if (start == nullptr) throw std::bad_alloc();
    size_ = size;
    start_ = static_cast<T*>(std::align(kLine, size * sizeof(T), start, bytes));
    return start_;
  }

 private:
  std::unique_ptr<void, void (*)(void*)> memory_{nullptr, std::free};
  T* start_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace poissonity
