// The kernel for every element type and comparator. Where comparisons are cheap it spends more of
// them to avoid branches; elsewhere it takes the fewest. seam.hpp says what each member does.
#pragma once

#include <cstddef>
#include <cstdint>

#include "../../../isa.hpp"
#include "../../base/branchless.hpp"
#include "../../base/compiler.hpp"
#include "../../base/failure.hpp"
#include "../../base/path.hpp"
#include "../../base/plain.hpp"
#include "../../order/before.hpp"
#include "../../order/search.hpp"
#include "../geometry.hpp"
#include "../seam.hpp"
#include "insert.hpp"
#include "sort.hpp"
#include "split.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Traits>
class scalar_kernel {
    static constexpr bool cheap = cheap_to_compare<T, Compare>;
    static constexpr rank_reach reach = key_traits<T, Compare>::reach;
    // Past this, a scalar sort costs more than one more split.
    static constexpr std::size_t sort_capacity = smaller<std::size_t>(64, Traits::tuning.max_front);

public:
    using traits = Traits;
    using geometry = detail::geometry<T, Compare, Traits>;
    using rank_type = typename geometry::rank_type;

    static constexpr isa instruction_set = isa::scalar;
    static constexpr std::size_t crowded_front = geometry::least_crowded;

    static constexpr isa active() noexcept { return isa::scalar; }
    static constexpr std::size_t max_sorted() noexcept { return sort_capacity - 2; }

    SIMD_QUICKHEAP_INLINE static bool precedes_pivots([[maybe_unused]] Compare& compare,
                                                      [[maybe_unused]] T& element,
                                                      [[maybe_unused]] rank_type rank,
                                                      pivot_view<T, rank_type> pivots) {
        SIMD_QUICKHEAP_ASSERT(pivots.count != 0);
        const std::size_t lowest = pivots.count - 1;
        // An element that goes to the inbox needs no rank yet, and a float's takes several steps.
        if constexpr (reach == rank_reach::none ||
                      (geometry::keys::one_float && geometry::keys::in_place &&
                       geometry::has_inbox)) {
            return detail::before(compare, element, pivots.elements[lowest]);
        } else {
            if constexpr (reach == rank_reach::leading) {
                if (rank == pivots.ranks[lowest]) {
                    return detail::before(compare, element, pivots.elements[lowest]);
                }
            }
            return rank < pivots.ranks[lowest];
        }
    }

    SIMD_QUICKHEAP_INLINE static std::size_t count_later_pivots(Compare& compare, T& element,
                                                                [[maybe_unused]] rank_type rank,
                                                                pivot_view<T, rank_type> pivots) {
        if constexpr (reach != rank_reach::none) {
            return add_won_ties(compare, element, rank, pivots,
                                count_greater(pivots.ranks, pivots.count, rank));
        } else {
            Traits::took(cheap ? path::scan_by_counting : path::scan_by_halves);
            return count_by_comparing(compare, element, pivots.elements, pivots.count - 1);
        }
    }

    template <ties Ties, class Memory>
    SIMD_QUICKHEAP_INLINE static void split(Compare& compare, Memory& memory, T& pivot, T*& next,
                                            T* last, run<T>& low, run<T>& high,
                                            std::uintptr_t ahead) {
        static_assert(geometry::block_slack >= 4);
        scalar_split<T, Compare, Traits, 4>::template split<Ties>(compare, memory, pivot, next,
                                                                  last, low, high, ahead);
    }

    // With a cheap comparator, the sort compares all pairs in groups of `Part` without branches,
    // then merges the groups. Longer groups gain little, and lose much if the comparator itself
    // branches. Shorter ones compile faster.
    template <std::size_t Part = 8>
    SIMD_QUICKHEAP_INLINE static void sort(Compare& compare, T* first, std::size_t count,
                                           pivot_view<T, rank_type> /*pivots*/,
                                           std::int32_t* order) {
        SIMD_QUICKHEAP_ASSERT(count <= sort_capacity);
        if constexpr (cheap) {
            Traits::took(path::sort_by_counting);
            detail::sort_by_merging<sort_capacity, Part>(compare, first, count, order);
        } else {
            Traits::took(path::sort_by_merging);
            for (std::size_t i = 0; i < count; ++i) order[i] = static_cast<std::int32_t>(i);
            // Splitting a sorted bucket leaves sorted halves. The check costs others two
            // comparisons.
            if (!detail::ascends(compare, first, first + count))
                detail::sort_by_merging<sort_capacity>(compare, first, count, order);
        }
    }

    template <class Memory>
    SIMD_QUICKHEAP_INLINE static bool insert(Compare& compare, Memory& memory, const T* /*start*/,
                                             T*& top, T* end, T& element) {
        return scalar_insert<T, Compare, Traits>::insert(compare, memory, top, end, element);
    }

    template <class Memory>
    SIMD_QUICKHEAP_INLINE static void insert_from_back(Compare& compare, Memory& memory, T* first,
                                                       T*& end, T& element) {
        scalar_insert<T, Compare, Traits>::insert_from_back(compare, memory, first, end, element);
    }

    static std::uint32_t filter(T*& /*next*/, T* /*last*/,
                                const gate<T, Compare>& /*entrance*/) noexcept {
        return 0;
    }

protected:
    SIMD_QUICKHEAP_INLINE static std::size_t count_greater(const rank_type* ranks,
                                                           std::size_t count,
                                                           rank_type rank) noexcept {
        Traits::took(path::scan_by_ranks);
        std::size_t greater = 0;
        for (std::size_t i = 0; i + 1 < count; ++i) greater += ranks[i] > rank;
        return greater;
    }

    // `later` pivots have a greater rank than the element. Adds those of equal rank that pop after
    // it.
    SIMD_QUICKHEAP_INLINE static std::size_t add_won_ties(
        [[maybe_unused]] Compare& compare, [[maybe_unused]] T& element,
        [[maybe_unused]] rank_type rank, [[maybe_unused]] pivot_view<T, rank_type> pivots,
        std::size_t later) {
        if constexpr (reach == rank_reach::leading) {
            if (pivots.ranks[later] == rank) {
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
