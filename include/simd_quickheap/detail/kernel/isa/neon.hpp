// What xsimd lacks, for NEON on 64-bit Arm.
#pragma once

#include "../../base/target.hpp"

#if defined(SIMD_QUICKHEAP_XSIMD) && defined(SIMD_QUICKHEAP_TARGET_NEON)

#include <bit>
#include <cstdint>
#include <type_traits>
#include <xsimd/xsimd.hpp>

#include "../../../isa.hpp"
#include "../../base/compiler.hpp"
#include "ops.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <>
struct vector_ops<isa::neon> {
    template <class Lane>
    using batch = xsimd::batch<Lane, xsimd::neon64>;
    template <class Lane>
    using mask = xsimd::batch_bool<Lane, xsimd::neon64>;
    using words = batch<std::int32_t>;

    template <class To, class From>
    SIMD_QUICKHEAP_INLINE static batch<To> as(batch<From> v) noexcept {
        return std::bit_cast<typename batch<To>::register_type>(v.data);
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static unsigned bits(mask<Lane> m) noexcept {
        const words weights = word_table<words, bit_of_word<sizeof(Lane) / 4>>();
        return static_cast<unsigned>(
            vaddvq_s32(vandq_s32(std::bit_cast<int32x4_t>(m.data), weights)));
    }

    SIMD_QUICKHEAP_INLINE static words repeat_float(float x) noexcept {
        return vreinterpretq_s32_f32(vdupq_n_f32(x));
    }
    SIMD_QUICKHEAP_INLINE static batch<std::int64_t> repeat_float(double x) noexcept {
        return vreinterpretq_s64_f64(vdupq_n_f64(x));
    }

    template <bool OrNan = false, class Lane>
    SIMD_QUICKHEAP_INLINE static mask<Lane> greater_as_floats(batch<Lane> a,
                                                              batch<Lane> b) noexcept {
        if constexpr (sizeof(Lane) == 4) {
            const float32x4_t x = vreinterpretq_f32_s32(a), y = vreinterpretq_f32_s32(b);
            return OrNan ? vmvnq_u32(vcleq_f32(x, y)) : vcgtq_f32(x, y);
        } else {
            const float64x2_t x = vreinterpretq_f64_s64(a), y = vreinterpretq_f64_s64(b);
            return OrNan ? vceqzq_u64(vcleq_f64(x, y)) : vcgtq_f64(x, y);
        }
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> select(mask<Lane> m, batch<Lane> a,
                                                    batch<Lane> b) noexcept {
        return xsimd::select(m, a, b);
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> min(batch<Lane> a, batch<Lane> b) noexcept {
        return xsimd::min(a, b);
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> max(batch<Lane> a, batch<Lane> b) noexcept {
        return xsimd::max(a, b);
    }

    SIMD_QUICKHEAP_INLINE static words shift_left(words v, int n) noexcept { return v << n; }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> shift_right(batch<Lane> v, int n) noexcept {
        return as<Lane>(as<std::make_unsigned_t<Lane>>(v) >> n);
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> compress(batch<Lane> v, unsigned chosen) noexcept {
        const auto& table = compress_table<std::uint8_t, 16, batch<Lane>::size>;
        return as<Lane>(look_up(as<std::int32_t>(v), vld1q_u8(table[chosen].data())));
    }

    SIMD_QUICKHEAP_INLINE static words permute(words v, words from) noexcept {
        // From each word's index to those of its four bytes.
        return look_up(
            v, vreinterpretq_u8_s32(vmlaq_n_s32(vdupq_n_s32(0x03020100), from, 0x04040404)));
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> even_lanes(batch<Lane> a, batch<Lane> b) noexcept {
        if constexpr (sizeof(Lane) == 4) {
            return vuzp1q_s32(a, b);
        } else {
            return vuzp1q_s64(a, b);
        }
    }

    template <bool High>
    SIMD_QUICKHEAP_INLINE static words zip(words a, words b) noexcept {
        return High ? vzip2q_s32(a, b) : vzip1q_s32(a, b);
    }

    template <int Words>
    SIMD_QUICKHEAP_INLINE static words slide(words a, words b) noexcept {
        return vextq_s32(a.data, b.data, Words);
    }

    template <int Bits>
    SIMD_QUICKHEAP_INLINE static words swap_words(words v) noexcept {
        if constexpr (Bits % 2 != 0) v = vrev64q_s32(v.data);
        return Bits < 2 ? v : slide<2>(v, v);
    }

    template <int Bit, bool Reversed>
    SIMD_QUICKHEAP_INLINE static words min_or_max(words a, words b) noexcept {
        const uint32x4_t upper = vtstq_s32(word_table<words, own_word>(), vdupq_n_s32(Bit));
        return Reversed ? vbslq_s32(upper, vminq_s32(a, b), vmaxq_s32(a, b))
                        : vbslq_s32(upper, vmaxq_s32(a, b), vminq_s32(a, b));
    }

private:
    // Each lane's bit, in its first word.
    template <int Width>
    static constexpr int bit_of_word(int i) noexcept {
        return i % Width == 0 ? 1 << i / Width : 0;
    }

    SIMD_QUICKHEAP_INLINE static words look_up(words v, uint8x16_t bytes) noexcept {
        return vreinterpretq_s32_u8(vqtbl1q_u8(vreinterpretq_u8_s32(v), bytes));
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

#endif
