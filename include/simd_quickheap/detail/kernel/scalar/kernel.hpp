// The kernel for every element type and comparator. Where comparisons are cheap it spends more of
// them to avoid branches; elsewhere it takes the fewest. concept.hpp says what each member does.
#pragma once

#include "insert.hpp"
#include "partition.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Stable sorts of a short bucket. They move no element, but write the elements' indices to `order`,
// and write each exactly once whatever the comparator says.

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

template <class T, class Compare, class Traits>
class scalar_kernel {
    static constexpr bool cheap = cheap_to_compare<T, Compare>;
    static constexpr sort_key_reach reach = key_traits<T, Compare>::reach;
    // Past this, a scalar sort costs more than one more partition.
    static constexpr std::size_t sort_capacity = smaller<std::size_t>(64, Traits::max_front);

public:
    using element_type = T;
    using order_type = Compare;
    using traits = Traits;
    using geometry = detail::geometry<T, Compare, Traits>;
    using sort_key_type = typename geometry::sort_key_type;

    static constexpr isa instruction_set = isa::scalar;
    static constexpr std::size_t crowded_front = least_crowded<Traits>;

    static constexpr isa active() noexcept { return isa::scalar; }
    static constexpr std::size_t max_sorted() noexcept { return sort_capacity - 2; }

    SIMD_QUICKHEAP_INLINE static std::size_t count_later_pivots(
        Compare& compare, T& element, [[maybe_unused]] sort_key_type sort_key,
        pivot_view<T, sort_key_type> pivots) {
        if constexpr (reach != sort_key_reach::none) {
            return add_won_ties(compare, element, sort_key, pivots,
                                count_greater(pivots.sort_keys, pivots.count, sort_key));
        } else {
            Traits::took(cheap ? "scan_by_counting" : "scan_by_halves");
            return count_by_comparing(compare, element, pivots.elements, pivots.count - 1);
        }
    }

    // A call, so that all its users share one copy.
    template <class Memory>
    SIMD_QUICKHEAP_NOINLINE static void partition(Compare& compare, Memory& memory, T& pivot,
                                                  ties side, T*& next, T* last, run<T>& low,
                                                  run<T>& high, std::uintptr_t ahead) {
        static_assert(geometry::block_slack >= 4);
        scalar_partition<T, Compare, Traits, 4>::partition(compare, memory, pivot, side, next, last,
                                                           low, high, ahead);
    }

    // With a cheap comparator, the sort compares all pairs in groups of eight without branches,
    // then merges the groups. Longer groups gain little, and lose much if the comparator itself
    // branches.
    SIMD_QUICKHEAP_INLINE static void sort(Compare& compare, T* first, std::size_t count,
                                           pivot_view<T, sort_key_type> /*pivots*/,
                                           std::int32_t* order) {
        SIMD_QUICKHEAP_ASSERT(count <= sort_capacity);
        if constexpr (cheap) {
            Traits::took("sort_by_counting");
            detail::sort_by_merging<sort_capacity, 8>(compare, first, count, order);
        } else {
            Traits::took("sort_by_merging");
            for (std::size_t i = 0; i < count; ++i) order[i] = static_cast<std::int32_t>(i);
            // Partitioning a sorted bucket leaves sorted halves. The check costs others two
            // comparisons.
            if (!detail::ascends(compare, first, first + count))
                detail::sort_by_merging<sort_capacity>(compare, first, count, order);
        }
    }

    template <class Memory>
    SIMD_QUICKHEAP_INLINE static std::size_t insert(Compare& compare, Memory& memory,
                                                    const T* /*start*/, T*& top, T* end,
                                                    T& element) {
        return scalar_insert<T, Compare, Traits>::insert(compare, memory, top, end, element);
    }

protected:
    SIMD_QUICKHEAP_INLINE static std::size_t count_greater(const sort_key_type* sort_keys,
                                                           std::size_t count,
                                                           sort_key_type sort_key) noexcept {
        Traits::took("scan_by_sort_keys");
        std::size_t greater = 0;
        for (std::size_t i = 0; i + 1 < count; ++i) greater += sort_keys[i] > sort_key;
        return greater;
    }

    // `later` pivots have a greater sort key than the element. Adds those of equal sort key that
    // pop after it.
    SIMD_QUICKHEAP_INLINE static std::size_t add_won_ties(
        [[maybe_unused]] Compare& compare, [[maybe_unused]] T& element,
        [[maybe_unused]] sort_key_type sort_key,
        [[maybe_unused]] pivot_view<T, sort_key_type> pivots, std::size_t later) {
        if constexpr (reach == sort_key_reach::leading) {
            if (pivots.sort_keys[later] == sort_key) {
                later += count_by_comparing(compare, element, pivots.elements + later,
                                            pivots.count - 1 - later);
            }
        }
        return later;
    }

private:
    SIMD_QUICKHEAP_INLINE static std::size_t count_by_comparing(Compare& compare, T& element,
                                                                T* pivots, std::size_t count) {
        if constexpr (cheap) {
            std::size_t later = 0;
            for (std::size_t i = 0; i < count; ++i) {
                later += detail::before(compare, element, pivots[i]);
            }
            return later;
        } else {
            return detail::first_where(
                count, [&](std::size_t i) { return !detail::before(compare, element, pivots[i]); });
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
