// Checked CUDA calls, and the memory of one stream.
#pragma once

#include <cuda_runtime_api.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <span>
#include <utility>

#include "host/support/text.hpp"

namespace poissonity::gpu {

/// The one CUDA error that a smaller batch can cure.
class OutOfMemory : public BackendError {
 public:
  using BackendError::BackendError;
};

inline void check(int status, std::string_view call) {
  const auto error = static_cast<cudaError_t>(status);
  if (error == cudaSuccess) return;
  const std::string message = text("CUDA failed in {}: {}", call, cudaGetErrorString(error));
  if (error != cudaErrorMemoryAllocation) throw BackendError(message);
  // Unless it is read, the error would be reported again by the next call.
  if (const cudaError_t last = cudaGetLastError(); last != cudaSuccess && last != error) throw BackendError(message);
  throw OutOfMemory(message);
}

/// Device memory, or page-locked host memory, that grows on demand and then forgets its contents. It doubles, since
/// every allocation stalls all streams.
template <bool kOnDevice>
class Buffer {
 public:
  Buffer() = default;
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  Buffer(Buffer&&) = delete;
  Buffer& operator=(Buffer&&) = delete;
  // A destructor cannot report a failure, and the one that caused it has been reported already.
  ~Buffer() { static_cast<void>(free()); }

  template <class T = char>
  T* reserve(std::size_t count) {
    if (count * sizeof(T) > size_) {
      const std::size_t size = std::max(count * sizeof(T), std::min(2 * size_, kMostDoubledBytes));
      release(0);
      void* memory = nullptr;
      check(kOnDevice ? cudaMalloc(&memory, size) : cudaMallocHost(&memory, size),
            kOnDevice ? "cudaMalloc" : "cudaMallocHost");
      memory_ = memory;
      size_ = size;
    }
    return static_cast<T*>(memory_);
  }
  [[nodiscard]] std::size_t size() const { return size_; }
  /// Frees it if it holds more than so many bytes.
  void release(std::size_t above) {
    if (size_ > above) check(free(), "cudaFree");
  }

 private:
  static constexpr std::size_t kMostDoubledBytes = std::size_t{256} << 20U;

  cudaError_t free() {
    size_ = 0;
    void* memory = std::exchange(memory_, nullptr);
    if (memory == nullptr) return cudaSuccess;
    return kOnDevice ? cudaFree(memory) : cudaFreeHost(memory);
  }

  void* memory_ = nullptr;
  std::size_t size_ = 0;
};

using DeviceBuffer = Buffer<true>;
using PinnedBuffer = Buffer<false>;

/// Lays many small arrays out in one buffer, so that a batch needs one copy. Past its capacity it only measures.
class Packer {
 public:
  Packer(char* host, char* device, std::size_t capacity) : host_(host), device_(device), capacity_(capacity) {}

  /// Where the array will be on the device.
  template <class T>
  const T* add(std::span<const T> array) {
    if (array.empty()) return nullptr;
    const std::size_t offset =
        std::exchange(size_, size_ + (array.size_bytes() + kAlignment - 1) / kAlignment * kAlignment);
    if (!fits()) return nullptr;
    std::memcpy(host_ + offset, array.data(), array.size_bytes());
#if __has_builtin(__builtin_clear_padding)
    // Stale bytes between fields would otherwise travel to the device.
    for (T& element : std::span(static_cast<T*>(static_cast<void*>(host_ + offset)), array.size()))
      __builtin_clear_padding(&element);
#endif
    std::memset(host_ + offset + array.size_bytes(), 0, size_ - offset - array.size_bytes());
    return static_cast<const T*>(static_cast<const void*>(device_ + offset));
  }

  /// The same for an array that outlives the packer. Sample ranges that share it share one copy.
  template <class T>
  const T* share(const T* array, int count) {
    if (count == 0) return nullptr;
    const auto [entry, is_new] = shared_.try_emplace(array);
    if (is_new) entry->second = add(std::span(array, static_cast<std::size_t>(count)));
    return static_cast<const T*>(entry->second);
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool fits() const { return size_ <= capacity_; }

 private:
  static constexpr std::size_t kAlignment = 16;
  char* host_;
  char* device_;
  std::size_t capacity_;
  std::size_t size_ = 0;
  std::map<const void*, const void*> shared_;
};

}  // namespace poissonity::gpu
