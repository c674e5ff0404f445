// The vector operations that all instruction sets share, and the way into vector code.
//
// A word is a 32-bit lane. vector_ops<Isa> derives from common_ops<Isa>, and adds its primitives:
//
//   bits(m)                          bit i for lane i
//   select(m, a, b)                  lane by lane
//   greater_as_floats(a, b)          a > b, with the lanes read as float or double
//   greater_as_floats<true>(a, b)    the same, but also true where either is a NaN
//   permute(v, from)                 word i is v[from[i]]
//
// It may also hide a common operation by a faster one.
#pragma once

#include "../../base/plain.hpp"
#include "batch.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

using word_function = int (*)(int);

template <std::size_t Size, word_function Word>
alignas(line_bytes) SIMD_QUICKHEAP_HIDDEN inline constexpr auto word_values = [] {
    std::array<std::int32_t, Size> values{};
    for (std::size_t i = 0; i < Size; ++i) values[i] = Word(static_cast<int>(i));
    return values;
}();

constexpr int own_word(int i) noexcept {
    return i;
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

// The vector whose word i is Word(i).
template <class Words, word_function Word>
SIMD_QUICKHEAP_PRIMITIVE Words word_table() noexcept {
    // Not by load(): with AVX-512 flags, g++ would no longer see that the words are constants.
    return Words::of(word_values<Words::size, Word>);
}

template <isa Isa>
class common_ops {
    using ops = vector_ops<Isa>;

public:
    template <class Lane>
    using batch = detail::batch<Lane, Isa>;
    // Lanes of all ones or all zeros.
    template <class Lane>
    using mask = batch<Lane>;
    using words = batch<std::int32_t>;

    template <class Lanes, class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static void fill(Lanes& lanes, Lane value) noexcept {
        lanes = SIMD_QUICKHEAP_EITHER(Lanes(value), Lanes{} + value);
    }

    // The same bits in other lanes.
    template <class To, class From>
    SIMD_QUICKHEAP_PRIMITIVE static batch<To> as(const batch<From>& v) noexcept {
        return batch<To>::of(v.data);
    }

    template <class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static mask<Lane> greater(const batch<Lane>& a,
                                                       const batch<Lane>& b) noexcept {
        using lanes = typename basis<Lane, Isa>::lanes;
        return mask<Lane>::of(__builtin_bit_cast(lanes, a.data) >
                              __builtin_bit_cast(lanes, b.data));
    }

    SIMD_QUICKHEAP_PRIMITIVE static words equal(const words& a, const words& b) noexcept {
        return words::of(a.data == b.data);
    }

    SIMD_QUICKHEAP_PRIMITIVE static words min(const words& a, const words& b) noexcept {
        const auto x = __builtin_bit_cast(signed_words, a.data);
        const auto y = __builtin_bit_cast(signed_words, b.data);
        return words::of(SIMD_QUICKHEAP_EITHER(xsimd::min(x, y), x < y ? x : y));
    }

    SIMD_QUICKHEAP_PRIMITIVE static words max(const words& a, const words& b) noexcept {
        const auto x = __builtin_bit_cast(signed_words, a.data);
        const auto y = __builtin_bit_cast(signed_words, b.data);
        return words::of(SIMD_QUICKHEAP_EITHER(xsimd::max(x, y), x > y ? x : y));
    }

    SIMD_QUICKHEAP_PRIMITIVE static words shift_left(const words& v, int n) noexcept {
        return words::of(v.data << n);
    }

    // Fills with zeros.
    template <class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static batch<Lane> shift_right(const batch<Lane>& v, int n) noexcept {
        return batch<Lane>::of(v.data >> n);
    }

    // First, and in order, the lanes whose bit is set.
    template <class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static batch<Lane> compress(const batch<Lane>& v,
                                                         unsigned chosen) noexcept {
        const auto& table = compress_table<std::int32_t, words::size, batch<Lane>::size>;
        return as<Lane>(ops::permute(as<std::int32_t>(v), words::load(&table[chosen])));
    }

    // Lanes 0, 2, 4... of a, then of b.
    template <class Lane>
    SIMD_QUICKHEAP_PRIMITIVE static batch<Lane> even_lanes(const batch<Lane>& a,
                                                           const batch<Lane>& b) noexcept {
        return as<Lane>(shuffle<even_lane_word<sizeof(Lane) / 4>>(
            as<std::int32_t>(a), as<std::int32_t>(b), all_words()));
    }

    // The low or the high halves, word by word in turn.
    template <bool High>
    SIMD_QUICKHEAP_PRIMITIVE static words zip(const words& a, const words& b) noexcept {
        return shuffle<zipped_word<High>>(a, b, all_words());
    }

    // a without its first words, then the first of b.
    template <int Words>
    SIMD_QUICKHEAP_PRIMITIVE static words slide(const words& a, const words& b) noexcept {
        return shuffle<slid_word<Words>>(a, b, all_words());
    }

    // Word i is v[i ^ Bits].
    template <int Bits>
    SIMD_QUICKHEAP_INLINE static words swap_words(const words& v) noexcept {
        return shuffle<swapped_word<Bits>>(v, v, all_words());
    }

    // The greater word where i & Bit is set, and else the lesser; or the reverse.
    template <int Bit, bool Reversed>
    SIMD_QUICKHEAP_INLINE static words min_or_max(const words& a, const words& b) noexcept {
        return shuffle<blended_word<Bit, Reversed>>(ops::min(a, b), ops::max(a, b), all_words());
    }

private:
    using signed_words = typename basis<std::int32_t, Isa>::lanes;
    static constexpr int width = vector_bytes(Isa) / 4;
    using all_words = std::make_integer_sequence<int, width>;

    // Which word of two vectors, the first and then the second, goes to word i.

    template <int LaneWords>
    static constexpr int even_lane_word(int i) noexcept {
        return i / LaneWords * 2 * LaneWords + i % LaneWords;
    }
    template <bool High>
    static constexpr int zipped_word(int i) noexcept {
        return i / 2 + i % 2 * width + (High ? width / 2 : 0);
    }
    template <int By>
    static constexpr int slid_word(int i) noexcept {
        return i + By;
    }
    template <int Bits>
    static constexpr int swapped_word(int i) noexcept {
        return i ^ Bits;
    }
    template <int Bit, bool Reversed>
    static constexpr int blended_word(int i) noexcept {
        return ((i & Bit) != 0) != Reversed ? i + width : i;
    }

    // g++ and clang find the best instructions for a constant shuffle. For other compilers, it
    // permutes both vectors and blends them.
    template <word_function From, int... Index>
    SIMD_QUICKHEAP_PRIMITIVE static words shuffle(
        const words& a, const words& b, std::integer_sequence<int, Index...> /*words*/) noexcept {
#ifdef SIMD_QUICKHEAP_COMPILER_VECTORS
        using vector = typename compiler_vector<std::int32_t, Isa>::type;
        const auto x = __builtin_bit_cast(vector, a.data);
        const auto y = __builtin_bit_cast(vector, b.data);
#ifdef __clang__
        return words::of(__builtin_shufflevector(x, y, From(Index)...));
#else
        constexpr vector from{From(Index)...};
        return words::of(__builtin_shuffle(x, y, from));
#endif
#else
        const words from = word_table<words, From>();
        [[maybe_unused]] const auto of_first = words(width) > from;
        if constexpr (((From(Index) % width == Index) && ...)) {
            return ops::select(of_first, a, b);
        } else if constexpr (((From(Index) < width) && ...)) {
            return ops::permute(a, from);
        } else {
            const words place = from & words(width - 1);
            return ops::select(of_first, ops::permute(a, place), ops::permute(b, place));
        }
#endif
    }
};

// Stands at each entry to vector code. Dirty upper halves of the registers would slow down the SSE
// code around it, and g++ does not clear them by itself at -O0 or -Os.
struct vector_scope {
    SIMD_QUICKHEAP_INLINE ~vector_scope() {
#if defined(SIMD_QUICKHEAP_DISPATCHES) && (!defined(__OPTIMIZE__) || defined(__OPTIMIZE_SIZE__))
        __builtin_ia32_vzeroupper();
#endif
    }
};

// entry<Isa, Step>::call() runs a step as a function of its own, built for that instruction set.
template <isa Isa, auto Step, class Signature = decltype(Step)>
struct entry;

template <isa Isa, auto Step, class Result, class... Arguments>
struct entry<Isa, Step, Result (*)(Arguments...) noexcept> {
    SIMD_QUICKHEAP_NOINLINE SIMD_QUICKHEAP_FLATTEN static Result call(
        Arguments... arguments) noexcept {
        const vector_scope scope;
        return Step(arguments...);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
