// Compares stored keys a vector at a time: rank.hpp and before.hpp again, on lanes.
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
    using stored = typename keys::stored;
    using rank_type = typename keys::rank_type;
    using batch = typename Ops::template batch<rank_type>;
    using mask = typename Ops::template mask<rank_type>;
    using words = typename Ops::words;

    static constexpr bool reversed = keys::order::reversed;
    // Floats are compared as floats, which spares ranking each lane.
    static constexpr bool floating = std::is_floating_point_v<stored>;

public:
    SIMD_QUICKHEAP_INLINE static batch ranks(batch bits) noexcept {
        return reversed ? ~ascending_ranks(bits) : ascending_ranks(bits);
    }

    // Keys in the form that after() takes.
    SIMD_QUICKHEAP_INLINE static batch comparable(batch bits) noexcept {
        return floating ? bits : ascending_ranks(bits);
    }

    // The same for one element's key, in all lanes.
    SIMD_QUICKHEAP_INLINE static batch comparable(T& element) noexcept {
        if constexpr (floating) {
            return Ops::repeat_float(keys::key_ranking::number_of(keys::key(element)));
        } else {
            return batch(keys::key_ranking::of(keys::key(element)));
        }
    }

    // Makes the lanes that hold no element safe to compare: a program may have floating-point traps
    // on, and they may hold anything.
    SIMD_QUICKHEAP_INLINE static batch blank_all_but(mask live, batch own) noexcept {
        return floating ? Ops::select(live, own, batch(rank_type{0})) : own;
    }

    // The lanes in which a pops strictly after b. Strict, because "not after p" as "before p + 1"
    // would wrap at the greatest key.
    SIMD_QUICKHEAP_INLINE static mask after(batch a, batch b) noexcept {
        if constexpr (floating) {
            return reversed ? Ops::greater_as_floats(b, a) : Ops::greater_as_floats(a, b);
        } else {
            return reversed ? b > a : a > b;
        }
    }

    // Only in a bare number is there nothing but the key, and nothing to tell ties apart.
    static constexpr bit_order by_bits =
        sizeof(T) != sizeof(rank_type) || !std::is_arithmetic_v<stored> ? bit_order::never
        : floating                                                      ? bit_order::if_positive
                                                                        : bit_order::always;

    // Of a sorted range and one more element. A denormal in the range does not count: a CPU that
    // takes it for zero may have put it in any order.
    SIMD_QUICKHEAP_INLINE static bool all_positive(const T* first, const T* last,
                                                   const T* element) noexcept {
        return detail::load_as<rank_type>(reversed ? last - 1 : first) >= keys::key_ranking::blur &&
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
    template <class Number, class Batch>
    SIMD_QUICKHEAP_INLINE static Batch number_ranks(Batch bits) noexcept {
        const Batch least(least_rank<typename Batch::value_type>);
        if constexpr (std::is_floating_point_v<Number>) {
            return Ops::select(Batch(0) > bits, least - bits, bits);
        } else if constexpr (std::is_unsigned_v<Number>) {
            return bits ^ least;
        } else {
            return bits;
        }
    }

    SIMD_QUICKHEAP_INLINE static batch ascending_ranks(batch bits) noexcept {
        if constexpr (std::is_arithmetic_v<stored>) {
            bits = number_ranks<stored>(bits);
        } else {
            // The first member lies in the low word, and belongs in the high one.
            const words swapped = Ops::template swap_words<1>(Ops::template as<std::int32_t>(bits));
            const words first = number_ranks<typename stored::first_type>(swapped);
            const words second = number_ranks<typename stored::second_type>(swapped);
            const batch low(0xFFFF'FFFF);
            bits = ((Ops::template as<rank_type>(first) & ~low) |
                    (Ops::template as<rank_type>(second) & low)) ^
                   batch(0x8000'0000);
        }
        return bits;
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
