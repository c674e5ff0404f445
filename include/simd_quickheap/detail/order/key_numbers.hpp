// The numbers of a key, however it nests them in pairs, tuples and arrays.
#pragma once

#include <array>
#include <cstddef>
#include <initializer_list>
#include <tuple>
#include <type_traits>
#include <utility>

#include "../base/compiler.hpp"
#include "rank.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// How many numbers the key holds, or 0 if it also holds anything else.
template <class Key>
inline constexpr std::size_t numbers_in = holds_number<Key> ? 1 : 0;

constexpr std::size_t sum_unless_any_zero(std::initializer_list<std::size_t> counts) noexcept {
    std::size_t sum = 0;
    for (const std::size_t count : counts) {
        if (count == 0) return 0;
        sum += count;
    }
    return sum;
}

template <class... Members>
inline constexpr std::size_t numbers_in<std::tuple<Members...>> =
    sum_unless_any_zero({numbers_in<std::remove_cvref_t<Members>>...});

template <class First, class Second>
inline constexpr std::size_t numbers_in<std::pair<First, Second>> =
    numbers_in<std::tuple<First, Second>>;

template <class Member, std::size_t Size>
inline constexpr std::size_t numbers_in<std::array<Member, Size>> =
    Size * numbers_in<std::remove_cv_t<Member>>;

// The object that holds the key's number `Index`, counting from its member `From`.
template <std::size_t Index, std::size_t From = 0, class Key>
SIMD_QUICKHEAP_INLINE const auto& nth_number(const Key& key) noexcept {
    if constexpr (holds_number<std::remove_cv_t<Key>>) {
        return key;
    } else {
        using member = std::remove_cvref_t<std::tuple_element_t<From, Key>>;
        if constexpr (Index < numbers_in<member>) {
            return detail::nth_number<Index>(std::get<From>(key));
        } else {
            return detail::nth_number<Index - numbers_in<member>, From + 1>(key);
        }
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
