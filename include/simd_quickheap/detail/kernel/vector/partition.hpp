// Partitions a run a vector at a time: it compresses each vector twice, once for either half.
#pragma once

#include "../../order/lane_order.hpp"
#include "../concept.hpp"
#include "element_lanes.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Ops, std::size_t Slack>
class vector_partition {
    using keys = key_traits<T, Compare>;
    using order = lane_order<T, Compare, Ops>;
    using lanes = element_lanes<T, Compare, Ops>;
    using batch = typename Ops::template batch<typename keys::sort_key_type>;
    static constexpr std::size_t per_vector = lanes::per_vector;
    static constexpr std::size_t stride = larger<std::size_t>(per_vector, 8);
    static_assert(stride <= Slack && stride <= 2 * per_vector);
    using cursor = partition_cursor<T, stride>;

public:
    // Precondition: the pivot's key lies on whole words, and is not a single NaN. If ties go down,
    // it has a successor.
    SIMD_QUICKHEAP_FLATTENED static void partition(T& pivot, ties side, T*& next, T* last,
                                                   run<T>& low, run<T>& high,
                                                   std::uintptr_t ahead) noexcept {
        // Ties pop before the successor, so one comparison serves both sides.
        const batch threshold = order::comparable(pivot, side == ties::down);
        cursor at(next, last, low, high);
        while (at.at_stride(ahead)) {
            // Both loads come first. On a CPU whose loads may not pass earlier stores, the second
            // would otherwise wait for the first vector's result.
            const batch first = lanes::load(at.from());
            const batch second = lanes::load(at.from() + (stride - per_vector));
            step<false>(at, first, threshold, pivot, per_vector);
            if constexpr (stride > per_vector)
                step<false>(at, second, threshold, pivot, per_vector);
        }
        const std::size_t rest = at.rest();
        if (rest == 0) return;
        const std::size_t start = smaller(rest, per_vector);
        step<true>(at, lanes::load(at.from()), threshold, pivot, start);
        if constexpr (stride > per_vector)
            step<true>(at, lanes::load(at.from()), threshold, pivot, rest - start);
    }

private:
    // Lanes after the first `used` elements are stored behind the others, but not counted.
    template <bool Partial>
    SIMD_QUICKHEAP_FLATTENED static void step(cursor& at, batch elements, batch threshold, T& pivot,
                                              std::size_t used) noexcept {
        batch own = order::comparable(lanes::spread_keys(elements, pivot));
        if constexpr (Partial) own = order::blank_all_but(lanes::before_element(used), own);
        const unsigned valid = (1U << (used * lanes::per_element)) - 1;
        unsigned lower = Ops::bits(order::before(own, threshold));
        // Masked at once, or valgrind would see the unused lanes' garbage reach a table index.
        if constexpr (Partial) lower &= valid;
        lanes::store(at.down(), Ops::compress(elements, lower));
        lanes::store(at.up(), Ops::compress(elements, lower ^ valid));
        at.advance(used, to_size(std::popcount(lower)) * sizeof(typename keys::sort_key_type));
    }
};

// Partitions a run a vector at a time, where the key is no single lane: several fields, or a size
// that is no power of two. It compares every 32-bit word with the pivot's at once, and then
// combines the verdicts of each element's words as bits.
template <class T, class Compare, class Ops, std::size_t Slack>
class word_partition {
    using keys = key_traits<T, Compare>;
    using words = typename Ops::words;
    static constexpr std::size_t per_element = sizeof(T) / 4;
    static constexpr std::size_t per_vector = words::size / per_element;
    static_assert(per_vector <= Slack);
    using cursor = partition_cursor<T, per_vector>;

public:
    // Precondition: the fields lie on whole words, and none of the pivot's is a NaN or a zero
    // float.
    SIMD_QUICKHEAP_FLATTENED static void partition(T& pivot, ties side, T*& next, T* last,
                                                   run<T>& low, run<T>& high,
                                                   std::uintptr_t ahead) noexcept {
        SIMD_QUICKHEAP_ASSERT(keys::on_whole_words(pivot) && !keys::has_nan_or_zero(pivot));
        const word_partition by(pivot, std::make_index_sequence<keys::fields>());
        cursor at(next, last, low, high);
        const unsigned if_tied = side == ties::down ? ~0U : 0U;
        while (at.at_stride(ahead)) by.step(at, pivot, if_tied, per_vector);
        if (const std::size_t rest = at.rest(); rest != 0) by.step(at, pivot, if_tied, rest);
    }

private:
    template <std::size_t... Field>
    SIMD_QUICKHEAP_FLATTENED word_partition(T& pivot,
                                            std::index_sequence<Field...> /*fields*/) noexcept {
        (add_field<Field>(pivot), ...);
    }

    // An xor with the flips makes a word compare with the pivot's word as a signed integer. It need
    // not order words among themselves, so a float's flips depend only on the pivot's sign.
    template <std::size_t Field>
    SIMD_QUICKHEAP_FLATTENED void add_field(T& pivot) noexcept {
        using field = typename keys::template nth<Field>;
        using number = typename field::number;
        constexpr std::int32_t reversal = field::reversed ? -1 : 0;
        const std::size_t low = keys::template offset<Field>(pivot) / 4;
        const std::size_t high = low + sizeof(number) / 4 - 1;
        const std::int32_t negative =
            std::is_floating_point_v<number> ? word_of(pivot, high) >> 31 : 0;
        add_word(pivot, high,
                 (std::is_unsigned_v<number> ? INT32_MIN : negative & INT32_MAX) ^ reversal);
        if (low != high) add_word(pivot, low, INT32_MIN ^ negative ^ reversal);
        if constexpr (std::is_floating_point_v<number>) {
            constexpr auto high_bits =
                static_cast<std::int32_t>(infinity_bits<number> >> (field::bits - 32));
            infinity_ = Ops::select(in_each_element(high), words(high_bits), infinity_);
            sign_cleared_ = Ops::select(in_each_element(high), words(INT32_MAX), sign_cleared_);
        }
    }

    // The lanes that hold that word of an element.
    SIMD_QUICKHEAP_FLATTENED static auto in_each_element(std::size_t word) noexcept {
        return word_table<words, word_in_element>() == words(static_cast<std::int32_t>(word));
    }

    SIMD_QUICKHEAP_FLATTENED void add_word(T& pivot, std::size_t word, std::int32_t flip) noexcept {
        const auto here = in_each_element(word);
        flips_ = Ops::select(here, words(flip), flips_);
        threshold_ = Ops::select(here, words(word_of(pivot, word) ^ flip), threshold_);
    }

    SIMD_QUICKHEAP_FLATTENED void step(cursor& at, T& pivot, unsigned if_tied,
                                       std::size_t used) const noexcept {
        const auto elements = words::load(at.from());
        const words magnitudes = elements & sign_cleared_;
        const unsigned nan =
            nan_words(Ops::bits(magnitudes > infinity_), Ops::bits(magnitudes == infinity_), pivot);
        const unsigned lesser = Ops::bits(threshold_ > (elements ^ flips_)) & ~nan;
        const unsigned greater = Ops::bits((elements ^ flips_) > threshold_) | nan;
        const unsigned valid = (1U << (used * per_element)) - 1;
        const unsigned lower =
            (decide(lesser, greater, if_tied, pivot) & first_words & valid) * whole_element;
        Ops::compress(elements, lower).store(at.down());
        Ops::compress(elements, lower ^ valid).store(at.up());
        at.advance(used, static_cast<std::size_t>(std::popcount(lower)) * 4);
    }

    // Sets the bit of the high word of each field that is a NaN. `above` and `equal` say how each
    // word, without a float's sign, compares with that of an infinity.
    template <std::size_t Field = 0>
    SIMD_QUICKHEAP_FLATTENED static unsigned nan_words(unsigned above, unsigned equal,
                                                       T& sample) noexcept {
        if constexpr (Field == keys::fields) {
            return 0;
        } else {
            using number = typename keys::template nth<Field>::number;
            const unsigned others = nan_words<Field + 1>(above, equal, sample);
            if (!std::is_floating_point_v<number>) return others;
            const unsigned low = first_words << keys::template offset<Field>(sample) / 4;
            if (sizeof(number) == 4) return others | (above & low);
            // A double's payload may lie wholly in its low word.
            return others | ((above | (equal & ~equal << 1U)) & low << 1U);
        }
    }

    // Sets the bit of each element's first word if the element wins at the first word that differs.
    template <std::size_t Field = 0>
    SIMD_QUICKHEAP_FLATTENED static unsigned decide(unsigned won, unsigned lost, unsigned if_tied,
                                                    T& sample) noexcept {
        if constexpr (Field == keys::fields) {
            return if_tied;
        } else {
            unsigned verdict = decide<Field + 1>(won, lost, if_tied, sample);
            const std::size_t low = keys::template offset<Field>(sample) / 4;
            verdict = won >> low | (verdict & ~(lost >> low));
            if (keys::template nth<Field>::bits == 32) return verdict;
            return won >> (low + 1) | (verdict & ~(lost >> (low + 1)));
        }
    }

    SIMD_QUICKHEAP_FLATTENED static std::int32_t word_of(T& element, std::size_t word) noexcept {
        return detail::load_as<std::int32_t>(reinterpret_cast<std::byte*>(std::addressof(element)) +
                                             4 * word);
    }

    static constexpr int word_in_element(int i) noexcept { return i % int{per_element}; }

    static constexpr unsigned whole_element = (1U << per_element) - 1;
    static constexpr unsigned first_words =
        ((1U << (per_vector * per_element)) - 1) / whole_element;

    words flips_ = words(0);
    words threshold_ = words(0);
    words infinity_ = words(0);       // its bits, where a float lies
    words sign_cleared_ = words(-1);  // all bits but the signs of floats
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
