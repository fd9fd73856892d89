#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

// The checks in each release's api.cpp. They fail if a name is removed or changed. They pass if a field, an
// enumerator or a defaulted argument is appended, or if an overload leaves the old calls unambiguous.

namespace released {

/// Converts to T alone, so that a change from double to int is not hidden by an implicit conversion.
template <class T>
struct Exactly {
  template <class U, std::enable_if_t<std::is_same_v<T, U>, int> = 0>
  operator U() const;
};

/// An argument for a parameter of type T.
template <class T>
std::conditional_t<std::is_arithmetic_v<T>, Exactly<T>, T> arg();

/// An initialiser for a field of type T.
template <class T>
std::conditional_t<std::is_scalar_v<T>, Exactly<T>, T> initialiser();

template <class Struct, class... Fields>
auto initialise(int) -> decltype(Struct{initialiser<Fields>()...}, std::true_type());
template <class Struct, class... Fields>
std::false_type initialise(...);

/// Offsets miss a field that is inserted into padding, but it takes the next field's initialiser.
template <class Struct, class... Fields>
constexpr bool is_aggregate_of = std::is_aggregate_v<Struct> && decltype(initialise<Struct, Fields...>(0))();

template <class T>
constexpr bool is_copyable = std::is_copy_constructible_v<T> && std::is_copy_assignable_v<T>;

template <class Field>
constexpr std::size_t aligned(std::size_t offset) {
  return (offset + alignof(Field) - 1) / alignof(Field) * alignof(Field);
}

}  // namespace released

#define ALIAS(name, ...) static_assert(std::is_same_v<name, __VA_ARGS__>, #name " has changed")

#define ENUMERATOR(name, value) static_assert(static_cast<long>(name) == (value), #name " has another value")

#define FIELD(Struct, name, ...) \
  static_assert(std::is_same_v<decltype(Struct::name), __VA_ARGS__>, #Struct "::" #name " has another type")

// A derived struct may start inside the tail padding of its base, so the base's size is only an upper bound.
#define FIRST_FIELD(Struct, base_size, name, ...)                                     \
  FIELD(Struct, name, __VA_ARGS__);                                                   \
  static_assert(offsetof(Struct, name) <= aligned<decltype(Struct::name)>(base_size), \
                #Struct "::" #name " is no longer the first field")

#define NEXT_FIELD(Struct, previous, name, ...)                                                             \
  FIELD(Struct, name, __VA_ARGS__);                                                                         \
  static_assert(offsetof(Struct, name) ==                                                                   \
                    aligned<decltype(Struct::name)>(offsetof(Struct, previous) + sizeof(Struct::previous)), \
                #Struct "::" #name " no longer follows " #previous)

#define RETURNS(call, ...) static_assert(std::is_same_v<decltype(call), __VA_ARGS__>, "another return type")
