// The kernel for every element type and comparator. Where comparisons are cheap it spends more of
// them to avoid branches; elsewhere it takes the fewest. concept.hpp says what each member does.
#pragma once

#include "insert.hpp"
#include "partition.hpp"
#include "sort.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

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

    template <ties Ties, class Memory>
    SIMD_QUICKHEAP_INLINE static void partition(Compare& compare, Memory& memory, T& pivot,
                                                T*& next, T* last, run<T>& low, run<T>& high,
                                                std::uintptr_t ahead) {
        static_assert(geometry::block_slack >= 4);
        scalar_partition<T, Compare, Traits, 4>::template partition<Ties>(
            compare, memory, pivot, next, last, low, high, ahead);
    }

    // With a cheap comparator, the sort compares all pairs in groups of `Part` without branches,
    // then merges the groups. Longer groups gain little, and lose much if the comparator itself
    // branches. Shorter ones compile faster.
    template <std::size_t Part = 8>
    SIMD_QUICKHEAP_INLINE static void sort(Compare& compare, T* first, std::size_t count,
                                           pivot_view<T, sort_key_type> /*pivots*/,
                                           std::int32_t* order) {
        SIMD_QUICKHEAP_ASSERT(count <= sort_capacity);
        if constexpr (cheap) {
            Traits::took("sort_by_counting");
            detail::sort_by_merging<sort_capacity, Part>(compare, first, count, order);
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
