// The comparators whose meaning is known: which key each compares, and which way.
#pragma once

#include <functional>
#include <type_traits>

#include "../../order.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <auto Key, bool LargestFirst>
struct by_key {
    static constexpr auto key = Key;
    static constexpr bool reversed = LargestFirst;
};

template <bool LargestFirst>
using by_value = by_key<std::identity{}, LargestFirst>;

// std::less<U> for another U than T converts, and so is not among them.
template <class T, class Compare>
struct known_order {};
template <class T, auto Key>
struct known_order<T, smallest_first<Key>> : by_key<Key, false> {};
template <class T, auto Key>
struct known_order<T, largest_first<Key>> : by_key<Key, true> {};
template <class T>
struct known_order<T, std::greater<T>> : by_value<false> {};
template <class T>
struct known_order<T, std::greater<>> : by_value<false> {};
template <class T>
struct known_order<T, std::ranges::greater> : by_value<false> {};
template <class T>
struct known_order<T, std::less<T>> : by_value<true> {};
template <class T>
struct known_order<T, std::less<>> : by_value<true> {};
template <class T>
struct known_order<T, std::ranges::less> : by_value<true> {};

template <class T, class Compare>
using key_type =
    std::remove_cvref_t<std::invoke_result_t<decltype((known_order<T, Compare>::key)), T&>>;

template <class T, class Compare>
concept has_known_order = requires { known_order<T, Compare>::reversed; };

template <class T, class Compare>
concept has_key = requires { typename key_type<T, Compare>; };

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
