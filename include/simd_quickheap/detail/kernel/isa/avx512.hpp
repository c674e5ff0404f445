// What xsimd lacks, for AVX-512. Needs AVX-512F alone.
#pragma once

#include "../../base/target.hpp"

#if defined(SIMD_QUICKHEAP_XSIMD) && defined(__AVX512F__)

#include <cstddef>
#include <cstdint>
#include <xsimd/xsimd.hpp>

#include "../../../isa.hpp"
#include "../../base/compiler.hpp"
#include "ops.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <>
struct vector_ops<isa::avx512> {
    template <class Lane>
    using batch = xsimd::batch<Lane, xsimd::avx512f>;
    template <class Lane>
    using mask = xsimd::batch_bool<Lane, xsimd::avx512f>;
    using words = batch<std::int32_t>;

    template <class To, class From>
    SIMD_QUICKHEAP_INLINE static batch<To> as(batch<From> v) noexcept {
        return static_cast<__m512i>(v);
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static unsigned bits(mask<Lane> m) noexcept {
        return m.data;
    }

    SIMD_QUICKHEAP_INLINE static words repeat_float(float x) noexcept {
        return _mm512_castps_si512(_mm512_set1_ps(x));
    }
    SIMD_QUICKHEAP_INLINE static batch<std::int64_t> repeat_float(double x) noexcept {
        return _mm512_castpd_si512(_mm512_set1_pd(x));
    }

    template <bool OrNan = false, class Lane>
    SIMD_QUICKHEAP_INLINE static mask<Lane> greater_as_floats(batch<Lane> a,
                                                              batch<Lane> b) noexcept {
        constexpr int test = OrNan ? _CMP_NLE_UQ : _CMP_GT_OQ;
        if constexpr (sizeof(Lane) == 4) {
            return mask<Lane>(
                _mm512_cmp_ps_mask(_mm512_castsi512_ps(a), _mm512_castsi512_ps(b), test));
        } else {
            return mask<Lane>(
                _mm512_cmp_pd_mask(_mm512_castsi512_pd(a), _mm512_castsi512_pd(b), test));
        }
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> select(mask<Lane> m, batch<Lane> a,
                                                    batch<Lane> b) noexcept {
        return xsimd::select(m, a, b);
    }

    SIMD_QUICKHEAP_INLINE static words min(words a, words b) noexcept {
        return _mm512_maskz_min_epi32(all_16, a, b);
    }

    SIMD_QUICKHEAP_INLINE static words max(words a, words b) noexcept {
        return _mm512_maskz_max_epi32(all_16, a, b);
    }

    SIMD_QUICKHEAP_INLINE static words shift_left(words v, int n) noexcept {
        return _mm512_maskz_sll_epi32(all_16, v, _mm_cvtsi32_si128(n));
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> shift_right(batch<Lane> v, int n) noexcept {
        return sizeof(Lane) == 4 ? _mm512_maskz_srl_epi32(all_16, v, _mm_cvtsi32_si128(n))
                                 : _mm512_maskz_srl_epi64(all_8, v, _mm_cvtsi32_si128(n));
    }

    // In a register: compressing straight to memory is very slow on Zen 4.
    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> compress(batch<Lane> v, unsigned chosen) noexcept {
        if constexpr (sizeof(Lane) == 4) {
            return _mm512_mask_compress_epi32(v, static_cast<__mmask16>(chosen), v);
        } else {
            return _mm512_mask_compress_epi64(v, static_cast<__mmask8>(chosen), v);
        }
    }

    SIMD_QUICKHEAP_INLINE static words permute(words v, words from) noexcept {
        return _mm512_maskz_permutexvar_epi32(all_16, from, v);
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> even_lanes(batch<Lane> a, batch<Lane> b) noexcept {
        return pick<even_lane_word<sizeof(Lane) / 4>>(a, b);
    }

    template <bool High>
    SIMD_QUICKHEAP_INLINE static words zip(words a, words b) noexcept {
        return pick<zipped_word<16, High>>(a, b);
    }

    template <int Words>
    SIMD_QUICKHEAP_INLINE static words slide(words a, words b) noexcept {
        return pick<slid_word<Words>>(a, b);
    }

    template <int Bits>
    SIMD_QUICKHEAP_INLINE static words swap_words(words v) noexcept {
        if constexpr (Bits < 4) {
            constexpr int pattern = 0xE4 ^ (0x55 * Bits);
            return _mm512_castps_si512(_mm512_maskz_shuffle_ps(all_16, _mm512_castsi512_ps(v),
                                                               _mm512_castsi512_ps(v), pattern));
        } else {
            return permute(v, word_table<words, swapped_word<Bits>>());
        }
    }

    template <int Bit, bool Reversed>
    SIMD_QUICKHEAP_INLINE static words min_or_max(words a, words b) noexcept {
        constexpr auto upper =
            static_cast<__mmask16>(lanes_with_bit(Bit) ^ (Reversed ? 0xFFFF : 0));
        return _mm512_mask_max_epi32(min(a, b), upper, a, b);
    }

private:
    // The intrinsics without a mask hold an undefined operand in g++ 12, which warns of it at link
    // time, where no pragma reaches. A full mask compiles to the same instruction.
    static constexpr __mmask16 all_16 = 0xFFFF;
    static constexpr __mmask8 all_8 = 0xFF;

    template <word_function From>
    SIMD_QUICKHEAP_INLINE static __m512i pick(__m512i a, __m512i b) noexcept {
        const words from = word_table<words, From>();
        return _mm512_permutex2var_epi32(a, from, b);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

#endif
