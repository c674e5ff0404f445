// Sorts a short bucket with one network, whatever its elements are.
//
// The network sees the leading bits of each sort key's distance from the layer's pivot. A short bucket
// spans few sort keys, so those nearly always tell its keys apart.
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
    using sort_key_type = typename keys::sort_key_type;
    using words = typename Ops::words;
    using batch = typename Ops::template batch<sort_key_type>;
    using sorter = word_sort<Ops, Capacity>;

    static constexpr bool loads_keys = lane_use_with<T, Compare>(sizeof(words)) != lane_use::sort_keys;

public:
    // `bounds` is null, or holds two sort keys: none of the elements' is greater, and none is less.
    SIMD_QUICKHEAP_VECTOR_ENTRY static void sort(Compare& compare, T* first, std::size_t count,
                                                 const sort_key_type* bounds, std::int32_t* order) {
        if (count == 0) return;
        const vector_scope scope;
        auto [least, greatest] =
            bounds != nullptr ? key_range{bounds[1], bounds[0]} : range_of(first, count);
        keys::widen(least, greatest);
        const auto shift =
            static_cast<int>(std::bit_width(distance(least, greatest) >> sorter::key_bits));
        if constexpr (loads_keys) {
            gather_leading(first, count, least, shift, order);
        } else {
            for (std::size_t i = 0; i < count; ++i) {
                order[i] =
                    static_cast<std::int32_t>(distance(least, keys::sort_key(first[i])) >> shift);
            }
        }
        const collisions found = sorter::sort(order, count);
        if (found.any() && (shift != 0 || keys::reach == sort_key_reach::leading)) [[unlikely]] {
            settler<T, Compare, Traits, Ops, Capacity>::settle(compare, first, count, least, order,
                                                               found);
        }
    }

private:
    struct key_range {
        SIMD_QUICKHEAP_INLINE void include(sort_key_type low, sort_key_type high) noexcept {
            least = smaller(least, low);
            greatest = larger(greatest, high);
        }

        sort_key_type least;
        sort_key_type greatest;
    };

    SIMD_QUICKHEAP_INLINE static key_range range_of(T* first, std::size_t count) {
        key_range range{greatest_sort_key<sort_key_type>, least_sort_key<sort_key_type>};
        if constexpr (loads_keys) {
            if (count >= batch::size) {
                // The last vector may overlap the one before it.
                batch low = sort_keys_at(first + count - batch::size);
                batch high = low;
                for (std::size_t i = 0; i + batch::size < count; i += batch::size) {
                    const batch own = sort_keys_at(first + i);
                    low = Ops::select(low > own, own, low);
                    high = Ops::select(own > high, own, high);
                }
                aligned_array<sort_key_type, batch::size> lows, highs;
                detail::store_unaligned(&lows[0], low);
                detail::store_unaligned(&highs[0], high);
                for (std::size_t i = 0; i < batch::size; ++i) range.include(lows[i], highs[i]);
                return range;
            }
        }
        for (std::size_t i = 0; i < count; ++i) {
            const sort_key_type sort_key = keys::sort_key(first[i]);
            range.include(sort_key, sort_key);
        }
        return range;
    }

    SIMD_QUICKHEAP_INLINE static batch sort_keys_at(T* first) noexcept {
        return lane_order<T, Compare, Ops>::sort_keys(
            element_lanes<T, Compare, Ops>::gather_keys(first));
    }

    SIMD_QUICKHEAP_INLINE static auto distance(sort_key_type least, sort_key_type sort_key) noexcept {
        using unsigned_key = std::make_unsigned_t<sort_key_type>;
        return static_cast<unsigned_key>(sort_key) - static_cast<unsigned_key>(least);
    }

    // The leading bits for as many elements as a vector has sort keys.
    SIMD_QUICKHEAP_INLINE static words leading(T* first, sort_key_type least, int shift) noexcept {
        return Ops::template as<std::int32_t>(
            Ops::shift_right(sort_keys_at(first) - batch(least), shift));
    }

    SIMD_QUICKHEAP_INLINE static void gather_leading(T* first, std::size_t count, sort_key_type least,
                                                     int shift, std::int32_t* order) noexcept {
        for (std::size_t step = 0; step < count; step += gather_step) {
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t i = 0; i < gather_step; i += words::size) {
                words own = leading(first + step + i, least, shift);
                if constexpr (sizeof(sort_key_type) == 8) {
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
