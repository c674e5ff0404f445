// Sorts a short bucket with one network, whatever its elements are.
//
// The network sees the leading bits of each rank's distance from the layer's pivot. A short bucket
// spans few ranks, so those nearly always tell its keys apart.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "../../base/arithmetic.hpp"
#include "../../base/compiler.hpp"
#include "../../order/lane_order.hpp"
#include "../geometry.hpp"
#include "../isa/ops.hpp"
#include "element_lanes.hpp"
#include "settle.hpp"
#include "word_sort.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Traits, class Ops, std::size_t Capacity>
class vector_sort {
    using keys = key_traits<T, Compare>;
    using rank_type = typename keys::rank_type;
    using words = typename Ops::words;
    using batch = typename Ops::template batch<rank_type>;
    using sorter = word_sort<Ops, Capacity>;

    static constexpr bool loads_keys = lane_use_with<T, Compare>(sizeof(words)) != lane_use::ranks;

public:
    // `bounds` is null, or holds two ranks: none of the elements' is greater, and none is less.
    SIMD_QUICKHEAP_VECTOR_ENTRY static void sort(Compare& compare, T* first, std::size_t count,
                                                 const rank_type* bounds, std::int32_t* order) {
        if (count == 0) return;
        const vector_scope scope;
        auto [least, greatest] =
            bounds != nullptr ? rank_range{bounds[1], bounds[0]} : range_of(first, count);
        keys::widen(least, greatest);
        const auto shift =
            static_cast<int>(std::bit_width(distance(least, greatest) >> sorter::key_bits));
        if constexpr (loads_keys) {
            gather_leading(first, count, least, shift, order);
        } else {
            for (std::size_t i = 0; i < count; ++i) {
                order[i] =
                    static_cast<std::int32_t>(distance(least, keys::rank(first[i])) >> shift);
            }
        }
        const collisions found = sorter::sort(order, count);
        if (found.any() && (shift != 0 || keys::reach == rank_reach::leading)) [[unlikely]] {
            settler<T, Compare, Traits, Ops, Capacity>::settle(compare, first, count, least, order,
                                                               found);
        }
    }

private:
    struct rank_range {
        SIMD_QUICKHEAP_INLINE void include(rank_type low, rank_type high) noexcept {
            least = smaller(least, low);
            greatest = larger(greatest, high);
        }

        rank_type least;
        rank_type greatest;
    };

    SIMD_QUICKHEAP_INLINE static rank_range range_of(T* first, std::size_t count) {
        rank_range range{greatest_rank<rank_type>, least_rank<rank_type>};
        if constexpr (loads_keys) {
            if (count >= batch::size) {
                // The last vector may overlap the one before it.
                batch low = ranks_at(first + count - batch::size);
                batch high = low;
                for (std::size_t i = 0; i + batch::size < count; i += batch::size) {
                    const batch own = ranks_at(first + i);
                    low = Ops::select(low > own, own, low);
                    high = Ops::select(own > high, own, high);
                }
                aligned_array<rank_type, batch::size> lows, highs;
                detail::store_unaligned(&lows[0], low);
                detail::store_unaligned(&highs[0], high);
                for (std::size_t i = 0; i < batch::size; ++i) range.include(lows[i], highs[i]);
                return range;
            }
        }
        for (std::size_t i = 0; i < count; ++i) {
            const rank_type rank = keys::rank(first[i]);
            range.include(rank, rank);
        }
        return range;
    }

    SIMD_QUICKHEAP_INLINE static batch ranks_at(T* first) noexcept {
        return lane_order<T, Compare, Ops>::ranks(
            element_lanes<T, Compare, Ops>::gather_keys(first));
    }

    SIMD_QUICKHEAP_INLINE static auto distance(rank_type least, rank_type rank) noexcept {
        using unsigned_rank = std::make_unsigned_t<rank_type>;
        return static_cast<unsigned_rank>(rank) - static_cast<unsigned_rank>(least);
    }

    // The leading bits for as many elements as a vector has ranks.
    SIMD_QUICKHEAP_INLINE static words leading(T* first, rank_type least, int shift) noexcept {
        return Ops::template as<std::int32_t>(
            Ops::shift_right(ranks_at(first) - batch(least), shift));
    }

    SIMD_QUICKHEAP_INLINE static void gather_leading(T* first, std::size_t count, rank_type least,
                                                     int shift, std::int32_t* order) noexcept {
        for (std::size_t step = 0; step < count; step += gather_step) {
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t i = 0; i < gather_step; i += words::size) {
                words own = leading(first + step + i, least, shift);
                if constexpr (sizeof(rank_type) == 8) {
                    own =
                        Ops::even_lanes(own, leading(first + step + i + batch::size, least, shift));
                }
                own.store_aligned(order + step + i);
            }
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
