// Compares elements by several keys in turn, each in its own direction.
#pragma once

#include <cstddef>
#include <functional>
#include <tuple>
#include <type_traits>
#include <utility>

#include "../base/compiler.hpp"
#include "key_numbers.hpp"
#include "nan.hpp"
#include "read_key.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <auto Key>
struct reversed_key {};

// Separates a key from its direction. Under nvcc, the type of a class-type key is a reference.
template <auto Key, bool Reversed = false, class = std::remove_cvref_t<decltype(Key)>>
struct directed {
    static constexpr auto key = Key;
    static constexpr bool reversed = Reversed;
};

// Repeats the members instead of deriving: in a unity build, g++ would warn of a base from an
// anonymous namespace.
template <auto Key, bool Reversed, auto Inner>
struct directed<Key, Reversed, reversed_key<Inner>> {
    static constexpr auto key = directed<Inner>::key;
    static constexpr bool reversed = directed<Inner, !Reversed>::reversed;
};

// A list of `directed` keys. For each, the smallest value pops first unless the key is reversed.
template <class... By>
struct key_list {};

// Stands for std::invoke, whose body g++ 11 would instantiate, with an argument-dependent lookup.
template <class By, class Element>
std::invoke_result_t<decltype((By::key)), Element&> declared_key(Element&);

template <class By, class A, class B>
concept has_less =
    requires(A& a, B& b) { detail::declared_key<By>(a) < detail::declared_key<By>(b); };

// Each key but the last is compared in both directions, to detect a tie.
template <class A, class B, class By, class... More>
constexpr bool has_keys_before() noexcept {
    if constexpr (sizeof...(More) != 0) {
        return has_less<By, A, B> && has_less<By, B, A> && has_keys_before<A, B, More...>();
    } else {
        return By::reversed ? has_less<By, B, A> : has_less<By, A, B>;
    }
}

// Whether two keys are made of the same count of numbers, with a float among them.
template <class X, class Y>
concept may_hold_nan =
    (holds_float<X> || holds_float<Y>) && numbers_in<X> != 0 && numbers_in<X> == numbers_in<Y>;

// Compares two such keys number by number: negative if x pops first, positive if y does, and 0 for
// a tie. In a pair or a tuple, it starts at the member `From`.
template <bool Reversed, std::size_t From = 0, class X, class Y>
SIMD_QUICKHEAP_INLINE constexpr int compare_numbers(const X& x, const Y& y) {
    if constexpr (holds_number<X>) {
        const bool x_is_nan = detail::is_nan(number_in<X>::get(x));
        const bool y_is_nan = detail::is_nan(number_in<Y>::get(y));
        if (x_is_nan || y_is_nan) [[unlikely]] {
            return int{x_is_nan} - int{y_is_nan};
        }
        if (Reversed ? y < x : x < y) return -1;
        return int{Reversed ? x < y : y < x};
    } else if constexpr (requires { x.size(); }) {
        int order = 0;
        for (std::size_t i = 0; order == 0 && i != x.size(); ++i)
            order = detail::compare_numbers<Reversed>(x[i], y[i]);
        return order;
    } else if constexpr (From == std::tuple_size_v<X>) {
        return 0;
    } else {
        const int order = detail::compare_numbers<Reversed>(std::get<From>(x), std::get<From>(y));
        return order != 0 ? order : detail::compare_numbers<Reversed, From + 1>(x, y);
    }
}

// Whether the key x pops strictly before the key y.
template <bool Reversed, class X, class Y>
SIMD_QUICKHEAP_INLINE constexpr bool key_before(X&& x, Y&& y) {
    using first = std::remove_cvref_t<X>;
    using second = std::remove_cvref_t<Y>;
    if constexpr (std::is_floating_point_v<first> && std::is_same_v<first, second>) {
        return detail::number_before<Reversed>(x, y);
    } else if constexpr (may_hold_nan<first, second>) {
        return detail::compare_numbers<Reversed>(x, y) < 0;
    } else if constexpr (Reversed) {
        return static_cast<bool>(std::forward<Y>(y) < std::forward<X>(x));
    } else {
        return static_cast<bool>(std::forward<X>(x) < std::forward<Y>(y));
    }
}

// Whether the element a pops strictly before the element b.
template <class By, class... More, class A, class B>
SIMD_QUICKHEAP_INLINE constexpr bool keys_before(key_list<By, More...> /*keys*/, A& a, B& b) {
    if constexpr (sizeof...(More) != 0) {
        return detail::keys_before(key_list<By>(), a, b) ||
               (!detail::keys_before(key_list<By>(), b, a) &&
                detail::keys_before(key_list<More...>(), a, b));
    } else if constexpr (read_as_bytes<std::remove_const_t<decltype(By::key)>>) {
        // Copied keys get names, so that operator< receives lvalues, as it would for the members
        // themselves.
        auto first = detail::read_key<By::key>(a);
        auto second = detail::read_key<By::key>(b);
        return detail::key_before<By::reversed>(first, second);
    } else {
        return detail::key_before<By::reversed>(std::invoke(key_object<By::key>, a),
                                                std::invoke(key_object<By::key>, b));
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
