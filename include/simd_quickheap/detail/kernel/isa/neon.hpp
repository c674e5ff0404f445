// The primitives of NEON on 64-bit Arm. ops.hpp says what each does.
#pragma once

#include "../../base/target.hpp"

#ifdef SIMD_QUICKHEAP_HAS_NEON

#include <arm_neon.h>

#include "ops.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <>
struct vector_ops<isa::neon> : common_ops<isa::neon> {
    template <class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static unsigned bits(mask<Lane> m) noexcept {
        const words weights = word_table<words, bit_of_word<sizeof(Lane) / 4>>();
        return vaddvq_u32(raw_words(as<std::int32_t>(m) & weights));
    }

    template <class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static batch<Lane> select(mask<Lane> m, batch<Lane> a,
                                                       batch<Lane> b) noexcept {
        return batch<Lane>::of(vbslq_u32(raw_words(m), raw_words(a), raw_words(b)));
    }

    template <bool OrNan = false, class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static mask<Lane> greater_as_floats(batch<Lane> a,
                                                                 batch<Lane> b) noexcept {
        if constexpr (sizeof(Lane) == 4) {
            const auto x = std::bit_cast<float32x4_t>(a.data),
                       y = std::bit_cast<float32x4_t>(b.data);
            return OrNan ? ~mask<Lane>::of(vcleq_f32(x, y)) : mask<Lane>::of(vcgtq_f32(x, y));
        } else {
            const auto x = std::bit_cast<float64x2_t>(a.data),
                       y = std::bit_cast<float64x2_t>(b.data);
            return OrNan ? ~mask<Lane>::of(vcleq_f64(x, y)) : mask<Lane>::of(vcgtq_f64(x, y));
        }
    }

    SIMD_QUICKHEAP_PRIMITIVE static words permute(words v, words from) noexcept {
        // From each word's index to those of its four bytes.
        const uint32x4_t bytes = vmlaq_n_u32(vdupq_n_u32(0x03020100), raw_words(from), 0x04040404);
        return look_up(v, vreinterpretq_u8_u32(bytes));
    }

    // By a table of bytes, which spares permute() its multiplication.
    template <class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static batch<Lane> compress(batch<Lane> v, unsigned chosen) noexcept {
        const auto& table = compress_table<std::uint8_t, 16, batch<Lane>::size>;
        return look_up(v, vld1q_u8(table[chosen].data()));
    }

private:
    // Each lane's bit, in its first word.
    template <int Width>
    static constexpr int bit_of_word(int i) noexcept {
        return i % Width == 0 ? 1 << i / Width : 0;
    }

    template <class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static uint32x4_t raw_words(batch<Lane> v) noexcept {
        return std::bit_cast<uint32x4_t>(v.data);
    }

    template <class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static batch<Lane> look_up(batch<Lane> v, uint8x16_t bytes) noexcept {
        return batch<Lane>::of(vqtbl1q_u8(std::bit_cast<uint8x16_t>(v.data), bytes));
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

#endif
