// Ranks and compares a vector of keys at a time, as key_traits.hpp and before.hpp do for one.
#pragma once

#include <cstdint>
#include <type_traits>

#include "../base/compiler.hpp"
#include "../base/plain.hpp"
#include "key_traits.hpp"
#include "rank.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// When the bits of elements, read as integers, can stand for them in a sort.
enum class bit_order { never, if_positive, always };

template <class T, class Compare, class Ops>
class lane_order {
    using keys = key_traits<T, Compare>;
    using leading = typename keys::template nth<0>;
    using number = typename leading::number;
    using rank_type = typename keys::rank_type;
    using batch = typename Ops::template batch<rank_type>;
    using mask = typename Ops::template mask<rank_type>;
    using words = typename Ops::words;

    // With two fields, the direction of each is already folded into the rank.
    static constexpr bool reversed = keys::one_number && leading::reversed;
    // Floats are compared as floats, which spares ranking each lane.
    static constexpr bool floating = keys::one_float;

public:
    SIMD_QUICKHEAP_INLINE static batch ranks(batch bits) noexcept {
        return reversed ? ~ascending_ranks(bits) : ascending_ranks(bits);
    }

    // Keys in the form that before() and after() take.
    SIMD_QUICKHEAP_INLINE static batch comparable(batch bits) noexcept {
        return floating ? bits : ascending_ranks(bits);
    }

    // The same for one element's key, in all lanes.
    SIMD_QUICKHEAP_INLINE static batch comparable(T& element) noexcept {
        if constexpr (floating) {
            return Ops::repeat_float(keys::number(element));
        } else {
            return batch(reversed ? ~keys::rank(element) : keys::rank(element));
        }
    }

    // Zeroes the lanes that hold no element. Their garbage could raise a floating-point trap, if
    // the program has turned those on.
    SIMD_QUICKHEAP_INLINE static batch blank_all_but(mask live, batch own) noexcept {
        return floating ? Ops::select(live, own, batch(rank_type{0})) : own;
    }

    // The lanes in which a key pops strictly before the threshold, which must not be a NaN.
    SIMD_QUICKHEAP_INLINE static mask before(batch own, batch threshold) noexcept {
        if constexpr (floating) {
            return reversed ? Ops::greater_as_floats(own, threshold)
                            : Ops::greater_as_floats(threshold, own);
        } else {
            return reversed ? own > threshold : threshold > own;
        }
    }

    // The same for strictly after, as a NaN always does. Strict, because "not after p" as "before
    // p + 1" would wrap at the greatest key.
    SIMD_QUICKHEAP_INLINE static mask after(batch own, batch threshold) noexcept {
        if constexpr (floating) {
            return reversed ? Ops::template greater_as_floats<true>(threshold, own)
                            : Ops::template greater_as_floats<true>(own, threshold);
        } else {
            return reversed ? threshold > own : own > threshold;
        }
    }

    // This needs a bare number: it holds nothing but the key, so equal ones cannot be told apart.
    static constexpr bit_order by_bits = sizeof(T) != sizeof(rank_type) || !keys::one_number
                                             ? bit_order::never
                                         : floating ? bit_order::if_positive
                                                    : bit_order::always;

    // Whether a sorted range and one more element, without a NaN, are all positive. A denormal in
    // the range does not count as positive: a CPU that takes it for zero may have sorted it
    // anywhere among the zeros.
    SIMD_QUICKHEAP_INLINE static bool all_positive(const T* first, const T* last,
                                                   const T* element) noexcept {
        return detail::load_as<rank_type>(reversed ? last - 1 : first) >= blur_of<number> &&
               detail::load_as<rank_type>(element) > 0;
    }

    // Turns elements that sort by their bits into integers that ascend in pop order, and back.
    SIMD_QUICKHEAP_INLINE static batch to_or_from_integers(batch bits) noexcept {
        return !floating ? ranks(bits) : reversed ? ~bits : bits;
    }

    SIMD_QUICKHEAP_INLINE static batch as_integers(T& element) noexcept {
        return floating ? to_or_from_integers(comparable(element)) : batch(keys::rank(element));
    }

private:
    // Ranks that ascend as the numbers do. A NaN goes to the end that the field pops last.
    template <class Field, class Batch>
    SIMD_QUICKHEAP_INLINE static Batch number_ranks(Batch bits) noexcept {
        using own_number = typename Field::number;
        using lane = typename Batch::value_type;
        const Batch least(least_rank<lane>);
        if constexpr (std::is_floating_point_v<own_number>) {
            // As integers, since lanes that hold no element must raise no floating-point trap.
            const Batch greatest(greatest_rank<lane>);
            return Ops::select((bits & greatest) > Batch(infinity_bits<own_number>),
                               Field::reversed ? least : greatest,
                               Ops::select(Batch(0) > bits, least - bits, bits));
        } else if constexpr (std::is_unsigned_v<own_number>) {
            return bits ^ least;
        } else {
            return bits;
        }
    }

    template <class Field>
    static constexpr bool is_float = std::is_floating_point_v<typename Field::number>;

    // Turns floats into signed integers of the same order, and leaves integers as they are.
    template <class Field>
    SIMD_QUICKHEAP_INLINE static batch integer_words(batch bits) noexcept {
        if constexpr (is_float<Field>) {
            return Ops::template as<rank_type>(
                number_ranks<Field>(Ops::template as<std::int32_t>(bits)));
        } else {
            return bits;
        }
    }

    // The bits in which such an integer differs from its field's rank.
    template <class Field>
    static constexpr std::int64_t flips =
        (std::is_unsigned_v<typename Field::number> ? 0x8000'0000 : 0) ^
        (Field::reversed ? 0xFFFF'FFFF : 0);

    SIMD_QUICKHEAP_INLINE static batch ascending_ranks(batch bits) noexcept {
        if constexpr (keys::one_number) {
            return number_ranks<leading>(bits);
        } else {
            using second = typename keys::template nth<1>;
            batch both = integer_words<leading>(bits);
            // Two floats of one direction, or two integers, take the same steps.
            if constexpr (is_float<leading> != is_float<second> ||
                          (is_float<leading> && leading::reversed != second::reversed)) {
                const batch low(0xFFFF'FFFF);
                both = (both & ~low) | (integer_words<second>(bits) & low);
            }
            // One constant for all signs and directions: g++ 12 would not fold several into one.
            return both ^ batch(flips<leading> << 32 | (flips<second> ^ 0x8000'0000));
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
