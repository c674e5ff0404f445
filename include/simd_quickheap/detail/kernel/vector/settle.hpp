// Orders the elements that the sort's leading bits could not tell apart.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "../../base/arithmetic.hpp"
#include "../../base/branchless.hpp"
#include "../../base/compiler.hpp"
#include "../../base/path.hpp"
#include "../../base/plain.hpp"
#include "../../order/before.hpp"
#include "../../order/key_traits.hpp"
#include "word_sort.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Where the element of index order[count] belongs among those before it. A binary search, since
// many elements may share a sort key when later keys are not numbers.
template <class T, class Compare>
SIMD_QUICKHEAP_INLINE std::size_t place_among(Compare& compare, T* first, const std::int32_t* order,
                                              std::size_t count) {
    return detail::first_where(count, [&](std::size_t i) {
        return detail::before(compare, first[order[count]], first[order[i]]);
    });
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A stretch is a row of sorted places whose leading bits are equal. While many places collide like
// that, one more pass of the network sorts all stretches at once, on the next bits in which they
// differ. Comparisons do the rest.
template <class T, class Compare, class Traits, class Ops, std::size_t Capacity>
class settler {
    using keys = key_traits<T, Compare>;
    using sorter = word_sort<Ops, Capacity>;
    // The seven other bits of a key hold the number of its stretch.
    static constexpr int pass_bits = sorter::key_bits - 7;

public:
    SIMD_QUICKHEAP_NOINLINE static void settle(Compare& compare, T* first, std::size_t count,
                                               typename keys::sort_key_type least, std::int32_t* order,
                                               collisions found) {
        std::array<std::uint64_t, Capacity> sort_keys;
        for (std::size_t level = 0; are_many(found, count); ++level) {
            if (level == keys::levels) {
                if (keys::is_numeric) return;
                break;
            }
            read_sort_keys(level, first, count, least, sort_keys.data());
            while (are_many(found, count) && sort_again(sort_keys.data(), count, order, found)) {
                Traits::took(path::settle_by_network);
            }
        }
        insert_each(compare, first, order, found);
    }

private:
    // A pass of the network costs about as much as settling this many collisions by insertion.
    SIMD_QUICKHEAP_INLINE static bool are_many(collisions found, std::size_t count) noexcept {
        return found.count() > count / 4 + 2;
    }

    // Reads the sort keys of that level, as unsigned distances from `least`.
    template <std::size_t Level = 0>
    SIMD_QUICKHEAP_INLINE static void read_sort_keys([[maybe_unused]] std::size_t level, T* first,
                                                 std::size_t count, std::int64_t least,
                                                 std::uint64_t* sort_keys) {
        if constexpr (Level + 1 != keys::levels) {
            if (level != Level) return read_sort_keys<Level + 1>(level, first, count, INT64_MIN, sort_keys);
        }
        for (std::size_t i = 0; i < count; ++i) {
            sort_keys[i] = static_cast<std::uint64_t>(keys::template sort_key<Level>(first[i])) -
                       static_cast<std::uint64_t>(least);
        }
    }

    // Sorts each stretch by the next bits in which sort keys differ. False if no stretch has two
    // different sort keys.
    SIMD_QUICKHEAP_INLINE static bool sort_again(const std::uint64_t* sort_keys, std::size_t count,
                                                 std::int32_t* order, collisions& found) noexcept {
        alignas(line_bytes) std::array<std::int32_t, Capacity> next;
        std::array<std::int32_t, Capacity> earlier;
        std::uint64_t differing = 0;
        std::uint64_t previous = 0;
        std::uint64_t joined = 0;
        std::uint64_t stretch = 0;
        collisions rest = found;
        for (std::size_t i = 0; i < count; ++i) {
            const std::uint64_t own = sort_keys[earlier[i] = order[i]];
            differing |= (own ^ previous) & (0 - joined);
            next[i] = static_cast<std::int32_t>(stretch << pass_bits);
            previous = own;
            joined = rest.shift_out();
            stretch += 1 - joined;
        }
        if (differing == 0) return false;
        const auto shift = std::bit_width(differing >> pass_bits);
        for (std::size_t i = 0; i < count; ++i) {
            next[i] |=
                static_cast<std::int32_t>(sort_keys[order[i]] >> shift & ((1U << pass_bits) - 1));
        }
        found = sorter::sort(next.data(), count);
        for (std::size_t i = 0; i < count; ++i) order[i] = earlier.data()[next[i]];
        return true;
    }

    SIMD_QUICKHEAP_INLINE static void insert_each(Compare& compare, T* first, std::int32_t* order,
                                                  collisions found) {
        for (std::size_t start = 0, last = 0; found.any();) {
            Traits::took(path::settle_by_insertion);
            const std::size_t place = found.take_first();
            if (place != last) start = place;
            last = place + 1;
            const std::int32_t index = order[last];
            const std::size_t slot =
                start + detail::place_among(compare, first, order + start, last - start);
            // The last step is taken even if nothing moves, which spares a pair any branch.
            for (std::size_t at = last; at > slot + 1; --at) order[at] = opaque(order[at - 1]);
            order[smaller(slot + 1, last)] = order[slot];
            order[slot] = index;
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
