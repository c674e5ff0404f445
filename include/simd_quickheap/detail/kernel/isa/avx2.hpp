// What xsimd lacks, for AVX2.
#pragma once

#include "../../base/target.hpp"

#if defined(SIMD_QUICKHEAP_XSIMD) && defined(__AVX2__)

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <xsimd/xsimd.hpp>

#include "../../../isa.hpp"
#include "../../base/compiler.hpp"
#include "ops.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <>
struct vector_ops<isa::avx2> {
    template <class Lane>
    using batch = xsimd::batch<Lane, xsimd::avx2>;
    template <class Lane>
    using mask = xsimd::batch_bool<Lane, xsimd::avx2>;
    using words = batch<std::int32_t>;

    template <class To, class From>
    SIMD_QUICKHEAP_INLINE static batch<To> as(batch<From> v) noexcept {
        return static_cast<__m256i>(v);
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static unsigned bits(mask<Lane> m) noexcept {
        if constexpr (sizeof(Lane) == 4) {
            return static_cast<unsigned>(_mm256_movemask_ps(_mm256_castsi256_ps(m.data)));
        } else {
            return static_cast<unsigned>(_mm256_movemask_pd(_mm256_castsi256_pd(m.data)));
        }
    }

    SIMD_QUICKHEAP_INLINE static words repeat_float(float x) noexcept {
        return _mm256_castps_si256(_mm256_set1_ps(x));
    }
    SIMD_QUICKHEAP_INLINE static batch<std::int64_t> repeat_float(double x) noexcept {
        return _mm256_castpd_si256(_mm256_set1_pd(x));
    }

    template <bool OrNan = false, class Lane>
    SIMD_QUICKHEAP_INLINE static mask<Lane> greater_as_floats(batch<Lane> a,
                                                              batch<Lane> b) noexcept {
        constexpr int test = OrNan ? _CMP_NLE_UQ : _CMP_GT_OQ;
        if constexpr (sizeof(Lane) == 4) {
            return _mm256_castps_si256(
                _mm256_cmp_ps(_mm256_castsi256_ps(a), _mm256_castsi256_ps(b), test));
        } else {
            return _mm256_castpd_si256(
                _mm256_cmp_pd(_mm256_castsi256_pd(a), _mm256_castsi256_pd(b), test));
        }
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> select(mask<Lane> m, batch<Lane> a,
                                                    batch<Lane> b) noexcept {
        return xsimd::select(m, a, b);
    }

    SIMD_QUICKHEAP_INLINE static words min(words a, words b) noexcept {
        return _mm256_min_epi32(a, b);
    }
    SIMD_QUICKHEAP_INLINE static words max(words a, words b) noexcept {
        return _mm256_max_epi32(a, b);
    }

    SIMD_QUICKHEAP_INLINE static words shift_left(words v, int n) noexcept { return v << n; }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> shift_right(batch<Lane> v, int n) noexcept {
        return as<Lane>(as<std::make_unsigned_t<Lane>>(v) >> n);
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> compress(batch<Lane> v, unsigned chosen) noexcept {
        const auto& table = compress_table<std::int32_t, 8, batch<Lane>::size>;
        return _mm256_permutevar8x32_epi32(v, words::load_aligned(table[chosen].data()));
    }

    SIMD_QUICKHEAP_INLINE static words permute(words v, words from) noexcept {
        return _mm256_permutevar8x32_epi32(v, from);
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> even_lanes(batch<Lane> a, batch<Lane> b) noexcept {
        constexpr int pattern = sizeof(Lane) == 4 ? 0x88 : 0x44;
        const __m256 halves =
            _mm256_shuffle_ps(_mm256_castsi256_ps(a), _mm256_castsi256_ps(b), pattern);
        return _mm256_permute4x64_epi64(_mm256_castps_si256(halves), 0xD8);
    }

    template <bool High>
    SIMD_QUICKHEAP_INLINE static words zip(words a, words b) noexcept {
        constexpr int halves = High ? 0x31 : 0x20;
        return _mm256_permute2x128_si256(_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b),
                                         halves);
    }

    template <int Words>
    SIMD_QUICKHEAP_INLINE static words slide(words a, words b) noexcept {
        return _mm256_alignr_epi8(_mm256_permute2x128_si256(a, b, 0x21), a, 4 * Words);
    }

    template <int Bits>
    SIMD_QUICKHEAP_INLINE static words swap_words(words v) noexcept {
        if constexpr (Bits < 4) {
            return _mm256_shuffle_epi32(v, 0xE4 ^ (0x55 * Bits));
        } else {
            return permute(v, word_table<words, swapped_word<Bits>>());
        }
    }

    template <int Bit, bool Reversed>
    SIMD_QUICKHEAP_INLINE static words min_or_max(words a, words b) noexcept {
        constexpr int upper = (lanes_with_bit(Bit) & 0xFF) ^ (Reversed ? 0xFF : 0);
        return _mm256_blend_epi32(_mm256_min_epi32(a, b), _mm256_max_epi32(a, b), upper);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

#endif
