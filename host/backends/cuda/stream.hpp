// One CUDA stream, and the copies to and from its device.
#pragma once

#include "host/backends/cuda/memory.hpp"

namespace poissonity::gpu {

class Stream {
 public:
  /// The device must be the current one.
  explicit Stream(int device) : device_(device) {
    check(cudaStreamCreateWithFlags(&handle_, cudaStreamNonBlocking), "cudaStreamCreate");
  }
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  Stream(Stream&&) = delete;
  Stream& operator=(Stream&&) = delete;
  // A destructor cannot report a failure, and the one that caused it has been reported already.
  ~Stream() { static_cast<void>(cudaStreamDestroy(handle_)); }

  [[nodiscard]] int device() const { return device_; }
  [[nodiscard]] cudaStream_t handle() const { return handle_; }
  void synchronise() const { check(cudaStreamSynchronize(handle_), "cudaStreamSynchronize"); }

  void zero(void* memory, std::size_t bytes) const {
    check(cudaMemsetAsync(memory, 0, bytes, handle_), "cudaMemsetAsync");
  }
  template <class T>
  void to_device(T* to, const T* from, std::size_t count) const {
    check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyHostToDevice, handle_), "cudaMemcpyAsync");
  }
  template <class T>
  void to_host(T* to, const T* from, std::size_t count) const {
    check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyDeviceToHost, handle_), "cudaMemcpyAsync");
  }
  /// Waits for the copy.
  template <class T>
  std::span<T> fetch(PinnedBuffer& room, const T* from, std::size_t count) const {
    T* to = room.reserve<T>(count);
    to_host(to, from, count);
    synchronise();
    return {to, count};
  }

 private:
  int device_;
  cudaStream_t handle_ = nullptr;
};

/// Many small arrays, sent in one copy. The stream must be idle.
class Inputs {
 public:
  /// pack(packer) adds the arrays. It is called again if they did not fit.
  template <class Pack>
  void send(const Stream& stream, Pack pack) {
    for (std::size_t size = kUsualSize;;) {
      char* staged = staged_.reserve(size);
      char* on_device = on_device_.reserve(size);
      Packer packer(staged, on_device, std::min(staged_.size(), on_device_.size()));
      pack(packer);
      if (packer.fits()) return stream.to_device(on_device, staged, packer.size());
      size = packer.size();
    }
  }
  void release(std::size_t above) {
    staged_.release(above);
    on_device_.release(above);
  }

 private:
  static constexpr std::size_t kUsualSize = 1 << 17;
  PinnedBuffer staged_;
  DeviceBuffer on_device_;
};

/// Many small arrays that start as zeros, and come back in one copy.
class Outputs {
 public:
  template <class T>
  struct Array {
    std::size_t offset = 0;
    std::size_t size = 0;
  };

  /// Starts a new layout.
  void clear() { size_ = 0; }
  template <class T>
  Array<T> add(std::size_t size) {
    constexpr std::size_t kAlignment = sizeof(double);
    return {std::exchange(size_, size_ + (size * sizeof(T) + kAlignment - 1) / kAlignment * kAlignment), size};
  }
  /// Ends the layout.
  void allocate(const Stream& stream) {
    host_.reserve(size_);
    stream.zero(device_.reserve(size_), size_);
  }
  template <class T>
  T* on_device(Array<T> array) {
    return static_cast<T*>(static_cast<void*>(device_.reserve(size_) + array.offset));
  }

  void fetch(const Stream& stream) { stream.fetch(host_, device_.reserve(size_), size_); }
  template <class T>
  std::span<const T> fetched(Array<T> array) {
    return {static_cast<const T*>(static_cast<const void*>(host_.reserve(size_) + array.offset)), array.size};
  }
  void release(std::size_t above) {
    host_.release(above);
    device_.release(above);
  }

 private:
  PinnedBuffer host_;
  DeviceBuffer device_;
  std::size_t size_ = 0;
};

}  // namespace poissonity::gpu
