// Compares two elements, and guesses what that costs.
#pragma once

#include <type_traits>

#include "../base/compiler.hpp"
#include "../base/plain.hpp"
#include "key_traits.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare>
concept compares =
    requires(Compare& compare, T& element) { static_cast<bool>(compare(element, element)); };

// Whether a pops strictly before b.
template <class T, class Compare>
SIMD_QUICKHEAP_INLINE bool before([[maybe_unused]] Compare& compare, T& a, T& b) {
    using keys = key_traits<T, Compare>;
    using part = ordered_part<T>;
    if constexpr (!compares<ordered_type<T>, Compare>) {
        return false;  // diagnostics.hpp has reported it; a second error would bury the first
    } else if constexpr (keys::reach == rank_reach::none) {
        return static_cast<bool>(compare(part::of(b), part::of(a)));
    } else if constexpr (keys::reach == rank_reach::leading) {
        // The pair's own operator< would branch.
        const auto x = keys::rank(a);
        const auto y = keys::rank(b);
        return (x < y) | ((x == y) & (keys::minor_rank(a) < keys::minor_rank(b)));
    } else if constexpr (holds_number<key_type<ordered_type<T>, Compare>>) {
        return compare(part::of(b), part::of(a));
    } else {
        return keys::rank(a) < keys::rank(b);
    }
}

// A guess from the types alone. It picks between more comparisons without branches and the fewest
// possible, and never changes a result. Pointers, views and comparators with state lead elsewhere
// in memory.
template <class T, class Compare>
concept cheap_to_compare =
    plain<T> && !std::is_pointer_v<ordered_type<T>> &&
    (key_traits<T, Compare>::reach != rank_reach::none ||
     (std::is_empty_v<Compare> && !requires(ordered_type<T>& view) { view.begin(); }));

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
