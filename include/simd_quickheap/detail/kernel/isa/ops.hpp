// What the vector kernel needs of an instruction set: whether the CPU runs it, a few operations,
// and their shared tables.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "../../../isa.hpp"
#include "../../base/compiler.hpp"
#include "../../base/plain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

#ifdef SIMD_QUICKHEAP_DISPATCHES

enum class avx2_support : unsigned char { unknown, absent, present };

// Initialised before any code runs. Threads may race to set it, but all to the same value. Not a
// std::atomic, which would add a header.
SIMD_QUICKHEAP_HIDDEN inline constinit auto known_avx2_support = avx2_support::unknown;

struct cpuid_words {
    unsigned a, b, c, d;
};

inline cpuid_words ask_cpu(unsigned leaf) noexcept {
    cpuid_words out{};
    __asm__ volatile("cpuid"
                     : "=a"(out.a), "=b"(out.b), "=c"(out.c), "=d"(out.d)
                     : "a"(leaf), "c"(0));
    return out;
}

// Checks each feature that target.hpp allows in vector code. Not __builtin_cpu_supports, which
// needs a start-up call and the compiler's run-time library.
inline bool ask_for_avx2() noexcept {
    constexpr unsigned sse3_to_sse4_2 = 1U << 0U | 1U << 9U | 1U << 19U | 1U << 20U;
    constexpr unsigned popcnt = 1U << 23U;
    constexpr unsigned xgetbv_and_avx = 1U << 27U | 1U << 28U;
    constexpr unsigned basics = sse3_to_sse4_2 | popcnt | xgetbv_and_avx;
    constexpr unsigned bmi_avx2_bmi2 = 1U << 3U | 1U << 5U | 1U << 8U;
    if (ask_cpu(0).a < 7 || (ask_cpu(1).c & basics) != basics ||
        (ask_cpu(7).b & bmi_avx2_bmi2) != bmi_avx2_bmi2) {
        return false;
    }
    // The system must also save the wide registers when it switches tasks.
    constexpr unsigned xmm_and_ymm = 0b110;
    unsigned saved = 0;
    __asm__ volatile("xgetbv" : "=a"(saved) : "c"(0) : "edx");
    return (saved & xmm_and_ymm) == xmm_and_ymm;
}

// Not marked as cold, since g++ 12 would then treat its callers as cold too.
SIMD_QUICKHEAP_NOINLINE inline bool learn_avx2_support() noexcept {
    auto found = ask_for_avx2() ? avx2_support::present : avx2_support::absent;
    __atomic_store(&known_avx2_support, &found, __ATOMIC_RELAXED);
    return found == avx2_support::present;
}

SIMD_QUICKHEAP_INLINE bool cpu_runs_avx2() noexcept {
    auto known = avx2_support::unknown;
    __atomic_load(&known_avx2_support, &known, __ATOMIC_RELAXED);
    return __builtin_expect(known == avx2_support::present, 1) ||
           (known == avx2_support::unknown && learn_avx2_support());
}

#else

// Without dispatch, this is called only where the flags guarantee AVX2.
constexpr bool cpu_runs_avx2() noexcept {
    return true;
}

#endif

// A lane is std::int32_t or std::int64_t, and a word is a 32-bit lane. A specialisation has:
//
//   batch<Lane>, mask<Lane>, words   xsimd's types, or ones like them
//   as<Lane>(v)                      the same bits in other lanes
//   bits(m)                          bit i for lane i
//   repeat_float(x)                  a float's or double's bits in every lane
//   greater_as_floats(a, b)          a > b, with the lanes read as float or double
//   greater_as_floats<true>(a, b)    the same, but also true where either is a NaN
//   select(m, a, b)                  lane by lane
//   min, max, shift_left(v, n)       of words
//   shift_right(v, n)                of lanes, filling with zeros
//   compress(v, bits)                first, and in order, the lanes whose bit is set
//   permute(v, from)                 word i is v[from[i]]
//   even_lanes(a, b)                 lanes 0, 2, 4... of a, then of b
//   zip<High>(a, b)                  the low or high halves, word by word in turn
//   slide<Words>(a, b)               a without its first one or two words, then b's first
//   swap_words<Bits>(v)              word i is v[i ^ Bits]
//   min_or_max<Bit, Reversed>(a, b)  max where i & Bit is set, else min; or the reverse
template <isa Isa>
struct vector_ops;

using word_function = int (*)(int);

template <std::size_t Size, word_function Word>
alignas(line_bytes) SIMD_QUICKHEAP_HIDDEN inline constexpr auto word_values = [] {
    std::array<std::int32_t, Size> values{};
    for (std::size_t i = 0; i < Size; ++i) values[i] = Word(static_cast<int>(i));
    return values;
}();

template <int Bits>
constexpr int swapped_word(int i) noexcept {
    return i ^ Bits;
}

constexpr int own_word(int i) noexcept {
    return i;
}

// Which word of two vectors, the first and then the second, goes to word i.

template <int LaneWords>
constexpr int even_lane_word(int i) noexcept {
    return i / LaneWords * 2 * LaneWords + i % LaneWords;
}

template <int Words, bool High>
constexpr int zipped_word(int i) noexcept {
    return i / 2 + i % 2 * Words + (High ? Words / 2 : 0);
}

template <int By>
constexpr int slid_word(int i) noexcept {
    return i + By;
}

// A mask of the words, out of sixteen, whose index has that bit.
constexpr int lanes_with_bit(int bit) noexcept {
    int lanes = 0;
    for (int i = 0; i < 16; ++i) lanes |= (i & bit) != 0 ? 1 << i : 0;
    return lanes;
}

// For each mask over a vector's lanes, the indices of the parts of its set lanes.
template <class Index, std::size_t Parts, std::size_t Lanes>
alignas(line_bytes) SIMD_QUICKHEAP_HIDDEN inline constexpr auto compress_table = [] {
    std::array<std::array<Index, Parts>, std::size_t{1} << Lanes> table{};
    for (std::size_t mask = 0; mask < table.size(); ++mask) {
        for (std::size_t part = 0, filled = 0; part < Parts; ++part) {
            if ((mask >> (part * Lanes / Parts) & 1U) != 0) {
                table[mask][filled++] = static_cast<Index>(part);
            }
        }
    }
    return table;
}();

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// An array of vectors. Microsoft's std::array is packed to 8 bytes, which would misalign them.
template <class Vector, std::size_t Size>
struct aligned_array {
    SIMD_QUICKHEAP_INLINE Vector& operator[](std::size_t i) noexcept { return items[i]; }
    SIMD_QUICKHEAP_INLINE const Vector& operator[](std::size_t i) const noexcept {
        return items[i];
    }

    Vector items[Size];  // NOLINT(modernize-avoid-c-arrays)
};

// Not by the intrinsics: in a module, g++ 16 forgets that their vector types are unaligned, and the
// program crashes.
template <class Vector>
SIMD_QUICKHEAP_INLINE Vector load_unaligned(const void* from) noexcept {
    Vector v;
    std::memcpy(&v.data, from, sizeof v.data);
    return v;
}

template <class Vector>
SIMD_QUICKHEAP_INLINE void store_unaligned(void* to, Vector v) noexcept {
    const auto bits = v.data;
    std::memcpy(to, &bits, sizeof bits);
}

// The vector whose word i is Word(i).
template <class Words, word_function Word>
SIMD_QUICKHEAP_INLINE Words word_table() noexcept {
    return Words::load_aligned(word_values<Words::size, Word>.data());
}

// Stands at each entry to vector code. Dirty upper halves of the registers would slow down the SSE
// code around it, and g++ does not clear them by itself at -O0 or -Os.
struct vector_scope {
    SIMD_QUICKHEAP_INLINE ~vector_scope() {
#if defined(SIMD_QUICKHEAP_DISPATCHES) && (!defined(__OPTIMIZE__) || defined(__OPTIMIZE_SIZE__))
        __builtin_ia32_vzeroupper();
#endif
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
