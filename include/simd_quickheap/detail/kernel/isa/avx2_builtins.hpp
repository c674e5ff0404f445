// AVX2 on the compiler's own vectors. xsimd offers AVX2 only if a flag allows it for the whole
// file, and <immintrin.h> takes as long to parse as a queue takes to compile.
#pragma once

#include "../../base/target.hpp"

#ifdef SIMD_QUICKHEAP_AVX2_BUILTINS

#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "../../../isa.hpp"
#include "../../base/compiler.hpp"
#include "ops.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A struct, since a template would drop the attribute from its argument.
template <class Lane>
struct avx2_register {
    using type [[gnu::vector_size(32)]] = Lane;
};

template <class Lane>
using avx2_vector = typename avx2_register<Lane>::type;

// What the kernel uses of xsimd::batch. A comparison gives a batch too, with lanes of all ones or
// zeros.
template <class Lane>
struct avx2_batch {
    using value_type = Lane;
    static constexpr std::size_t size = 32 / sizeof(Lane);

    avx2_batch() = default;
    SIMD_QUICKHEAP_INLINE explicit avx2_batch(Lane value) noexcept
        : data(avx2_vector<Lane>{} + value) {}

    // The same bits as any other vector.
    template <class Vector>
    SIMD_QUICKHEAP_INLINE static avx2_batch of(Vector bits) noexcept {
        avx2_batch same;
        same.data = reinterpret_cast<avx2_vector<Lane>>(bits);
        return same;
    }

    template <class Other>
    SIMD_QUICKHEAP_INLINE avx2_vector<Other> as() const noexcept {
        return reinterpret_cast<avx2_vector<Other>>(data);
    }

    SIMD_QUICKHEAP_INLINE static avx2_batch load_aligned(const Lane* from) noexcept {
        return detail::load_unaligned<avx2_batch>(from);
    }
    SIMD_QUICKHEAP_INLINE void store_aligned(Lane* to) const noexcept {
        detail::store_unaligned(to, *this);
    }

    SIMD_QUICKHEAP_INLINE avx2_batch operator+(avx2_batch b) const noexcept {
        return of(as<wrapping>() + b.as<wrapping>());
    }
    SIMD_QUICKHEAP_INLINE avx2_batch operator-(avx2_batch b) const noexcept {
        return of(as<wrapping>() - b.as<wrapping>());
    }
    SIMD_QUICKHEAP_INLINE avx2_batch operator&(avx2_batch b) const noexcept {
        return of(data & b.data);
    }
    SIMD_QUICKHEAP_INLINE avx2_batch operator|(avx2_batch b) const noexcept {
        return of(data | b.data);
    }
    SIMD_QUICKHEAP_INLINE avx2_batch operator^(avx2_batch b) const noexcept {
        return of(data ^ b.data);
    }
    SIMD_QUICKHEAP_INLINE avx2_batch operator~() const noexcept { return of(~data); }
    SIMD_QUICKHEAP_INLINE avx2_batch operator>(avx2_batch b) const noexcept {
        return of(data > b.data);
    }
    SIMD_QUICKHEAP_INLINE avx2_batch operator==(avx2_batch b) const noexcept {
        return of(data == b.data);
    }

    avx2_vector<Lane> data;

private:
    using wrapping = std::make_unsigned_t<Lane>;
};

template <>
struct vector_ops<isa::avx2> {
    template <class Lane>
    using batch = avx2_batch<Lane>;
    template <class Lane>
    using mask = avx2_batch<Lane>;
    using words = batch<std::int32_t>;

    template <class To, class From>
    SIMD_QUICKHEAP_INLINE static batch<To> as(batch<From> v) noexcept {
        return batch<To>::of(v.data);
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static unsigned bits(mask<Lane> m) noexcept {
        if constexpr (sizeof(Lane) == 4) {
            return static_cast<unsigned>(__builtin_ia32_movmskps256(m.template as<float>()));
        } else {
            return static_cast<unsigned>(__builtin_ia32_movmskpd256(m.template as<double>()));
        }
    }

    template <class Float>
    SIMD_QUICKHEAP_INLINE static auto repeat_float(Float x) noexcept {
        if constexpr (sizeof(Float) == 4) {
            return words::of(avx2_vector<Float>{x, x, x, x, x, x, x, x});
        } else {
            return batch<std::int64_t>::of(avx2_vector<Float>{x, x, x, x});
        }
    }

    template <bool OrNan = false, class Lane>
    SIMD_QUICKHEAP_INLINE static mask<Lane> greater_as_floats(batch<Lane> a,
                                                              batch<Lane> b) noexcept {
        constexpr int test = OrNan ? 0x16 : 0x1E;  // _CMP_NLE_UQ and _CMP_GT_OQ
        if constexpr (sizeof(Lane) == 4) {
            return mask<Lane>::of(
                __builtin_ia32_cmpps256(a.template as<float>(), b.template as<float>(), test));
        } else {
            return mask<Lane>::of(
                __builtin_ia32_cmppd256(a.template as<double>(), b.template as<double>(), test));
        }
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> select(mask<Lane> m, batch<Lane> a,
                                                    batch<Lane> b) noexcept {
        if constexpr (sizeof(Lane) == 4) {
            return batch<Lane>::of(__builtin_ia32_blendvps256(
                b.template as<float>(), a.template as<float>(), m.template as<float>()));
        } else {
            return batch<Lane>::of(__builtin_ia32_blendvpd256(
                b.template as<double>(), a.template as<double>(), m.template as<double>()));
        }
    }

    SIMD_QUICKHEAP_INLINE static words min(words a, words b) noexcept {
        const auto x = a.data;
        const auto y = b.data;
        return words::of(x < y ? x : y);
    }

    SIMD_QUICKHEAP_INLINE static words max(words a, words b) noexcept {
        const auto x = a.data;
        const auto y = b.data;
        return words::of(x > y ? x : y);
    }

    SIMD_QUICKHEAP_INLINE static words shift_left(words v, int n) noexcept {
        return words::of(v.as<std::uint32_t>() << n);
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> shift_right(batch<Lane> v, int n) noexcept {
        return batch<Lane>::of(v.template as<std::make_unsigned_t<Lane>>() >> n);
    }

    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> compress(batch<Lane> v, unsigned chosen) noexcept {
        const auto& table = compress_table<std::int32_t, 8, batch<Lane>::size>;
        return as<Lane>(permute(as<std::int32_t>(v), words::load_aligned(table[chosen].data())));
    }

    SIMD_QUICKHEAP_INLINE static words permute(words v, words from) noexcept {
        return words::of(__builtin_ia32_permvarsi256(v.data, from.data));
    }

    // Shuffles within each 128-bit half, and then across them. Compilers do not find this sequence
    // by themselves.
    template <class Lane>
    SIMD_QUICKHEAP_INLINE static batch<Lane> even_lanes(batch<Lane> a, batch<Lane> b) noexcept {
        constexpr int pattern = sizeof(Lane) == 4 ? 0x88 : 0x44;
        const auto halves =
            __builtin_ia32_shufps256(a.template as<float>(), b.template as<float>(), pattern);
        return batch<Lane>::of(
            __builtin_ia32_permdi256(reinterpret_cast<avx2_vector<long long>>(halves), 0xD8));
    }

    template <bool High>
    SIMD_QUICKHEAP_INLINE static words zip(words a, words b) noexcept {
        return pick<zipped_word<8, High>>(a, b);
    }

    template <int Words>
    SIMD_QUICKHEAP_INLINE static words slide(words a, words b) noexcept {
        return pick<slid_word<Words>>(a, b);
    }

    template <int Bits>
    SIMD_QUICKHEAP_INLINE static words swap_words(words v) noexcept {
        return pick<swapped_word<Bits>>(v, v);
    }

    template <int Bit, bool Reversed>
    SIMD_QUICKHEAP_INLINE static words min_or_max(words a, words b) noexcept {
        return pick<blended_word<Bit, Reversed>>(min(a, b), max(a, b));
    }

private:
    template <int Bit, bool Reversed>
    static constexpr int blended_word(int i) noexcept {
        return ((i & Bit) != 0) != Reversed ? i + 8 : i;
    }

    template <word_function From>
    SIMD_QUICKHEAP_INLINE static words pick(words a, words b) noexcept {
#ifdef __clang__
        return words::of(__builtin_shufflevector(a.data, b.data, From(0), From(1), From(2), From(3),
                                                 From(4), From(5), From(6), From(7)));
#else
        constexpr avx2_vector<std::int32_t> from{From(0), From(1), From(2), From(3),
                                                 From(4), From(5), From(6), From(7)};
        return words::of(__builtin_shuffle(a.data, b.data, from));
#endif
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE

#endif
