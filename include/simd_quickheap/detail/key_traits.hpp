// Which orders have a key with a rank, how to read it, and what a comparison costs.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <type_traits>
#include <utility>

#include "../order.hpp"
#include "compiler.hpp"
#include "memory.hpp"
#include "rank.hpp"
#include "read_key.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <auto Key, bool LargestFirst>
struct by_key {
    static constexpr auto key = Key;
    static constexpr bool reversed = LargestFirst;
};

template <bool LargestFirst>
using by_value = by_key<std::identity{}, LargestFirst>;

// The comparators whose meaning is known. std::less<U> for another U than T converts, and is not.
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

template <class T, class Compare>
concept ranked = has_rank<key_type<T, Compare>>;

// An element of lower rank pops earlier, whichever way the order points.
template <class T, class Compare>
    requires ranked<T, Compare>
struct key_traits {
    using order = known_order<T, Compare>;
    using key_ranking = ranking<key_type<T, Compare>>;
    using rank_type = typename key_ranking::type;
    using lanes = typename key_ranking::lanes;
    static constexpr bool reversed = order::reversed;
    static constexpr bool exact = key_ranking::exact;

    // Whether the key is a fixed part of the element's own bytes, which vectors can load.
    static constexpr bool in_place = [] {
        using key = std::remove_const_t<decltype(order::key)>;
        if constexpr (!plain<T> || std::is_void_v<lanes>) {
            return false;
        } else if constexpr (std::is_member_object_pointer_v<key>) {
            return read_as_bytes<key> && requires(T& element) { element.*order::key; };
        } else {
            return std::is_same_v<key, std::identity>;
        }
    }();

    SIMD_QUICKHEAP_INLINE static decltype(auto) key(T& element) {
        return detail::read_key<order::key>(element);
    }

    SIMD_QUICKHEAP_INLINE static rank_type rank(T& element) {
        const rank_type ascending = key_ranking::of(key(element));
        return reversed ? ~ascending : ascending;
    }

    SIMD_QUICKHEAP_INLINE static auto minor_rank(T& element) {
        const auto ascending = key_ranking::minor_of(key(element));
        return reversed ? ~ascending : ascending;
    }

    // The language has no constant for a member pointer's offset, but this folds into one.
    SIMD_QUICKHEAP_INLINE static std::size_t offset(T& element) noexcept
        requires in_place
    {
        if constexpr (read_as_bytes<std::remove_const_t<decltype(order::key)>>) {
            return detail::length(reinterpret_cast<const unsigned char*>(std::addressof(element)),
                                  detail::member_bytes<order::key>(element));
        } else {
            return 0;
        }
    }
};

template <class T, class Compare>
concept compares =
    requires(Compare& compare, T& element) { static_cast<bool>(compare(element, element)); };

// Whether a pops strictly before b.
template <class T, class Compare>
SIMD_QUICKHEAP_INLINE bool before([[maybe_unused]] Compare& compare, T& a, T& b) {
    if constexpr (ranked<T, Compare>) {
        using keys = key_traits<T, Compare>;
        if constexpr (!keys::exact) {
            // The pair's own operator< would branch.
            const auto x = keys::rank(a);
            const auto y = keys::rank(b);
            return (x < y) | ((x == y) & (keys::minor_rank(a) < keys::minor_rank(b)));
        } else if constexpr (!holds_number<key_type<T, Compare>>) {
            return keys::rank(a) < keys::rank(b);
        } else {
            return compare(b, a);
        }
    } else if constexpr (compares<T, Compare>) {
        return static_cast<bool>(compare(b, a));
    } else {
        return false;  // diagnostics.hpp has reported it; a second error would bury the first
    }
}

// A guess from the types alone. It picks between more comparisons without branches and the fewest
// possible, and never changes a result. Pointers, views and comparators with state lead elsewhere
// in memory.
template <class T, class Compare>
concept cheap_to_compare =
    plain<T> && !std::is_pointer_v<T> &&
    (ranked<T, Compare> || (std::is_empty_v<Compare> && !requires(T& view) { view.begin(); }));

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
