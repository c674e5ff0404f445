// Stable sorts of a short bucket. They move no element, but write the elements' indices to `order`,
// and write each exactly once whatever the comparator says.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "../../base/arithmetic.hpp"
#include "../../base/branchless.hpp"
#include "../../base/compiler.hpp"
#include "../../order/before.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Counts for each element those that pop before it. That compares every pair, but no comparison
// waits for another.
template <std::size_t Capacity, class T, class Compare>
SIMD_QUICKHEAP_INLINE void sort_by_counting(Compare& compare, T* first, std::size_t count,
                                            std::int32_t* order) {
    static_assert(Capacity <= 32, "one bit of `taken` for each place");
    std::array<std::uint32_t, Capacity> place;
    for (std::size_t i = 0; i < count; ++i) {
        std::uint32_t overtaken = 0;
        for (std::size_t j = 0; j < i; ++j) {
            const bool overtakes = detail::before(compare, first[i], first[j]);
            overtaken += overtakes;
            place[j] += overtakes;
        }
        place[i] = static_cast<std::uint32_t>(i) - overtaken;
    }
    std::uint32_t taken = 0;
    for (std::size_t i = 0; i < count; ++i) {
        order[place[i]] = static_cast<std::int32_t>(i);
        taken |= 1U << place[i];
    }
    if (taken + 1 != 1U << count) [[unlikely]] {
        // Counts have collided, which takes a broken order.
        for (std::size_t i = 0; i < count; ++i) order[i] = static_cast<std::int32_t>(i);
    }
}

// For a comparator that may have branches of its own. All but the last answer for each element are
// the same, so those branches cost one misprediction an element, and not one for every other pair.
template <class T, class Compare>
SIMD_QUICKHEAP_INLINE void sort_by_insertion(Compare& compare, T* first, std::size_t count,
                                             std::int32_t* order) {
    for (std::size_t i = 0; i < count; ++i) {
        std::int32_t* at = order + i;
        for (; at != order; --at) {
            const std::int32_t other = at[-1];
            if (!detail::before(compare, first[i], first[other])) break;
            *at = other;
        }
        *at = static_cast<std::int32_t>(i);
    }
}

// Merges from both ends at once, so that two comparisons are under way at a time. The two halves
// must differ by at most one in length: then neither end can run out of either.
template <class T, class Compare>
SIMD_QUICKHEAP_INLINE void merge_halves(Compare& compare, T* const* first, T* const* middle,
                                        T* const* last, T** out) {
    const std::size_t count = detail::length(first, last);
    T* const* left = first;
    T* const* right = middle;
    T* const* left_end = middle;
    T* const* right_end = last;
    const auto take_first = [&](std::size_t i) SIMD_QUICKHEAP_INLINE_LAMBDA {
        const auto overtakes = opaque<std::size_t>(detail::before(compare, **right, **left));
        out[i] = detail::choose(overtakes != 0, *right, *left);
        right += overtakes;
        left += 1 - overtakes;
    };
    for (std::size_t i = 0; i < (count - 1) / 2; ++i) {
        take_first(i);
        const auto overtakes =
            opaque<std::size_t>(detail::before(compare, *right_end[-1], *left_end[-1]));
        out[count - 1 - i] = detail::choose(overtakes != 0, left_end[-1], right_end[-1]);
        left_end -= overtakes;
        right_end -= 1 - overtakes;
    }
    if (count % 2 == 0) take_first(count / 2 - 1);
    if (left <= left_end && right <= right_end) [[likely]] {
        out[count / 2] = *detail::choose(left < left_end, left, right);
    } else {
        // The ends have passed each other, which takes a broken order.
        for (std::size_t i = 0; i < count; ++i) out[i] = first[i];
    }
}

// Sorts the indices that `order` holds, in within a tenth of the fewest comparisons possible.
template <std::size_t Capacity, class T, class Compare>
SIMD_QUICKHEAP_NOINLINE void sort_by_merging(Compare& compare, T* first, std::size_t count,
                                             std::int32_t* order) {
    if (count == 0) return;
    std::array<T*, 2 * Capacity> buffers;
    T** from = buffers.data();
    T** to = from + Capacity;
    for (std::size_t i = 0; i < count; ++i) from[i] = first + order[i];
    for (std::size_t level = binary_digits(count - 1); level != 0; --level) {
        // 2^level parts of nearly equal length. At first some are empty, but never two together.
        const auto border = [&](std::size_t part) { return part * count >> level; };
        for (std::size_t part = 0; part >> level == 0; part += 2) {
            detail::merge_halves(compare, from + border(part), from + border(part + 1),
                                 from + border(part + 2), to + border(part));
        }
        std::swap(from, to);
    }
    for (std::size_t i = 0; i < count; ++i) order[i] = static_cast<std::int32_t>(from[i] - first);
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
