// Sorts a short bucket with one network, whatever its elements are.
//
// Each element becomes a 32-bit word: the leading bits of its rank's distance from the layer's
// pivot, then its index. The index makes the sort stable, and says where the element is. A short
// bucket spans few ranks, so the leading bits nearly always tell its keys apart.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "../../base/arithmetic.hpp"
#include "../../base/compiler.hpp"
#include "../../base/path.hpp"
#include "../../order/before.hpp"
#include "../../order/lane_order.hpp"
#include "../geometry.hpp"
#include "../isa/ops.hpp"
#include "element_lanes.hpp"
#include "network.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Traits, class Ops, std::size_t Width>
class vector_sort {
    using keys = key_traits<T, Compare>;
    using rank_type = typename keys::rank_type;
    using words = typename Ops::words;
    using batch = typename Ops::template batch<rank_type>;
    static constexpr std::size_t registers = Width / words::size;
    using sorter = network<Ops, registers>;

    static constexpr int index_bits = std::bit_width(Width - 1);
    // One bit is the sign, and one marks the unused places, which sort last.
    static constexpr int key_bits = 30 - index_bits;

public:
    SIMD_QUICKHEAP_VECTOR_ENTRY static void sort(Compare& compare, T* first, std::size_t count,
                                                 rank_type least, rank_type greatest,
                                                 std::int32_t* order) {
        if (count == 0) return;
        const vector_scope scope;
        keys::widen(least, greatest);
        const int shift = dropped_bits(least, greatest);

        if constexpr (lane_use_with<T, Compare>(sizeof(words)) != lane_use::ranks) {
            gather_words(first, least, shift, order);
        } else {
            for (std::size_t i = 0; i < count; ++i) {
                order[i] = leading(keys::rank(first[i]), least, shift);
            }
            if constexpr (memory_sanitizer) {
                for (std::size_t i = count; i < Width; ++i) order[i] = 0;
            }
        }
        const bool collided = sort_words(order, count);
        if (collided && (shift != 0 || keys::reach == rank_reach::leading)) [[unlikely]] {
            Traits::took(path::settle_collisions);
            settle(compare, first, count, least, shift, order);
        }
    }

private:
    template <class Rank>
    SIMD_QUICKHEAP_INLINE static auto distance(Rank least, Rank rank) noexcept {
        using unsigned_rank = std::make_unsigned_t<Rank>;
        return static_cast<unsigned_rank>(rank) - static_cast<unsigned_rank>(least);
    }

    template <class Rank>
    SIMD_QUICKHEAP_INLINE static int dropped_bits(Rank least, Rank greatest) noexcept {
        return static_cast<int>(std::bit_width(distance(least, greatest) >> key_bits));
    }

    template <class Rank>
    SIMD_QUICKHEAP_INLINE static std::int32_t leading(Rank rank, Rank least, int shift) noexcept {
        return static_cast<std::int32_t>(distance(least, rank) >> shift);
    }

    // leading() of as many elements as a vector has ranks.
    SIMD_QUICKHEAP_INLINE static words leading_from(T* first, std::size_t offset, rank_type least,
                                                    int shift) noexcept {
        const auto ranks = lane_order<T, Compare, Ops>::ranks(
            element_lanes<T, Compare, Ops>::gather_keys(first, offset));
        return Ops::template as<std::int32_t>(Ops::shift_right(ranks - batch(least), shift));
    }

    SIMD_QUICKHEAP_INLINE static void gather_words(T* first, rank_type least, int shift,
                                                   std::int32_t* order) noexcept {
        const std::size_t offset = keys::offset(*first);
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t i = 0; i < Width; i += words::size) {
            words own = leading_from(first + i, offset, least, shift);
            if constexpr (sizeof(rank_type) == 8) {
                own = Ops::even_lanes(own,
                                      leading_from(first + i + batch::size, offset, least, shift));
            }
            own.store_aligned(order + i);
        }
    }

    // Replaces leading bits by their indices in ascending order. Returns whether two were equal.
    SIMD_QUICKHEAP_INLINE static bool sort_words(std::int32_t* order, std::size_t count) noexcept {
        const words used(static_cast<std::int32_t>(count));
        typename sorter::registers v;
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t r = 0; r < registers; ++r) {
            const words index =
                word_table<words, own_word>() + words(static_cast<std::int32_t>(r * words::size));
            // The mask matters only under a broken order, which must not lose an element either.
            const words key =
                words::load_aligned(order + r * words::size) & words((1 << key_bits) - 1);
            v[r] = Ops::shift_left(Ops::select(used > index, key, index + words(1 << key_bits)),
                                   index_bits) |
                   index;
        }
        sorter::sort(v);
        words nearest(1 << index_bits);
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t r = 0; r < registers; ++r) {
            const words next =
                Ops::template slide<1>(v[r], r + 1 < registers ? v[r + 1] : words(0));
            nearest = Ops::min(nearest, v[r] ^ next);
            (v[r] & words((1 << index_bits) - 1)).store_aligned(order + r * words::size);
        }
        return Ops::bits(words(1 << index_bits) > nearest) != 0;
    }

    // Orders the elements that the leading bits could not tell apart.
    SIMD_QUICKHEAP_NOINLINE static void settle(Compare& compare, T* first, std::size_t count,
                                               [[maybe_unused]] rank_type least,
                                               [[maybe_unused]] int shift, std::int32_t* order) {
        if constexpr (keys::reach == rank_reach::leading)
            sort_by_both_members(first, count, least, shift, order);
        for (std::size_t i = 1; i < count; ++i) {
            const std::int32_t index = order[i];
            std::size_t at = i;
            for (; at != 0 && detail::before(compare, first[index], first[order[at - 1]]); --at) {
                order[at] = order[at - 1];
            }
            order[at] = index;
        }
    }

    // Pairs often share their first member. The sort is stable, so it may take the second first.
    static void sort_by_both_members(T* first, std::size_t count, rank_type least, int shift,
                                     std::int32_t* order) {
        Traits::took(path::settle_pairs);
        auto minor_least = keys::minor_rank(*first);
        auto minor_greatest = minor_least;
        for (std::size_t i = 1; i < count; ++i) {
            minor_least = smaller(minor_least, keys::minor_rank(first[i]));
            minor_greatest = larger(minor_greatest, keys::minor_rank(first[i]));
        }
        const int minor_shift = dropped_bits(minor_least, minor_greatest);
        alignas(line_bytes) std::array<std::int32_t, Width> by_minor{};
        for (std::size_t i = 0; i < count; ++i) {
            by_minor[i] = leading(keys::minor_rank(first[i]), minor_least, minor_shift);
        }
        sort_words_apart(by_minor.data(), count);
        for (std::size_t i = 0; i < count; ++i) {
            order[i] = leading(keys::rank(first[by_minor[i]]), least, shift);
        }
        sort_words_apart(order, count);
        for (std::size_t i = 0; i < count; ++i) {
            order[i] = by_minor[static_cast<std::size_t>(order[i])];
        }
    }

    SIMD_QUICKHEAP_NOINLINE static void sort_words_apart(std::int32_t* order,
                                                         std::size_t count) noexcept {
        sort_words(order, count);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
