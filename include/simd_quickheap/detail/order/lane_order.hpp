// Makes sort keys and compares them for a vector of keys at a time, as key_traits.hpp and
// before.hpp do for one.
#pragma once

#include "key_traits.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Ops>
class lane_order {
    using keys = key_traits<T, Compare>;
    using leading = typename keys::template nth<0>;
    using sort_key_type = typename keys::sort_key_type;
    using batch = typename Ops::template batch<sort_key_type>;
    using mask = typename Ops::template mask<sort_key_type>;

    // With two fields, the direction of each is already folded into the sort key.
    static constexpr bool reversed = keys::one_number && leading::reversed;
    // Floats are compared as floats, which spares making each lane's sort key.
    static constexpr bool floating = keys::one_float;

public:
    SIMD_QUICKHEAP_INLINE static batch sort_keys(batch bits) noexcept {
        return reversed ? ~ascending_sort_keys(bits) : ascending_sort_keys(bits);
    }

    // Keys in the form that before() and after() take.
    SIMD_QUICKHEAP_INLINE static batch comparable(batch bits) noexcept {
        return floating ? bits : ascending_sort_keys(bits);
    }

    // The same for one element's key, or for its successor, in all lanes.
    SIMD_QUICKHEAP_INLINE static batch comparable(T& element, bool successor = false) noexcept {
        const sort_key_type step = successor ? 1 : 0;
        if constexpr (floating) {
            const auto number = keys::number(element);
            const auto bits = detail::load_as<sort_key_type>(&number);
            return batch((bits < 0) != reversed ? bits - step : bits + step);
        } else {
            return batch(reversed ? ~(keys::sort_key(element) + step)
                                  : keys::sort_key(element) + step);
        }
    }

    // Zeroes the lanes that hold no element. Their garbage could raise a floating-point trap, if
    // the program has turned those on.
    SIMD_QUICKHEAP_INLINE static batch blank_all_but(mask live, batch own) noexcept {
        return floating ? Ops::select(live, own, batch(sort_key_type{0})) : own;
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

    // The same for strictly after, as a NaN always does.
    SIMD_QUICKHEAP_INLINE static mask after(batch own, batch threshold) noexcept {
        if constexpr (floating) {
            return reversed ? Ops::template greater_as_floats<true>(threshold, own)
                            : Ops::template greater_as_floats<true>(own, threshold);
        } else {
            return reversed ? threshold > own : own > threshold;
        }
    }

private:
    // Sort keys that ascend as the numbers do. A NaN goes to the end that the field pops last.
    template <class Field, class Batch>
    SIMD_QUICKHEAP_INLINE static Batch field_sort_keys(Batch bits) noexcept {
        using own_number = typename Field::number;
        using lane = typename Batch::value_type;
        const Batch least(least_sort_key<lane>);
        if constexpr (std::is_floating_point_v<own_number>) {
            // As integers, since lanes that hold no element must raise no floating-point trap.
            const Batch greatest(greatest_sort_key<lane>);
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
            return Ops::template as<sort_key_type>(
                field_sort_keys<Field>(Ops::template as<std::int32_t>(bits)));
        } else {
            return bits;
        }
    }

    // The bits in which such an integer differs from its field's sort key.
    template <class Field>
    static constexpr std::int64_t flips =
        (std::is_unsigned_v<typename Field::number> ? 0x8000'0000 : 0) ^
        (Field::reversed ? 0xFFFF'FFFF : 0);

    SIMD_QUICKHEAP_INLINE static batch ascending_sort_keys(batch bits) noexcept {
        if constexpr (keys::one_number) {
            return field_sort_keys<leading>(bits);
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
