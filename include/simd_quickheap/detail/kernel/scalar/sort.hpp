// Stable sorts of a short bucket. They move no element, but write the elements' indices to `order`,
// and write each exactly once whatever the comparator says.
#pragma once

#include "../../order/before.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Counts for each element those that pop before it. That compares every pair, but no comparison
// waits for another.
template <std::size_t Capacity, class T, class Compare>
SIMD_QUICKHEAP_INLINE void sort_by_counting(Compare& compare, T* first, std::size_t count,
                                            T** sorted) {
    std::array<std::uint32_t, Capacity> place{};
    SIMD_QUICKHEAP_UNROLL
    for (std::uint32_t i = 1; i < Capacity; ++i) {
        if (i >= count) break;
        place[i] = i;
        SIMD_QUICKHEAP_UNROLL
        for (std::uint32_t j = 0; j < i; ++j) {
            const auto overtakes =
                opaque<std::uint32_t>(detail::before(compare, first[i], first[j]));
            place[i] -= overtakes;
            place[j] += overtakes;
        }
    }
    std::uint32_t taken = 0;
    SIMD_QUICKHEAP_UNROLL
    for (std::size_t i = 0; i < Capacity; ++i) {
        if (i >= count) break;
        sorted[place[i]] = first + i;
        taken |= 1U << place[i];
    }
    if (taken + 1 != 1U << count) [[unlikely]] {
        // Two elements got the same place. Only a broken order does that, so any order will do.
        for (std::size_t i = 0; i < count; ++i) sorted[i] = first + i;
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
        // The two ends have passed each other. Only a broken order does that, so any order will do.
        for (std::size_t i = 0; i < count; ++i) out[i] = first[i];
    }
}

// With a Run of 1, takes at most a tenth more comparisons than the fewest possible. With a longer
// Run, starts by sorting groups of up to Run by counting.
template <std::size_t Capacity, std::size_t Run = 1, class T, class Compare>
SIMD_QUICKHEAP_NOINLINE void sort_by_merging(Compare& compare, T* first, std::size_t count,
                                             std::int32_t* order) {
    if (count == 0) return;
    std::array<T*, 2 * Capacity> buffers;
    T** from = buffers.data();
    T** to = from + Capacity;
    const std::size_t levels = binary_digits((count - 1) / Run);
    if constexpr (Run == 1) {
        for (std::size_t i = 0; i < count; ++i) from[i] = first + i;
    } else {
        for (std::size_t part = 0, start = 0; start != count;) {
            const std::size_t end = ++part * count >> levels;
            detail::sort_by_counting<Run>(compare, first + start, end - start, from + start);
            start = end;
        }
    }
    for (std::size_t level = levels; level != 0; --level) {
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
