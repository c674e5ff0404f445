// Questions about the order of a few elements or of a range, answered in one pass.
#pragma once

#include <cstddef>

#include "../base/branchless.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "before.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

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
