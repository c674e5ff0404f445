// Compares elements, two at a time or along a range, and guesses what a comparison costs.
#pragma once

#include "../base/failure.hpp"
#include "key_traits.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare>
concept compares =
    requires(Compare& compare, T& element) { static_cast<bool>(compare(element, element)); };

// Compares all sort keys of two elements without a branch. A tuple's own operator< would branch for
// each field.
template <class Keys, std::size_t Level = 0, class T>
SIMD_QUICKHEAP_INLINE bool has_lower_sort_keys(T& a, T& b) {
    const auto x = Keys::template sort_key<Level>(a);
    const auto y = Keys::template sort_key<Level>(b);
    if constexpr (Level + 1 == Keys::levels) {
        return x < y;
    } else if constexpr (Level + 2 == Keys::levels) {
        return pair_less(x, from_zero(Keys::template sort_key<Level + 1>(a)), y,
                         from_zero(Keys::template sort_key<Level + 1>(b)));
    } else {
        return (x < y) | ((x == y) & detail::has_lower_sort_keys<Keys, Level + 1>(a, b));
    }
}

// Whether a pops strictly before b. `Known` may name an element for which has_nan_key() is false.
template <not_nan Known = not_nan::neither, class T, class Compare>
SIMD_QUICKHEAP_INLINE bool before([[maybe_unused]] Compare& compare, T& a, T& b) {
    using keys = key_traits<T, Compare>;
    if constexpr (!compares<T, Compare>) {
        return false;  // diagnostics.hpp has reported it; a second error would bury the first
    } else if constexpr (keys::reach == sort_key_reach::none) {
        return static_cast<bool>(compare(b, a));
    } else if constexpr (keys::one_number) {
        return detail::number_before<keys::template nth<0>::reversed, Known>(keys::number(a),
                                                                             keys::number(b));
    } else if constexpr (keys::is_numeric) {
        return detail::has_lower_sort_keys<keys>(a, b);
    } else {
        // Texts often start alike, and memcmp reads past that as fast as a sort key is made.
        if constexpr (keys::starts_with_number) {
            const auto x = keys::sort_key(a);
            const auto y = keys::sort_key(b);
            if (x != y) return x < y;
        }
        // Not by Compare: std::less knows nothing of NaN.
        return detail::keys_before(typename known_order<T, Compare>::keys(), a, b);
    }
}

template <class T>
concept pointer_like = std::is_pointer_v<T> || requires(T& smart) {
    typename T::element_type;
    smart.get();
};

template <class T>
concept range_like = requires(T& view) { view.begin(); };

// Whether the order is known to compare strings or other ranges.
template <class T, class Compare>
inline constexpr bool compares_ranges = range_like<T>;
template <class T, class Compare>
    requires has_key<T, Compare>
inline constexpr bool compares_ranges<T, Compare> = []<class... By>(key_list<By...>) {
    return (range_like<key_type<T, By>> || ...);
}(typename known_order<T, Compare>::keys());

// A guess from the types alone, which never changes a result. If comparisons are cheap, the kernels
// spend more of them to avoid branches; otherwise they use as few as possible. Pointers, views and
// comparators with state count as costly, since they read other memory.
template <class T, class Compare>
concept cheap_to_compare = plain<T> && !std::is_pointer_v<T> &&
                           (key_traits<T, Compare>::starts_with_number ||
                            (std::is_empty_v<Compare> && !key_traits<T, Compare>::ends_with_text &&
                             !compares_ranges<T, Compare>));

// Whether the range is in pop order. Reads from the end, since a range often starts with a stretch
// that was sorted earlier.
template <class T, class Compare>
SIMD_QUICKHEAP_NOINLINE bool ascends(Compare& compare, T* first, T* at) {
    // Random input fails in its first group, which is a branch that can be predicted.
    constexpr std::ptrdiff_t group = cheap_to_compare<T, Compare> ? 4 : 1;
    // Unless the range ends with a NaN, any NaN is out of order, and may count as a descent.
    const bool ends_with_nan = at != first && key_traits<T, Compare>::has_nan_key(at[-1]);
    for (; !ends_with_nan && at - first > group; at -= group) {
        unsigned descents = 0;
        SIMD_QUICKHEAP_UNROLL
        for (std::ptrdiff_t i = 1; i <= group; ++i) {
            descents += detail::before<not_nan::first>(compare, at[-i], at[-i - 1]);
        }
        if (opaque(descents) != 0) return false;
    }
    for (; at - first > 1; --at) {
        if (detail::before(compare, at[-1], at[-2])) return false;
    }
    return true;
}

// The element that pops first.
template <class T, class Compare>
SIMD_QUICKHEAP_NOINLINE T* earliest(Compare& compare, T* first, T* last) {
    SIMD_QUICKHEAP_ASSERT(first != last);
    const auto challenge = [&](T* at) SIMD_QUICKHEAP_INLINE_LAMBDA {
        // Opaque keeps the branch, which is easy to predict. A select would chain the loads.
        if (detail::before(compare, *at, *first)) first = detail::opaque(at);
    };
    T* at = first + 1;
    for (; last - at >= 4; at += 4) {
        challenge(at), challenge(at + 1), challenge(at + 2), challenge(at + 3);
    }
    for (; at != last; ++at) challenge(at);
    return first;
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
