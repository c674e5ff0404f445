// Reads the ranks of elements a vector at a time: rank.hpp again, on lanes.
#pragma once

#include "../target.hpp"

#ifdef SIMD_QUICKHEAP_VECTOR_KERNELS

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <type_traits>
#include <utility>
#include <xsimd/xsimd.hpp>

#include "../compiler.hpp"
#include "../key_traits.hpp"
#include "../rank.hpp"
#include "vector_ops.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Ops>
struct vector_keys {
    using keys = key_traits<T, Compare>;
    using rank_type = typename keys::rank_type;
    using words = typename Ops::words;
    using batch = typename Ops::template batch<rank_type>;

    // Whether elements repeat evenly over lanes, so that shuffles can gather their keys.
    static constexpr bool strided = !memory_sanitizer && keys::in_place &&
                                    std::has_single_bit(sizeof(T)) &&
                                    sizeof(T) <= 4 * sizeof(rank_type);
    // Whether whole elements are worth moving as lanes: with two to a vector, scalar code is
    // faster.
    static constexpr bool packed = strided && 4 * sizeof(T) <= sizeof(words);
    // Floats are compared as floats where that spares ranking each lane. Callers must then blank
    // out the lanes that hold no element: a program may have floating-point traps on.
    static constexpr bool floating = std::is_floating_point_v<typename keys::lanes>;

    SIMD_QUICKHEAP_INLINE static batch load(const void* from) noexcept {
        return Ops::template as<rank_type>(
            words::load_unaligned(static_cast<const std::int32_t*>(from)));
    }

    SIMD_QUICKHEAP_INLINE static void store(void* to, batch v) noexcept {
        Ops::template as<std::int32_t>(v).store_unaligned(static_cast<std::int32_t*>(to));
    }

    // The ranks of as many elements as a vector has lanes. Loads up to one element too far.
    SIMD_QUICKHEAP_INLINE static batch gather(T* first, std::size_t key_offset) noexcept
        requires strided
    {
        return ranks(
            every<sizeof(T) / sizeof(rank_type)>(reinterpret_cast<std::byte*>(first) + key_offset));
    }

    // Sets every lane of the elements in `a` that pop strictly after those in `b`. Strict, because
    // "not after p" as "before p + 1" would wrap at the greatest key. Takes what spread() gives.
    SIMD_QUICKHEAP_INLINE static auto after(batch a, batch b) noexcept {
        if constexpr (keys::reversed) std::swap(a, b);
        if constexpr (floating) {
            return Ops::greater_as_floats(a, b);
        } else {
            return a > b;
        }
    }

    // Gives each lane of each element that element's key. The offset must be of whole words.
    SIMD_QUICKHEAP_INLINE static batch spread(batch elements, std::size_t key_offset) noexcept {
        if constexpr (sizeof(T) != sizeof(rank_type)) {
            const words from =
                word_table<words, key_word>() + words(static_cast<std::int32_t>(key_offset / 4));
            elements = Ops::template as<rank_type>(
                Ops::permute(Ops::template as<std::int32_t>(elements), from));
        }
        return floating ? elements : ascending_ranks(elements);
    }

    // The same for one element, in all lanes.
    SIMD_QUICKHEAP_INLINE static batch spread(T& element) noexcept {
        if constexpr (floating) {
            return Ops::repeat_float(keys::key_ranking::number_of(keys::key(element)));
        } else {
            return batch(keys::key_ranking::of(keys::key(element)));
        }
    }

    // For integer keys it is its own inverse.
    SIMD_QUICKHEAP_INLINE static batch ranks(batch bits) noexcept {
        return keys::reversed ? ~ascending_ranks(bits) : ascending_ranks(bits);
    }

    // A vector of copies of the element.
    SIMD_QUICKHEAP_INLINE static batch repeat(const T& element) noexcept
        requires packed
    {
        using part = std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>;
        using parts = typename Ops::template batch<part>;
        std::array<part, sizeof(T) / sizeof(part)> value;
        std::memcpy(value.data(), static_cast<const void*>(std::addressof(element)), sizeof(T));
        parts copies(value[0]);
        if constexpr (value.size() == 2) {
            const parts odd = Ops::template as<part>(word_table<words, odd_lane_word>());
            copies = xsimd::select(odd == parts(0), copies, parts(value[1]));
        }
        return Ops::template as<rank_type>(copies);
    }

    // In each lane, the index of the element that it belongs to.
    SIMD_QUICKHEAP_INLINE static batch element_index() noexcept {
        return Ops::template as<rank_type>(word_table<words, index_word>());
    }

private:
    static constexpr int element_words = sizeof(T) / 4;
    static constexpr int rank_words = sizeof(rank_type) / 4;

    static constexpr int key_word(int i) noexcept { return i - i % element_words + i % rank_words; }
    static constexpr int odd_lane_word(int i) noexcept { return i / 2 % 2; }
    static constexpr int index_word(int i) noexcept {
        return i % rank_words == 0 ? i / element_words : 0;
    }

    template <std::size_t Step>
    SIMD_QUICKHEAP_INLINE static batch every(const std::byte* from) noexcept {
        if constexpr (Step == 1) {
            return load(from);
        } else {
            return Ops::even_lanes(every<Step / 2>(from),
                                   every<Step / 2>(from + Step / 2 * sizeof(batch)));
        }
    }

    template <class Number, class Batch>
    SIMD_QUICKHEAP_INLINE static Batch number_ranks(Batch bits) noexcept {
        const Batch least(least_rank<typename Batch::value_type>);
        if constexpr (std::is_floating_point_v<Number>) {
            return xsimd::select(Batch(0) > bits, least - bits, bits);
        } else if constexpr (std::is_unsigned_v<Number>) {
            return bits ^ least;
        } else {
            return bits;
        }
    }

    SIMD_QUICKHEAP_INLINE static batch ascending_ranks(batch bits) noexcept {
        using lanes = typename keys::lanes;
        if constexpr (std::is_arithmetic_v<lanes>) {
            bits = number_ranks<lanes>(bits);
        } else {
            // The first member lies in the low word, and belongs in the high one.
            const words swapped = Ops::template swap_words<1>(Ops::template as<std::int32_t>(bits));
            const words first = number_ranks<typename lanes::first_type>(swapped);
            const words second = number_ranks<typename lanes::second_type>(swapped);
            const batch low(0xFFFF'FFFF);
            bits = ((Ops::template as<rank_type>(first) & ~low) |
                    (Ops::template as<rank_type>(second) & low)) ^
                   batch(0x8000'0000);
        }
        return bits;
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

#endif
