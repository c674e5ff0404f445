// Sorts a short bucket with one network, whatever its elements are.
//
// The network sees the leading bits of each sort key's distance from the layer's pivot. A short
// bucket spans few sort keys, so those nearly always tell its keys apart.
#pragma once

#include "../../order/lane_order.hpp"
#include "../concept.hpp"
#include "element_lanes.hpp"
#include "word_sort.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Where the element of index order[count] belongs among those before it. A binary search, since
// many elements may share a sort key when later keys are not numbers.
template <class T, class Compare>
std::size_t place_among(Compare& compare, T* first, const std::int32_t* order, std::size_t count) {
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
template <class T, class Compare, class Traits, class Sorter>
class settler {
    using keys = key_traits<T, Compare>;
    // The seven other bits of a key hold the number of its stretch.
    static constexpr int pass_bits = key_bits - 7;

public:
    SIMD_QUICKHEAP_NOINLINE static void settle(Compare& compare, T* first, std::size_t count,
                                               typename keys::sort_key_type least,
                                               std::int32_t* order, collisions found) {
        std::array<std::uint64_t, Sorter::capacity> sort_keys;
        std::size_t level = keys::starts_with_number ? 0 : keys::levels;
        for (; are_many(found, count) && level != last_level; ++level) {
            if (level < keys::levels) {
                read_sort_keys(level, first, count, least, sort_keys.data());
            } else if constexpr (keys::ends_with_text) {
                read_further_bytes(first, count, order, found, sort_keys.data());
            }
            bool has_sorted = false;
            while (are_many(found, count) && sort_again(sort_keys.data(), count, order, found)) {
                Traits::took("settle_by_network");
                has_sorted = true;
            }
            if (level >= keys::levels && !has_sorted) break;
        }
        // Numbers that still collide after every level are ties.
        if (keys::is_numeric && are_many(found, count)) return;
        insert_each(compare, first, order, found);
    }

private:
    // A text gives further levels of sort keys. Each reads the stretches' common prefixes again, so
    // comparisons are cheaper than very many.
    static constexpr std::size_t last_level = keys::levels + (keys::ends_with_text ? 8 : 0);

    // A pass of the network costs about as much as settling this many collisions by insertion.
    static bool are_many(collisions found, std::size_t count) noexcept {
        return found.count() > count / 4 + 2;
    }

    // Reads the sort keys of that level, as unsigned distances from `least`.
    template <std::size_t Level = 0>
    static void read_sort_keys([[maybe_unused]] std::size_t level, T* first, std::size_t count,
                               std::int64_t least, std::uint64_t* sort_keys) {
        if constexpr (Level + 1 != keys::levels) {
            if (level != Level)
                return read_sort_keys<Level + 1>(level, first, count, INT64_MIN, sort_keys);
        }
        for (std::size_t i = 0; i < count; ++i) {
            sort_keys[i] = static_cast<std::uint64_t>(keys::template sort_key<Level>(first[i])) -
                           static_cast<std::uint64_t>(least);
        }
    }

    static void read_further_bytes(T* first, std::size_t count, const std::int32_t* order,
                                   collisions found, std::uint64_t* sort_keys) {
        for (std::size_t start = 0, end = 1; start != count; start = end++) {
            while (found.shift_out() != 0) ++end;
            if (end - start != 1) {
                detail::read_after_common_prefix<typename keys::template nth<keys::fields - 1>>(
                    first, order + start, end - start, sort_keys);
            }
        }
    }

    // Sorts each stretch by the next bits in which sort keys differ. False if no stretch has two
    // different sort keys.
    static bool sort_again(const std::uint64_t* sort_keys, std::size_t count, std::int32_t* order,
                           collisions& found) noexcept {
        alignas(line_bytes) std::array<std::int32_t, Sorter::capacity> next;
        std::array<std::int32_t, Sorter::capacity> earlier;
        std::uint64_t differing = 0;
        std::uint64_t previous = 0;
        std::uint64_t collides = 0;
        std::uint64_t stretch = 0;
        collisions rest = found;
        for (std::size_t i = 0; i < count; ++i) {
            const std::uint64_t own = sort_keys[earlier[i] = order[i]];
            differing |= (own ^ previous) & (0 - collides);
            next[i] = static_cast<std::int32_t>(stretch << pass_bits);
            previous = own;
            collides = rest.shift_out();
            stretch += 1 - collides;
        }
        if (differing == 0) return false;
        const auto shift = std::bit_width(differing >> pass_bits);
        for (std::size_t i = 0; i < count; ++i) {
            next[i] |=
                static_cast<std::int32_t>(sort_keys[order[i]] >> shift & ((1U << pass_bits) - 1));
        }
        found = Sorter::sort(next.data(), count);
        for (std::size_t i = 0; i < count; ++i) order[i] = earlier.data()[next[i]];
        return true;
    }

    static void insert_each(Compare& compare, T* first, std::int32_t* order, collisions found) {
        for (std::size_t start = 0, last = 0; found.any();) {
            Traits::took("settle_by_insertion");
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

template <class T, class Compare, class Traits, class Ops, class Sorter>
class vector_sort {
    using keys = key_traits<T, Compare>;
    using sort_key_type = typename keys::sort_key_type;
    using words = typename Ops::words;
    using batch = typename Ops::template batch<sort_key_type>;

    static constexpr bool loads_keys =
        lane_use_with<T, Compare>(sizeof(words)) != lane_use::sort_keys;

public:
    // `bounds` is null, or holds two sort keys: none of the elements' is greater, and none is less.
    SIMD_QUICKHEAP_VECTOR_ENTRY static void sort(Compare& compare, T* first, std::size_t count,
                                                 const sort_key_type* bounds, std::int32_t* order) {
        if (count == 0) return;
        const vector_scope scope;
        if constexpr (!keys::starts_with_number) {
            // The texts of a short bucket start alike, so they begin as one stretch.
            for (std::size_t i = 0; i < count; ++i) order[i] = static_cast<std::int32_t>(i);
            settler<T, Compare, Traits, Sorter>::settle(compare, first, count, 0, order,
                                                        collisions::among_all(count));
        } else {
            sort_by_leading_bits(compare, first, count, bounds, order);
        }
    }

private:
    static void sort_by_leading_bits(Compare& compare, T* first, std::size_t count,
                                     const sort_key_type* bounds, std::int32_t* order) {
        auto [least, greatest] =
            bounds != nullptr ? key_range{bounds[1], bounds[0]} : range_of(first, count);
        keys::widen(least, greatest);
        const auto shift = static_cast<int>(std::bit_width(distance(least, greatest) >> key_bits));
        if constexpr (loads_keys) {
            gather_leading(first, count, least, shift, order);
        } else {
            for (std::size_t i = 0; i < count; ++i) {
                order[i] =
                    static_cast<std::int32_t>(distance(least, keys::sort_key(first[i])) >> shift);
            }
        }
        const collisions found = Sorter::sort(order, count);
        if (found.any() && (shift != 0 || keys::reach == sort_key_reach::leading)) [[unlikely]] {
            settler<T, Compare, Traits, Sorter>::settle(compare, first, count, least, order, found);
        }
    }

    struct key_range {
        void include(sort_key_type low, sort_key_type high) noexcept {
            least = smaller(least, low);
            greatest = larger(greatest, high);
        }

        sort_key_type least;
        sort_key_type greatest;
    };

    static key_range range_of(T* first, std::size_t count) {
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
                low.store(&lows[0]);
                high.store(&highs[0]);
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

    static auto distance(sort_key_type least, sort_key_type sort_key) noexcept {
        using unsigned_key = std::make_unsigned_t<sort_key_type>;
        return static_cast<unsigned_key>(sort_key) - static_cast<unsigned_key>(least);
    }

    // The leading bits for as many elements as a vector has sort keys.
    SIMD_QUICKHEAP_INLINE static words leading(T* first, sort_key_type least, int shift) noexcept {
        return Ops::template as<std::int32_t>(
            Ops::shift_right(sort_keys_at(first) - batch(least), shift));
    }

    static void gather_leading(T* first, std::size_t count, sort_key_type least, int shift,
                               std::int32_t* order) noexcept {
        for (std::size_t step = 0; step < count; step += gather_step) {
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t i = 0; i < gather_step; i += words::size) {
                words own = leading(first + step + i, least, shift);
                if constexpr (sizeof(sort_key_type) == 8) {
                    own =
                        Ops::even_lanes(own, leading(first + step + i + batch::size, least, shift));
                }
                own.store(order + step + i);
            }
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
