// Compares elements by several keys in turn, each in its own direction.
#pragma once

#include <functional>
#include <type_traits>

#include "../base/compiler.hpp"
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

// Stands for std::invoke, whose body g++ 11 would instantiate, with an argument-dependent lookup.
template <class By, class Element>
std::invoke_result_t<decltype((By::key)), Element&> declared_key(Element&);

template <class By, class A, class B>
concept has_less =
    requires(A& a, B& b) { detail::declared_key<By>(a) < detail::declared_key<By>(b); };

// Each key but the last is compared in both directions, to detect a tie.
template <class A, class B, class By, class... More>
constexpr bool has_keys_less() noexcept {
    if constexpr (sizeof...(More) != 0) {
        return has_less<By, A, B> && has_less<By, B, A> && has_keys_less<A, B, More...>();
    } else {
        return By::reversed ? has_less<By, B, A> : has_less<By, A, B>;
    }
}

// Copied keys get names, so that operator< receives lvalues, as it would for the members
// themselves.
template <auto Key, class A, class B>
SIMD_QUICKHEAP_INLINE constexpr bool key_less(A& a, B& b) {
    if constexpr (read_as_bytes<decltype(Key)>) {
        auto first = detail::read_key<Key>(a);
        auto second = detail::read_key<Key>(b);
        return static_cast<bool>(first < second);
    } else {
        return static_cast<bool>(std::invoke(key_object<Key>, a) < std::invoke(key_object<Key>, b));
    }
}

template <class By, class... More, class A, class B>
SIMD_QUICKHEAP_INLINE constexpr bool keys_less(A& a, B& b) {
    if constexpr (sizeof...(More) != 0) {
        return detail::keys_less<By>(a, b) ||
               (!detail::keys_less<By>(b, a) && detail::keys_less<More...>(a, b));
    } else if constexpr (By::reversed) {
        return detail::key_less<By::key>(b, a);
    } else {
        return detail::key_less<By::key>(a, b);
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
