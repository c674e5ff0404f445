// Moves elements and their keys between memory and lanes.
#pragma once

#include "../../order/key_traits.hpp"
#include "../isa/ops.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// For elements whose lane_use is at least `keys`. If the key has two fields, the first goes into
// the lane's high word.
template <class T, class Compare, class Ops>
class element_lanes {
    using keys = key_traits<T, Compare>;
    using sort_key_type = typename keys::sort_key_type;
    using words = typename Ops::words;
    using batch = typename Ops::template batch<sort_key_type>;
    using mask = typename Ops::template mask<sort_key_type>;

public:
    static constexpr std::size_t per_vector = sizeof(words) / sizeof(T);
    static constexpr std::size_t per_element = sizeof(T) / sizeof(sort_key_type);

    SIMD_QUICKHEAP_INLINE static batch load(const void* from) noexcept { return batch::load(from); }

    SIMD_QUICKHEAP_INLINE static void store(void* to, batch v) noexcept { v.store(to); }

    // The keys of as many elements as a vector has lanes. Loads up to one element too far.
    SIMD_QUICKHEAP_INLINE static batch gather_keys(T* first) noexcept {
        const auto* const bytes = reinterpret_cast<std::byte*>(first);
        const batch leading = every<per_element>(bytes + keys::template offset<0>(*first));
        if constexpr (keys::one_number) {
            return leading;
        } else {
            if (per_element == 1 && keys::on_whole_words(*first)) {
                return spread_keys(load(first), *first);
            }
            const batch low(0xFFFF'FFFF);
            return (swap_words(leading) & ~low) |
                   (every<per_element>(bytes + keys::template offset<1>(*first)) & low);
        }
    }

    // Gives each lane of each element that element's key. The sample may be any element, and must
    // have its key on whole words.
    SIMD_QUICKHEAP_INLINE static batch spread_keys(batch elements, T& sample) noexcept {
        const auto leading = static_cast<sort_key_type>(keys::template offset<0>(sample) / 4);
        if constexpr (keys::one_number) {
            if constexpr (per_element == 1) return elements;
            return pick(elements,
                        word_table<words, key_word>() + words(static_cast<std::int32_t>(leading)));
        } else {
            const auto second = static_cast<sort_key_type>(keys::template offset<1>(sample) / 4);
            if (per_element == 1 && leading != second) {
                return leading == 0 ? swap_words(elements) : elements;
            }
            return pick(elements,
                        word_table<words, first_word>() +
                            Ops::template as<std::int32_t>(batch(leading << 32 | second)));
        }
    }

    // A vector of copies of the element.
    SIMD_QUICKHEAP_INLINE static batch repeat(const T& element) noexcept {
        static_assert(sizeof(T) <= 16);
        using piece = std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>;
        using pieces = typename Ops::template batch<piece>;
        const auto* const bytes = reinterpret_cast<const std::byte*>(std::addressof(element));
        pieces all(detail::load_as<piece>(bytes));
        if constexpr (sizeof(T) == 16) {
            all = Ops::select(Ops::template as<piece>(word_table<words, in_second_piece>()),
                              pieces(detail::load_as<piece>(bytes + 8)), all);
        }
        return Ops::template as<sort_key_type>(all);
    }

    // The lanes of the elements before, and after, the one of that index.
    SIMD_QUICKHEAP_INLINE static mask before_element(std::size_t index) noexcept {
        return batch(static_cast<sort_key_type>(index)) > element_index();
    }
    SIMD_QUICKHEAP_INLINE static mask after_element(std::size_t index) noexcept {
        return element_index() > batch(static_cast<sort_key_type>(index));
    }

    // `a` without its first element, then the first of `b`.
    SIMD_QUICKHEAP_INLINE static batch slide(batch a, batch b) noexcept {
        return Ops::template as<sort_key_type>(Ops::template slide<element_words>(
            Ops::template as<std::int32_t>(a), Ops::template as<std::int32_t>(b)));
    }

    // Every Step-th lane.
    template <std::size_t Step>
    SIMD_QUICKHEAP_INLINE static batch every(const std::byte* from) noexcept {
        if constexpr (Step == 1) {
            return load(from);
        } else {
            return Ops::even_lanes(every<Step / 2>(from),
                                   every<Step / 2>(from + Step / 2 * sizeof(batch)));
        }
    }

private:
    static constexpr int element_words = sizeof(T) / 4;
    static constexpr int key_words = sizeof(sort_key_type) / 4;

    static constexpr int in_second_piece(int i) noexcept { return i % 4 < 2 ? 0 : -1; }
    static constexpr int first_word(int i) noexcept { return i - i % element_words; }
    static constexpr int key_word(int i) noexcept { return first_word(i) + i % key_words; }
    static constexpr int index_word(int i) noexcept {
        return i % key_words == 0 ? i / element_words : 0;
    }

    SIMD_QUICKHEAP_INLINE static batch pick(batch v, words from) noexcept {
        return Ops::template as<sort_key_type>(
            Ops::permute(Ops::template as<std::int32_t>(v), from));
    }

    SIMD_QUICKHEAP_INLINE static batch swap_words(batch v) noexcept {
        return Ops::template as<sort_key_type>(
            Ops::template swap_words<1>(Ops::template as<std::int32_t>(v)));
    }

    // In each lane, the index of the element that it belongs to.
    SIMD_QUICKHEAP_INLINE static batch element_index() noexcept {
        return Ops::template as<sort_key_type>(word_table<words, index_word>());
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
