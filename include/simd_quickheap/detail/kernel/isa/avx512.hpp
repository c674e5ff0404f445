// The primitives of AVX-512. They need AVX-512F alone. ops.hpp says what each does.
//
// Under run-time dispatch, the algorithms are built for AVX2, and only this file for AVX-512. An
// entry then inlines first the algorithm, and then these primitives into that. So they must not be
// forced inline, which compilers would try on the algorithm alone.
#pragma once

#include "../../base/target.hpp"

#ifdef SIMD_QUICKHEAP_HAS_AVX512

#include "ops.hpp"

// For the builtins that the two compilers name differently.
#ifdef __clang__
#define SIMD_QUICKHEAP_BUILTIN(of_clang, of_gcc) of_clang
#else
#define SIMD_QUICKHEAP_BUILTIN(of_clang, of_gcc) of_gcc
#endif

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Lays these types out before AVX-512 is turned on. Otherwise g++ 12 fails to compile the functions
// for AVX2 that hold one.
static_assert(sizeof(batch<std::int32_t, isa::avx512>) == sizeof(batch<std::int64_t, isa::avx512>));

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

SIMD_QUICKHEAP_BEGIN_AVX512_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <>
struct vector_ops<isa::avx512> : common_ops<isa::avx512> {
    // A bit for each lane.
    template <class Lane>
    using mask = unsigned;

    template <class To, class Lane>
    static auto raw(const batch<Lane>& v) noexcept {
        using type = typename basis<To, isa::avx512>::raw;
        return __builtin_bit_cast(type, v.data);
    }

    // As in common_ops, where g++ would insert the lanes one by one.
    template <class Lanes, class Lane>
    static void fill(Lanes& lanes, Lane value) noexcept {
        lanes = SIMD_QUICKHEAP_EITHER(Lanes(value), Lanes{} + value);
    }

    static unsigned bits(unsigned m) noexcept { return m; }

    template <class Lane>
    static unsigned greater(const batch<Lane>& a, const batch<Lane>& b) noexcept {
        return compare<6>(a, b);  // _MM_CMPINT_NLE
    }

    static unsigned equal(const words& a, const words& b) noexcept { return compare<0>(a, b); }

    template <class Lane>
    static batch<Lane> select(unsigned m, const batch<Lane>& a, const batch<Lane>& b) noexcept {
        const auto x = raw<integer<Lane>>(a), y = raw<integer<Lane>>(b);
        const auto chosen = static_cast<lane_bits<Lane>>(m);
        if constexpr (sizeof(Lane) == 4) {
            return batch<Lane>::of(SIMD_QUICKHEAP_EITHER(
                _mm512_mask_blend_epi32(chosen, y, x),
                SIMD_QUICKHEAP_BUILTIN(__builtin_ia32_selectd_512(chosen, x, y),
                                       __builtin_ia32_blendmd_512_mask(y, x, chosen))));
        } else {
            return batch<Lane>::of(SIMD_QUICKHEAP_EITHER(
                _mm512_mask_blend_epi64(chosen, y, x),
                SIMD_QUICKHEAP_BUILTIN(__builtin_ia32_selectq_512(chosen, x, y),
                                       __builtin_ia32_blendmq_512_mask(y, x, chosen))));
        }
    }

    template <bool OrNan = false, class Lane>
    static unsigned greater_as_floats(const batch<Lane>& a, const batch<Lane>& b) noexcept {
        constexpr int test = OrNan ? 0x16 : 0x1E;  // _CMP_NLE_UQ and _CMP_GT_OQ
        if constexpr (sizeof(Lane) == 4) {
            const auto x = raw<float>(a), y = raw<float>(b);
            return SIMD_QUICKHEAP_EITHER(
                _mm512_cmp_ps_mask(x, y, test),
                __builtin_ia32_cmpps512_mask(x, y, test, all_16, usual_rounding));
        } else {
            const auto x = raw<double>(a), y = raw<double>(b);
            return SIMD_QUICKHEAP_EITHER(
                _mm512_cmp_pd_mask(x, y, test),
                __builtin_ia32_cmppd512_mask(x, y, test, all_8, usual_rounding));
        }
    }

    static words permute(const words& v, const words& from) noexcept {
#if defined(SIMD_QUICKHEAP_COMPILER_VECTORS) && !defined(__clang__)
        // Given constant places, g++ finds a faster instruction for this, but not for an intrinsic.
        using vector = compiler_vector<int, isa::avx512>::type;
        return words::of(__builtin_shuffle(__builtin_bit_cast(vector, v.data),
                                           __builtin_bit_cast(vector, from.data)));
#else
        const auto x = raw<int>(v), places = raw<int>(from);
        return words::of(SIMD_QUICKHEAP_EITHER(_mm512_maskz_permutexvar_epi32(all_16, places, x),
                                               __builtin_ia32_permvarsi512(x, places)));
#endif
    }

    // In a register: compressing straight to memory is very slow on Zen 4.
    template <class Lane>
    static batch<Lane> compress(const batch<Lane>& v, unsigned m) noexcept {
        const auto x = raw<integer<Lane>>(v);
        const auto chosen = static_cast<lane_bits<Lane>>(m);
        if constexpr (sizeof(Lane) == 4) {
            return batch<Lane>::of(
                SIMD_QUICKHEAP_EITHER(_mm512_mask_compress_epi32(x, chosen, x),
                                      __builtin_ia32_compresssi512_mask(x, x, chosen)));
        } else {
            return batch<Lane>::of(
                SIMD_QUICKHEAP_EITHER(_mm512_mask_compress_epi64(x, chosen, x),
                                      __builtin_ia32_compressdi512_mask(x, x, chosen)));
        }
    }

#ifdef SIMD_QUICKHEAP_XSIMD
    // xsimd takes the intrinsics without a mask for these. In g++ 12 they hold an undefined
    // operand, which draws a warning. A full mask compiles to the same instruction.
    static words min(words a, words b) noexcept {
        return words::of(_mm512_maskz_min_epi32(all_16, a.data, b.data));
    }
    static words max(words a, words b) noexcept {
        return words::of(_mm512_maskz_max_epi32(all_16, a.data, b.data));
    }
    static words shift_left(words v, int n) noexcept {
        return words::of(_mm512_maskz_sll_epi32(all_16, v.data, _mm_cvtsi32_si128(n)));
    }
    template <class Lane>
    static batch<Lane> shift_right(batch<Lane> v, int n) noexcept {
        const __m128i by = _mm_cvtsi32_si128(n);
        return batch<Lane>::of(sizeof(Lane) == 4 ? _mm512_maskz_srl_epi32(all_16, v.data, by)
                                                 : _mm512_maskz_srl_epi64(all_8, v.data, by));
    }
#endif

private:
    template <class Lane>
    using integer = std::conditional_t<sizeof(Lane) == 4, int, long long>;
    template <class Lane>
    using lane_bits = std::conditional_t<sizeof(Lane) == 4, std::uint16_t, std::uint8_t>;

    static constexpr std::uint16_t all_16 = 0xFFFF;
    static constexpr std::uint8_t all_8 = 0xFF;
    static constexpr int usual_rounding = 4;  // _MM_FROUND_CUR_DIRECTION

    template <int Test, class Lane>
    static unsigned compare(const batch<Lane>& a, const batch<Lane>& b) noexcept {
        const auto x = raw<integer<Lane>>(a), y = raw<integer<Lane>>(b);
        if constexpr (sizeof(Lane) == 4) {
            return SIMD_QUICKHEAP_EITHER(
                Test == 0 ? _mm512_cmpeq_epi32_mask(x, y) : _mm512_cmpgt_epi32_mask(x, y),
                __builtin_ia32_cmpd512_mask(x, y, Test, all_16));
        } else {
            return SIMD_QUICKHEAP_EITHER(_mm512_cmpgt_epi64_mask(x, y),
                                         __builtin_ia32_cmpq512_mask(x, y, Test, all_8));
        }
    }
};

// A step must not call the user's code: AVX-512 lets the compiler fuse a multiplication with an
// addition, so a key that is computed here could differ from the same key computed elsewhere.
template <auto Step, class Result, class... Arguments>
struct entry<isa::avx512, Step, Result (*)(Arguments...) noexcept> {
    SIMD_QUICKHEAP_NOINLINE SIMD_QUICKHEAP_FLATTEN static Result call(
        Arguments... arguments) noexcept {
        const vector_scope scope;
        return Step(arguments...);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE

#endif
