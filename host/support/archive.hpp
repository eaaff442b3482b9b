// Little-endian binary encoding, for checkpoints and MPI messages. A type takes part by having
//   template <class Archive> void fields(Archive& archive) { archive(a, b, c); }
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "poissonity/errors.hpp"

namespace poissonity {

static_assert(std::endian::native == std::endian::little, "numbers are stored as this machine holds them");

template <class T>
concept Plain = std::is_arithmetic_v<T> || std::is_enum_v<T>;

class Writer {
 public:
  template <class... Values>
  void operator()(const Values&... values) {
    (put(values), ...);
  }
  [[nodiscard]] std::string take() { return std::exchange(bytes_, {}); }

 private:
  void append(const void* data, std::size_t size) {
    if (size > 0) bytes_.append(static_cast<const char*>(data), size);
  }

  void put(std::monostate /*nothing*/) {}
  template <class T>
  void put(const std::optional<T>& value) {
    put(value.has_value());
    if (value) put(*value);
  }
  /// It must not be null.
  template <class T>
  void put(const std::shared_ptr<const T>& value) {
    put(*value);
  }
  template <class... Types>
  void put(const std::variant<Types...>& value) {
    put(static_cast<std::uint8_t>(value.index()));
    std::visit([this](const auto& held) { this->put(held); }, value);
  }
  template <Plain T, std::size_t kSize>
  void put(const std::array<T, kSize>& values) {
    append(values.data(), sizeof values);
  }

  template <class T>
  void put(const T& value) {
    if constexpr (Plain<T>) {
      append(&value, sizeof value);
    } else if constexpr (requires { typename T::value_type; }) {
      put(static_cast<std::uint64_t>(value.size()));
      if constexpr (Plain<typename T::value_type>) {
        append(value.data(), value.size() * sizeof(typename T::value_type));
      } else {
        for (const auto& element : value) put(element);
      }
    } else {
      const_cast<T&>(value).fields(*this);  // one list of fields serves reading and writing
    }
  }

  std::string bytes_;
};

/// Throws InputError if the bytes end early.
class Reader {
 public:
  explicit Reader(std::string_view bytes) : bytes_(bytes) {}

  template <class... Values>
  void operator()(Values&... values) {
    (get(values), ...);
  }
  [[nodiscard]] bool finished() const { return bytes_.empty(); }

 private:
  void require(std::uint64_t count, std::size_t size) const {
    if (count > bytes_.size() / size) throw InputError("its contents end early");
  }

  void extract(void* data, std::size_t size) {
    require(size, 1);
    if (size > 0) std::memcpy(data, bytes_.data(), size);
    bytes_.remove_prefix(size);
  }

  void get(std::monostate& /*nothing*/) {}
  template <class T>
  void get(std::optional<T>& value) {
    bool is_set = false;
    get(is_set);
    value.reset();
    if (is_set) get(value.emplace());
  }
  template <class T>
  void get(std::shared_ptr<const T>& value) {
    T held;
    get(held);
    value = std::make_shared<const T>(std::move(held));
  }
  template <class... Types>
  void get(std::variant<Types...>& value) {
    std::uint8_t index = 0;
    get(index);
    if (index >= sizeof...(Types)) throw InputError("it holds a value of an unknown kind");
    int position = 0;
    ((position++ == index ? get(value.template emplace<Types>()) : void()), ...);
  }
  template <Plain T, std::size_t kSize>
  void get(std::array<T, kSize>& values) {
    extract(values.data(), sizeof values);
  }

  template <class T>
  void get(T& value) {
    if constexpr (std::is_same_v<T, bool>) {
      std::uint8_t byte = 0;
      get(byte);
      value = byte != 0;
    } else if constexpr (Plain<T>) {
      extract(&value, sizeof value);
    } else if constexpr (requires { typename T::value_type; }) {
      using Element = typename T::value_type;
      std::uint64_t count = 0;
      get(count);
      require(count, Plain<Element> ? sizeof(Element) : 1);
      value.clear();
      if constexpr (Plain<Element>) {
        value.resize(count);
        extract(value.data(), count * sizeof(Element));
      } else {
        while (count-- > 0) get(value.emplace_back());
      }
    } else {
      value.fields(*this);
    }
  }

  std::string_view bytes_;
};

}  // namespace poissonity
