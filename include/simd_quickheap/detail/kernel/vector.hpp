// The kernel for keys that have a rank, on any instruction set. scalar.hpp says what each member
// does, and serves for elements that do not move as lanes.
#pragma once

#include "../target.hpp"

#ifdef SIMD_QUICKHEAP_VECTOR_KERNELS

#include <bit>
#include <cstddef>
#include <cstdint>
#include <xsimd/xsimd.hpp>

#include "../../isa.hpp"
#include "../compiler.hpp"
#include "../key_traits.hpp"
#include "../run.hpp"
#include "scalar.hpp"
#include "vector_insert.hpp"
#include "vector_keys.hpp"
#include "vector_ops.hpp"
#include "vector_sort.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Traits>
class vector_kernel {
    using scalar = scalar_kernel<T, Compare, Traits>;
    using ops = vector_ops<Traits::instruction_set>;
    using keys = key_traits<T, Compare>;
    using lanes = vector_keys<T, Compare, ops>;
    using words = typename ops::words;
    using batch = typename lanes::batch;

    static constexpr std::size_t per_vector = lanes::packed ? sizeof(words) / sizeof(T) : 1;
    static constexpr std::size_t lanes_per_element = batch::size / per_vector;

public:
    using traits = Traits;
    using rank_type = typename keys::rank_type;

    static constexpr isa instruction_set = Traits::instruction_set;
    static constexpr detail::tuning tuning = Traits::tuning;
    // The network grows faster than the splits shrink once it takes more than sixteen registers.
    static constexpr std::size_t front_capacity = smaller(16 * words::size, tuning.max_front);
    // Inserting into more than eight vectors takes longer than a push to a layer and its later pop.
    static constexpr std::size_t crowded_front =
        smaller(larger<std::size_t>(32, 8 * per_vector), front_capacity);
    static constexpr std::size_t sort_width = larger(front_capacity, 2 * words::size);
    static constexpr std::size_t stride =
        lanes::packed ? larger<std::size_t>(per_vector, 8) : scalar::stride;
    static constexpr std::size_t scan_width = 16;
    static constexpr std::size_t overread_bytes = lanes::strided ? (sort_width + 1) * sizeof(T) : 0;
    static constexpr bool splits_batches = lanes::packed;

    SIMD_QUICKHEAP_INLINE static rank_type rank(T& element) { return keys::rank(element); }

    SIMD_QUICKHEAP_INLINE static bool precedes_pivots([[maybe_unused]] Compare& compare,
                                                      [[maybe_unused]] T& element, rank_type rank,
                                                      pivot_view<T, rank_type> pivots) {
        const rank_type lowest = pivots.ranks[pivots.count - 1];
        if constexpr (!keys::exact) {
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
        std::size_t later = count_greater(pivots.ranks, rank);
        if constexpr (!keys::exact) {
            while (pivots.ranks[later] == rank && later + 1 < pivots.count &&
                   wins_tie(compare, detail::pass(element), pivots.elements[later])) {
                ++later;
            }
        }
        return later;
    }

    template <ties Ties, class Memory>
    SIMD_QUICKHEAP_INLINE static void split(Compare& compare, Memory& elements, T& pivot, T*& next,
                                            T* last, run<T>& low, run<T>& high,
                                            std::uintptr_t ahead) {
        if constexpr (lanes::packed) {
            if (keys::offset(pivot) % 4 == 0) {
                Traits::took(path::split_by_lanes);
                return split_lanes<Ties>(pivot, next, last, low, high, ahead);
            }
        }
        scalar::template split<Ties>(compare, elements, pivot, next, last, low, high, ahead);
    }

    SIMD_QUICKHEAP_INLINE static void sort(Compare& compare, T* first, std::size_t count,
                                           pivot_view<T, rank_type> pivots, std::int32_t* order) {
        Traits::took(path::sort_by_network);
        // Small queues always take the narrow network, so the choice is predictable.
        constexpr std::size_t narrow = smaller<std::size_t>(32, sort_width);
        if (narrow != sort_width && count <= narrow) {
            vector_sort<T, Compare, Traits, narrow>::sort(compare, first, count, pivots, order);
        } else {
            vector_sort<T, Compare, Traits, sort_width>::sort(compare, first, count, pivots, order);
        }
    }

    template <class Memory>
    SIMD_QUICKHEAP_INLINE static void insert(Compare& compare, Memory& elements, T*& top, T* end,
                                             T& element) {
        if constexpr (lanes::packed) {
            // A vector's way through memory takes longer than a few scalar steps.
            if (detail::length(top, end) > scalar::tiny_front && keys::offset(element) % 4 == 0) {
                T* const slot = top - 1;
                vector_insert<T, Compare, Traits>::insert(slot, end, element);
                top = slot;
                return;
            }
        }
        scalar::insert(compare, elements, top, end, element);
    }

private:
    SIMD_QUICKHEAP_NOINLINE static bool wins_tie(Compare& compare, passed<T> element, T& pivot) {
        return detail::before(compare, element, pivot);
    }

    // Precondition: the lowest pivot's rank is not greater, so the scan ends within the padding.
    SIMD_QUICKHEAP_NOINLINE static std::size_t count_greater(const rank_type* ranks,
                                                             rank_type rank) noexcept {
        const batch own(rank);
        std::size_t greater = 0;
        for (std::size_t scanned = 0; greater == scanned; scanned += scan_width) {
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t i = 0; i < scan_width; i += batch::size) {
                greater += count(ops::bits(batch::load_aligned(ranks + scanned + i) > own));
            }
        }
        return greater;
    }

    SIMD_QUICKHEAP_INLINE static std::size_t count(unsigned bits) noexcept {
        return static_cast<std::size_t>(std::popcount(bits));
    }

    template <ties Ties>
    SIMD_QUICKHEAP_INLINE static void split_lanes(T& pivot, T*& next, T* last, run<T>& low,
                                                  run<T>& high, std::uintptr_t ahead) noexcept {
        const std::size_t offset = keys::offset(pivot);
        const batch threshold = lanes::spread(pivot);
        T* from = next;
        T* down = low.last;
        T* up = high.last;
        const T* const down_stop = low.limit - stride;
        const T* const up_stop = high.limit - stride;
        // The lanes past `used` elements land behind the others, and are not counted.
        const auto step = [&](const T* at, std::size_t used,
                              bool is_last) SIMD_QUICKHEAP_INLINE_LAMBDA {
            const batch elements = lanes::load(at);
            batch own = lanes::spread(elements, offset);
            if (lanes::floating && is_last) {
                own = xsimd::select(batch(static_cast<rank_type>(used)) > lanes::element_index(),
                                    own, threshold);
            }
            const auto crosses =
                Ties == ties::up ? lanes::after(threshold, own) : lanes::after(own, threshold);
            // Masked, or valgrind would see what the unused lanes hold reach a table's index.
            const unsigned valid = (1U << (used * lanes_per_element)) - 1;
            const unsigned crossing = ops::bits(crosses) & valid;
            const unsigned staying = crossing ^ valid;
            const std::size_t crossed = count(crossing) / lanes_per_element;
            lanes::store(down, ops::compress(elements, Ties == ties::up ? crossing : staying));
            lanes::store(up, ops::compress(elements, Ties == ties::up ? staying : crossing));
            down += Ties == ties::up ? crossed : used - crossed;
            up += Ties == ties::up ? used - crossed : crossed;
        };
        while (down < down_stop && up < up_stop) {
            const std::size_t left = detail::length(from, last);
            if (left <= stride) {
                SIMD_QUICKHEAP_UNROLL
                for (std::size_t i = 0; i < stride; i += per_vector) {
                    step(from + i, smaller(left - smaller(left, i), per_vector), true);
                }
                from = last;
                break;
            }
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t i = 0; i < stride; i += per_vector) step(from + i, per_vector, false);
            detail::prefetch_at(from, ahead, stride);
            from += stride;
        }
        next = from;
        low.last = down;
        high.last = up;
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

#endif
