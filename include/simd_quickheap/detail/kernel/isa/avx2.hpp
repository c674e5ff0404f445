// The primitives of AVX2. ops.hpp says what each does.
#pragma once

#include "../../base/target.hpp"

#ifdef SIMD_QUICKHEAP_HAS_AVX2

#include "ops.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <>
struct vector_ops<isa::avx2> : common_ops<isa::avx2> {
    template <class To, class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static auto raw(const batch<Lane>& v) noexcept {
        using type = typename basis<To, isa::avx2>::raw;
        return __builtin_bit_cast(type, v.data);
    }

    template <class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static unsigned bits(const mask<Lane>& m) noexcept {
        return static_cast<unsigned>(
            sizeof(Lane) == 4 ? SIMD_QUICKHEAP_EITHER(_mm256_movemask_ps,
                                                      __builtin_ia32_movmskps256)(raw<float>(m))
                              : SIMD_QUICKHEAP_EITHER(_mm256_movemask_pd,
                                                      __builtin_ia32_movmskpd256)(raw<double>(m)));
    }

#if defined(__cpp_modules) && defined(__AVX512VL__) && defined(__GNUC__) && !defined(__clang__)
    // With these flags, g++ 16 miscompiles a vector's own comparison operators if they come from a
    // module. It gets the builtins right.
    template <class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static mask<Lane> greater(const batch<Lane>& a,
                                                       const batch<Lane>& b) noexcept {
        using vector =
            typename compiler_vector<std::conditional_t<sizeof(Lane) == 4, int, long long>,
                                     isa::avx2>::type;
        const auto x = __builtin_bit_cast(vector, a.data), y = __builtin_bit_cast(vector, b.data);
        if constexpr (sizeof(Lane) == 4) {
            return mask<Lane>::of(__builtin_ia32_pcmpgtd256(x, y));
        } else {
            return mask<Lane>::of(__builtin_ia32_pcmpgtq256(x, y));
        }
    }

    SIMD_QUICKHEAP_PRIMITIVE static words equal(const words& a, const words& b) noexcept {
        return ~(greater(a, b) | greater(b, a));
    }
#endif

    template <class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static batch<Lane> select(const mask<Lane>& m, const batch<Lane>& a,
                                                       batch<Lane> b) noexcept {
        if constexpr (sizeof(Lane) == 4) {
            return batch<Lane>::of(
                SIMD_QUICKHEAP_EITHER(_mm256_blendv_ps, __builtin_ia32_blendvps256)(
                    raw<float>(b), raw<float>(a), raw<float>(m)));
        } else {
            return batch<Lane>::of(
                SIMD_QUICKHEAP_EITHER(_mm256_blendv_pd, __builtin_ia32_blendvpd256)(
                    raw<double>(b), raw<double>(a), raw<double>(m)));
        }
    }

    template <bool OrNan = false, class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static mask<Lane> greater_as_floats(const batch<Lane>& a,
                                                                 batch<Lane> b) noexcept {
        constexpr int test = OrNan ? 0x16 : 0x1E;  // _CMP_NLE_UQ and _CMP_GT_OQ
        if constexpr (sizeof(Lane) == 4) {
            const auto x = raw<float>(a), y = raw<float>(b);
            return mask<Lane>::of(SIMD_QUICKHEAP_EITHER(_mm256_cmp_ps(x, y, test),
                                                        __builtin_ia32_cmpps256(x, y, test)));
        } else {
            const auto x = raw<double>(a), y = raw<double>(b);
            return mask<Lane>::of(SIMD_QUICKHEAP_EITHER(_mm256_cmp_pd(x, y, test),
                                                        __builtin_ia32_cmppd256(x, y, test)));
        }
    }

    SIMD_QUICKHEAP_PRIMITIVE static words permute(const words& v, const words& from) noexcept {
        return words::of(SIMD_QUICKHEAP_EITHER(
            _mm256_permutevar8x32_epi32, __builtin_ia32_permvarsi256)(raw<int>(v), raw<int>(from)));
    }

    // Shuffles within each 128-bit half, and then across them. Compilers do not find this sequence
    // by themselves.
    template <class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static batch<Lane> even_lanes(const batch<Lane>& a,
                                                           const batch<Lane>& b) noexcept {
        constexpr int pattern = sizeof(Lane) == 4 ? 0x88 : 0x44;
        const auto x = raw<float>(a), y = raw<float>(b);
        const auto halves = raw<long long>(words::of(SIMD_QUICKHEAP_EITHER(
            _mm256_shuffle_ps(x, y, pattern), __builtin_ia32_shufps256(x, y, pattern))));
        return batch<Lane>::of(SIMD_QUICKHEAP_EITHER(_mm256_permute4x64_epi64(halves, 0xD8),
                                                     __builtin_ia32_permdi256(halves, 0xD8)));
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE

#endif
