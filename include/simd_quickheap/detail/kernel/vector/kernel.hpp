// The kernel for keys that have a rank, on any instruction set. It decides which steps run on
// vectors, and leaves the others to the scalar kernel. seam.hpp says what each member does.
#pragma once

#include <cstddef>
#include <cstdint>

#include "../../../isa.hpp"
#include "../../base/arithmetic.hpp"
#include "../../base/compiler.hpp"
#include "../../base/path.hpp"
#include "../../base/plain.hpp"
#include "../../order/before.hpp"
#include "../geometry.hpp"
#include "../isa/ops.hpp"
#include "../scalar/kernel.hpp"
#include "../seam.hpp"
#include "insert.hpp"
#include "scan.hpp"
#include "sort.hpp"
#include "split.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Traits>
class vector_kernel {
    using ops = vector_ops<Traits::instruction_set>;
    using keys = key_traits<T, Compare>;
    static constexpr std::size_t vector_bytes = sizeof(typename ops::words);
    using scalar = scalar_kernel<T, Compare, Traits, vector_bytes>;
    static constexpr bool moves_lanes =
        lane_use_with<T, Compare>(vector_bytes) == lane_use::elements;

public:
    using traits = Traits;
    using geometry = typename scalar::geometry;
    using rank_type = typename keys::rank_type;

    static constexpr isa instruction_set = Traits::instruction_set;
    static constexpr std::size_t crowded_front = geometry::least_crowded;
    static constexpr bool splits_bulk = moves_lanes;

    SIMD_QUICKHEAP_INLINE static bool precedes_pivots([[maybe_unused]] Compare& compare,
                                                      [[maybe_unused]] T& element, rank_type rank,
                                                      pivot_view<T, rank_type> pivots) {
        const rank_type lowest = pivots.ranks[pivots.count - 1];
        if constexpr (keys::reach == rank_reach::leading) {
            if (rank == lowest) {
                return wins_tie(compare, detail::pass(element), pivots.elements[pivots.count - 1]);
            }
        }
        return rank < lowest;
    }

    SIMD_QUICKHEAP_INLINE static std::size_t count_later_pivots([[maybe_unused]] Compare& compare,
                                                                [[maybe_unused]] T& element,
                                                                rank_type rank,
                                                                pivot_view<T, rank_type> pivots) {
        Traits::took(path::scan_by_lanes);
        std::size_t later = count_greater_ranks<ops, geometry::scan_width>(pivots.ranks, rank);
        if constexpr (keys::reach == rank_reach::leading) {
            while (pivots.ranks[later] == rank && later + 1 < pivots.count &&
                   wins_tie(compare, detail::pass(element), pivots.elements[later])) {
                ++later;
            }
        }
        return later;
    }

    template <ties Ties, class Memory>
    SIMD_QUICKHEAP_INLINE static void split(Compare& compare, Memory& memory, T& pivot, T*& next,
                                            T* last, run<T>& low, run<T>& high,
                                            std::uintptr_t ahead) {
        if constexpr (moves_lanes) {
            if (keys::offset(pivot) % 4 == 0) {
                Traits::took(path::split_by_lanes);
                return vector_split<T, Compare, ops, geometry::block_slack>::template split<Ties>(
                    pivot, next, last, low, high, ahead);
            }
        }
        scalar::template split<Ties>(compare, memory, pivot, next, last, low, high, ahead);
    }

    SIMD_QUICKHEAP_INLINE static void sort(Compare& compare, T* first, std::size_t count,
                                           pivot_view<T, rank_type> pivots, std::int32_t* order) {
        Traits::took(path::sort_by_network);
        // Small queues always take the narrow network, so the choice is predictable.
        constexpr std::size_t wide = geometry::sort_width;
        constexpr std::size_t narrow = smaller<std::size_t>(32, wide);
        if (narrow != wide && count <= narrow) {
            vector_sort<T, Compare, Traits, ops, narrow>::sort(compare, first, count, pivots,
                                                               order);
        } else {
            vector_sort<T, Compare, Traits, ops, wide>::sort(compare, first, count, pivots, order);
        }
    }

    template <class Memory>
    SIMD_QUICKHEAP_INLINE static void insert(Compare& compare, Memory& memory, T*& top, T* end,
                                             T& element) {
        if constexpr (moves_lanes) {
            // A vector's way through memory takes longer than a few scalar steps.
            if (detail::length(top, end) > scalar_insert<T, Compare, Traits>::tiny_front &&
                keys::offset(element) % 4 == 0) {
                return vector_insert<T, Compare, Traits, ops>::insert(--top, end,
                                                                      detail::pass(element));
            }
        }
        scalar::insert(compare, memory, top, end, element);
    }

private:
    SIMD_QUICKHEAP_NOINLINE static bool wins_tie(Compare& compare, passed<T> element, T& pivot) {
        return detail::before(compare, element, pivot);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
