// The comparators whose meaning is known: which keys each compares, and which way.
#pragma once

#include <functional>
#include <type_traits>

#include "key_before.hpp"
#include "key_numbers.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET {

// order.hpp defines them.
template <auto Key, auto... More>
struct smallest_first;
template <auto Key, auto... More>
struct largest_first;

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <bool LargestFirst, auto... Keys>
struct by_keys {
    using keys = key_list<directed<Keys, LargestFirst>...>;
    static constexpr enums takes_enums_as = enums::numbers;
};

template <bool LargestFirst>
struct by_value : by_keys<LargestFirst, std::identity{}> {
    // A program may specialise std::less for its enum, and nothing can detect that.
    static constexpr enums takes_enums_as = enums::opaque;
};

// std::less<U> for a U other than T converts its arguments, so its order counts as unknown.
template <class T, class Compare>
struct known_order {};
template <class T, auto Key, auto... More>
struct known_order<T, smallest_first<Key, More...>> : by_keys<false, Key, More...> {};
template <class T, auto Key, auto... More>
struct known_order<T, largest_first<Key, More...>> : by_keys<true, Key, More...> {};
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
concept has_known_order = requires { typename known_order<T, Compare>::keys; };

template <class T, class By>
using key_type = std::remove_cvref_t<std::invoke_result_t<decltype((By::key)), T&>>;

template <class T, class List>
inline constexpr bool reads_all = false;
template <class T, class... By>
    requires(std::is_invocable_v<decltype((By::key)), T&> && ...)
inline constexpr bool reads_all<T, key_list<By...>> = true;

template <class T, class Compare>
concept has_key = reads_all<T, typename known_order<T, Compare>::keys>;

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
