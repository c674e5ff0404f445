// A bitonic sorting network for 32-bit words, in registers.
#pragma once

#include <cstddef>

#include "../../base/compiler.hpp"
#include "../isa/ops.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// While it sorts, neighbours lie in the same lane of neighbouring registers. Most comparisons of a
// bitonic network are between near neighbours, and so need no shuffle.
template <class Ops, std::size_t Registers>
class network {
    using words = typename Ops::words;
    static constexpr int lanes = words::size;
    static_assert(lanes <= 16);

public:
    using registers = aligned_array<words, Registers>;

    // Ascending: down the first column, then the second, and so on.
    SIMD_QUICKHEAP_INLINE static void sort(registers& v) noexcept {
        sort_columns<2>(v);
        // Not by recursion, where g++ would optimise each step again with every later one.
        merge_columns<2>(v), merge_columns<4>(v), merge_columns<8>(v), merge_columns<16>(v);
    }

    // Of two sorted sets, leaves the lesser words in the first. Each then rises and falls.
    SIMD_QUICKHEAP_INLINE static void exchange(registers& low, registers& high) noexcept {
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t r = 0; r < Registers; ++r) {
            const words mirror = Ops::template swap_words<lanes - 1>(high[Registers - 1 - r]);
            high[Registers - 1 - r] = Ops::template swap_words<lanes - 1>(Ops::max(low[r], mirror));
            low[r] = Ops::min(low[r], mirror);
        }
    }

    // Sorts what exchange() has left.
    SIMD_QUICKHEAP_INLINE static void clean(registers& v) noexcept {
        clean_lanes<lanes / 2>(v);
        clean_registers<Registers / 2>(v);
    }

    // From ascending columns to ascending through the first register, then the second, and so on.
    SIMD_QUICKHEAP_INLINE static void to_rows(registers& v) noexcept { transpose<1>(v); }

private:
    // Orders register r and register r ^ Bits.
    template <std::size_t Bits>
    SIMD_QUICKHEAP_INLINE static void order_registers(registers& v) noexcept {
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t r = 0; r < Registers; ++r) {
            if (r > (r ^ Bits)) continue;
            const words least = Ops::min(v[r], v[r ^ Bits]);
            v[r ^ Bits] = Ops::max(v[r], v[r ^ Bits]);
            v[r] = least;
        }
    }

    template <std::size_t Distance>
    SIMD_QUICKHEAP_INLINE static void clean_registers(registers& v) noexcept {
        if constexpr (Distance != 0) {
            order_registers<Distance>(v);
            clean_registers<Distance / 2>(v);
        }
    }

    template <int Distance>
    SIMD_QUICKHEAP_INLINE static void clean_lanes(registers& v) noexcept {
        if constexpr (Distance != 0) {
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t r = 0; r < Registers; ++r) {
                v[r] = Ops::template min_or_max<Distance, false>(
                    v[r], Ops::template swap_words<Distance>(v[r]));
            }
            clean_lanes<Distance / 2>(v);
        }
    }

    template <std::size_t Height>
    SIMD_QUICKHEAP_INLINE static void sort_columns(registers& v) noexcept {
        if constexpr (Height <= Registers) {
            order_registers<Height - 1>(v);
            clean_registers<Height / 4>(v);
            sort_columns<2 * Height>(v);
        }
    }

    // Merges sorted groups of Width / 2 columns into groups of Width.
    template <int Width>
    SIMD_QUICKHEAP_INLINE static void merge_columns(registers& v) noexcept {
        if constexpr (Width <= lanes) {
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t r = 0; r < Registers / 2; ++r) {
                const words own = v[r];
                const words mirror = Ops::template swap_words<Width - 1>(v[Registers - 1 - r]);
                v[r] = Ops::template min_or_max<Width / 2, false>(own, mirror);
                v[Registers - 1 - r] = Ops::template swap_words<Width - 1>(
                    Ops::template min_or_max<Width / 2, true>(own, mirror));
            }
            clean_lanes<Width / 4>(v);
            clean_registers<Registers / 2>(v);
        }
    }

    template <std::size_t Done>
    SIMD_QUICKHEAP_INLINE static void transpose(registers& v) noexcept {
        if constexpr (Done < Registers) {
            const registers old = v;
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t r = 0; r < Registers / 2; ++r) {
                v[2 * r] = Ops::template zip<false>(old[r], old[r + Registers / 2]);
                v[2 * r + 1] = Ops::template zip<true>(old[r], old[r + Registers / 2]);
            }
            transpose<2 * Done>(v);
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
