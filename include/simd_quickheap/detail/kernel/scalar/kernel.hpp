// The kernel for every element type and comparator. Where comparisons are cheap it spends more of
// them to avoid branches; elsewhere it takes the fewest. seam.hpp says what each member does.
#pragma once

#include <cstddef>
#include <cstdint>

#include "../../../isa.hpp"
#include "../../base/branchless.hpp"
#include "../../base/compiler.hpp"
#include "../../base/path.hpp"
#include "../../order/before.hpp"
#include "../geometry.hpp"
#include "../seam.hpp"
#include "insert.hpp"
#include "sort.hpp"
#include "split.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Traits, std::size_t VectorBytes = 0>
class scalar_kernel {
    static constexpr bool cheap = cheap_to_compare<T, Compare>;

public:
    using traits = Traits;
    using geometry = detail::geometry<T, Compare, Traits, VectorBytes>;
    using rank_type = typename geometry::rank_type;

    static constexpr isa instruction_set = isa::scalar;
    static constexpr std::size_t crowded_front = geometry::least_crowded;
    static constexpr bool splits_bulk = false;

    SIMD_QUICKHEAP_INLINE static bool precedes_pivots(Compare& compare, T& element,
                                                      rank_type /*rank*/,
                                                      pivot_view<T, rank_type> pivots) {
        return detail::before(compare, element, pivots.elements[pivots.count - 1]);
    }

    SIMD_QUICKHEAP_INLINE static std::size_t count_later_pivots(Compare& compare, T& element,
                                                                rank_type /*rank*/,
                                                                pivot_view<T, rank_type> pivots) {
        if constexpr (cheap) {
            Traits::took(path::scan_by_counting);
            std::size_t later = 0;
            for (std::size_t i = 0; i + 1 < pivots.count; ++i) {
                later += detail::before(compare, element, pivots.elements[i]);
            }
            return later;
        } else {
            Traits::took(path::scan_by_halves);
            return detail::first_where(pivots.count - 1, [&](std::size_t i) {
                return !detail::before(compare, element, pivots.elements[i]);
            });
        }
    }

    template <ties Ties, class Memory>
    SIMD_QUICKHEAP_INLINE static void split(Compare& compare, Memory& memory, T& pivot, T*& next,
                                            T* last, run<T>& low, run<T>& high,
                                            std::uintptr_t ahead) {
        scalar_split<T, Compare, Traits, geometry::block_slack>::template split<Ties>(
            compare, memory, pivot, next, last, low, high, ahead);
    }

    SIMD_QUICKHEAP_INLINE static void sort(Compare& compare, T* first, std::size_t count,
                                           pivot_view<T, rank_type> /*pivots*/,
                                           std::int32_t* order) {
        if constexpr (cheap) {
            Traits::took(path::sort_by_counting);
            detail::sort_by_counting<geometry::front_capacity>(compare, first, count, order);
        } else {
            Traits::took(path::sort_by_merging);
            detail::sort_by_merging<geometry::front_capacity>(compare, first, count, order);
        }
    }

    template <class Memory>
    SIMD_QUICKHEAP_INLINE static void insert(Compare& compare, Memory& memory, T*& top, T* end,
                                             T& element) {
        scalar_insert<T, Compare, Traits>::insert(compare, memory, top, end, element);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
