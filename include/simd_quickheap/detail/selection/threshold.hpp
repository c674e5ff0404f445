// Refuses most elements that do not pop before a bound, by one comparison of their first field: for
// one element, or for a row of numbers.
#pragma once

#include "../kernel/vector/element_lanes.hpp"
#include "../order/lane_order.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The unsigned integers from `first` to `first + extent`, wrapping around after the greatest.
template <class Bits>
struct bit_range {
    SIMD_QUICKHEAP_INLINE bool holds(Bits bits) const noexcept { return bits - first <= extent; }

    Bits first;
    Bits extent;
};

// A threshold never refuses an element that pops before the bound. It may let others pass.
//
// An element passes if the bits of its first field lie in a range. A plain limit would not do: it
// cannot both pass every key, as an open threshold must, and refuse the best key that the type has.
template <class T, class Compare>
class threshold {
public:
    // Whether hardly any number passes that does not pop before the bound. A NaN may.
    static constexpr bool is_tight() noexcept { return key_traits<T, Compare>::one_number; }

    // Whether narrow_to() runs no code of the user's, and so cannot throw.
    static constexpr bool narrows_safely() noexcept {
        using keys = key_traits<T, Compare>;
        if constexpr (keys::reach == sort_key_reach::none) {
            return true;
        } else {
            return keys::template nth<0>::in_place;
        }
    }

    SIMD_QUICKHEAP_INLINE bool refuses([[maybe_unused]] T& element) const {
        using keys = key_traits<T, Compare>;
        if constexpr (keys::reach == sort_key_reach::none) {
            return false;
        } else {
            return refuses_number(keys::number(element));
        }
    }

    // The same for an element whose first field has this value.
    template <class Number>
    SIMD_QUICKHEAP_INLINE bool refuses_number(Number number) const noexcept {
        return !passing().holds(bits_of(number));
    }

    SIMD_QUICKHEAP_INLINE auto passing() const noexcept {
        using bits = bits_type<typename key_traits<T, Compare>::template nth<0>::number>;
        return bit_range<bits>{static_cast<bits>(passing_.first),
                               static_cast<bits>(passing_.extent)};
    }

    // The numbers whose sort key does not exceed this one.
    template <class SortKey>
    SIMD_QUICKHEAP_INLINE static auto passing_up_to(SortKey sort_key) noexcept {
        threshold limit;
        limit.passing_ = range_up_to<0>(sort_key);
        return limit.passing();
    }

    // Lets every element pass.
    void open() noexcept { passing_ = everything(); }

    SIMD_QUICKHEAP_INLINE void narrow_to([[maybe_unused]] T& bound) {
        using keys = key_traits<T, Compare>;
        // A tie loses, since it comes later, unless a later field may decide.
        if constexpr (keys::reach != sort_key_reach::none)
            passing_ = range_up_to<is_tight()>(keys::template nth<0>::sort_key(bound));
    }

private:
    // T may be incomplete where this class is named, so the range has room for any number.
    using wide_range = bit_range<std::uint64_t>;
    template <class Number>
    using bits_type = std::make_unsigned_t<sort_key_of<Number>>;

    static constexpr wide_range everything() noexcept { return {0, UINT64_MAX}; }
    // No range is empty, but hardly any program has a key with these bits.
    static constexpr wide_range next_to_nothing() noexcept { return {0xA5C3'96E1'B4D2'87F0, 0}; }

    template <class Number>
    SIMD_QUICKHEAP_INLINE static bits_type<Number> bits_of(Number number) noexcept {
        if constexpr (std::is_floating_point_v<Number>) {
            return detail::load_as<bits_type<Number>>(&number);
        } else {
            return static_cast<bits_type<Number>>(number);
        }
    }

    // The numbers whose sort key does not exceed `limit - Less`.
    template <unsigned Less, class SortKey>
    SIMD_QUICKHEAP_INLINE static wide_range range_up_to(SortKey limit) noexcept {
        using field = typename key_traits<T, Compare>::template nth<0>;
        using number = typename field::number;
        using bits = std::make_unsigned_t<SortKey>;
        constexpr bool is_float = std::is_floating_point_v<number>;
        constexpr auto best = field::reversed ? std::numeric_limits<number>::max()
                                              : std::numeric_limits<number>::lowest();
        // An infinity's sort key lies just beyond that of the last finite float.
        const SortKey best_key = detail::directed_sort_key<field::reversed>(best) - is_float;
        if (limit < best_key + SortKey{Less}) return next_to_nothing();
        const bits extent = static_cast<bits>(limit) - static_cast<bits>(best_key) - Less;
        if constexpr (is_float) {
            // From the first infinity, the bits fall towards a zero. Those of the other sign rise
            // from its zero, which follows the first sign's NaNs.
            constexpr bits sign = ~(~bits{0} >> 1U), infinity = infinity_bits<number>;
            constexpr bits first_sign = field::reversed ? 0 : sign;
            if (extent > 2 * infinity) return everything();  // a NaN
            if (extent >= infinity) return {first_sign, sign + (extent - infinity)};
            return {first_sign + infinity - extent, extent};
        } else {
            return {bits_of(best) - (field::reversed ? extent : 0), extent};
        }
    }

    wide_range passing_ = everything();
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Reads a row of numbers a vector at a time, to find those that may be among the best.
// The filter takes this many numbers at a time.
inline constexpr std::ptrdiff_t filter_group = 32;
// It is asked for at most `max_wanted` numbers that pass, and finishes the group that has the last.
inline constexpr std::size_t max_wanted = 64;
inline constexpr std::size_t max_passing = max_wanted + filter_group;

// Sees only numbers that lie `Stride` bytes apart, so elements of one size share its code. A
// group's loads reach up to the start of the number after it.
template <class Number, bool Reversed, std::ptrdiff_t Stride, class Ops>
class vector_filter {
    using lane = sort_key_of<Number>;
    using order = std::conditional_t<Reversed, std::less<>, std::greater<>>;
    using lanes = element_lanes<Number, order, Ops>;
    using batch = typename Ops::template batch<lane>;
    using words = typename Ops::words;
    static constexpr std::ptrdiff_t width = batch::size;

public:
    // Writes the indices of the numbers before `end` that pass to `found`, and returns how many it
    // wrote. Stops after the group in which they reach `wanted`, and lowers `end` to there. No
    // group starts after the index `last_group`, which may be negative.
    SIMD_QUICKHEAP_VECTOR_ENTRY static std::size_t find(
        const std::byte* row, std::ptrdiff_t& end, std::ptrdiff_t last_group,
        bit_range<std::make_unsigned_t<lane>> passing, std::size_t wanted, bool is_sparse,
        std::int32_t* found) noexcept {
        const vector_scope scope;
        // Lanes compare as signed integers, so both sides of bit_range::holds() get a bias.
        const batch first(static_cast<lane>(passing.first) ^ least_sort_key<lane>);
        const batch extent(static_cast<lane>(passing.extent) ^ least_sort_key<lane>);
        // The groups in which any number passes. They are listed without a branch, which would
        // mispredict for each.
        std::array<std::uint32_t, max_wanted + 1> masks;
        std::array<std::int32_t, max_wanted + 1> starts;
        std::size_t listed = 0, passed = 0;
        std::ptrdiff_t at = 0;
        for (const std::ptrdiff_t last = end - filter_group; at <= last && passed < wanted;
             at += filter_group) {
            while (is_sparse && at + filter_group <= last &&
                   refuses_all(row + at * Stride, first, extent))
                at += filter_group;
            const std::uint32_t mask = passing_in(row + at * Stride, first, extent);
            masks[listed] = mask, starts[listed] = static_cast<std::int32_t>(at);
            listed += mask != 0 ? 1 : 0;
            passed += to_size(std::popcount(mask));
        }
        if (passed < wanted && at != end) {
            const std::ptrdiff_t group = smaller(at, last_group);
            masks[listed] = passing_in(row + group * Stride, first, extent) >> (at - group) &
                            UINT32_MAX >> (filter_group - (end - at));
            starts[listed++] = static_cast<std::int32_t>(std::exchange(at, end));
        }
        end = at;
        std::size_t written = 0;
        for (std::size_t i = 0; i != listed; ++i)
            written += write_indices(masks[i], starts[i], found + written);
        return written;
    }

    // Returns a sort key that at least k of the numbers do not exceed, and usually few more.
    //
    // Deals the numbers to `column_count` columns in turn. If k columns have a number within some
    // limit, then k numbers are within it. Both counts are whole groups, and `room` takes a lane
    // for each column.
    SIMD_QUICKHEAP_VECTOR_ENTRY static lane limit_of_best(const std::byte* row, std::size_t count,
                                                          std::size_t k, std::size_t column_count,
                                                          void* room) noexcept {
        const vector_scope scope;
        auto* const minima = static_cast<lane*>(room);
        for (std::size_t done = 0, column = 0; done != count; done += filter_group) {
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t i = 0; i != filter_group; i += batch::size) {
                const batch own =
                    lane_order<Number, order, Ops>::sort_keys(numbers(row + (done + i) * Stride));
                (done < column_count ? own : lesser(own, batch::load(minima + column + i)))
                    .store(minima + column + i);
            }
            column = column + filter_group == column_count ? 0 : column + filter_group;
        }
        lane low = least_of<false>(minima, column_count),
             high = least_of<true>(minima, column_count);
        // A bisection. `high` is always such a limit, which `within` columns meet. A few too many
        // cost less than another step.
        for (std::size_t within = column_count; k != 1 && low < high && within > k + k / 8 + 2;) {
            const lane middle = (low >> 1) + (high >> 1) + (low & high & 1);
            std::size_t meeting = column_count;
            for (std::size_t at = 0; at != column_count; at += filter_group) {
                SIMD_QUICKHEAP_UNROLL
                for (std::size_t i = 0; i != filter_group; i += batch::size)
                    meeting -= to_size(
                        std::popcount(Ops::bits(batch::load(minima + at + i) > batch(middle))));
            }
            lane new_high = middle, new_low = middle + 1;
            detail::swap_if(meeting >= k, high, new_high);
            detail::swap_if(meeting < k, low, new_low);
            detail::swap_if(meeting >= k, within, meeting);
        }
        return k == 1 ? low : high;
    }

private:
    // A bit for each number of the group that passes.
    SIMD_QUICKHEAP_INLINE static std::uint32_t passing_in(const std::byte* group, batch first,
                                                          batch extent) noexcept {
        prefetch_after(group);
        std::uint32_t refused = 0;
        SIMD_QUICKHEAP_UNROLL
        for (std::ptrdiff_t i = 0; i != filter_group; i += width)
            refused |= Ops::bits(numbers(group + i * Stride) - first > extent) << i;
        return ~refused;
    }

    // Faster than asking which pass.
    SIMD_QUICKHEAP_INLINE static bool refuses_all(const std::byte* group, batch first,
                                                  batch extent) noexcept {
        prefetch_after(group);
        auto refused = numbers(group) - first > extent;
        SIMD_QUICKHEAP_UNROLL
        for (std::ptrdiff_t i = width; i != filter_group; i += width)
            refused = refused & (numbers(group + i * Stride) - first > extent);
        return Ops::bits(refused) == (1U << width) - 1;
    }

    SIMD_QUICKHEAP_INLINE static void prefetch_after(const std::byte* group) noexcept {
        constexpr std::size_t ahead = 32 * line_bytes;
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t line = 0; line < filter_group * Stride; line += line_bytes)
            prefetch(detail::address_of(group) + line + ahead);
    }

    // Or the greatest, if Inverted.
    template <bool Inverted>
    SIMD_QUICKHEAP_INLINE static lane least_of(const lane* all, std::size_t count) noexcept {
        constexpr lane flip = Inverted ? -1 : 0;
        batch least(greatest_sort_key<lane>);
        for (std::size_t at = 0; at != count; at += batch::size)
            least = lesser(least, batch::load(all + at) ^ batch(flip));
        aligned_array<lane, batch::size> each;
        least.store(&each[0]);
        for (std::size_t i = 1; i != batch::size; ++i) each[0] = smaller(each[0], each[i]);
        return each[0] ^ flip;
    }

    SIMD_QUICKHEAP_INLINE static batch lesser(batch a, batch b) noexcept {
        if constexpr (sizeof(lane) == 4) {
            return Ops::min(a, b);
        } else {
            return Ops::select(a > b, b, a);
        }
    }

    SIMD_QUICKHEAP_INLINE static std::size_t write_indices(std::uint32_t bits, std::int32_t first,
                                                           std::int32_t* to) noexcept {
        std::size_t written = 0;
        SIMD_QUICKHEAP_UNROLL
        for (std::int32_t i = 0; i != filter_group; i += std::int32_t{words::size}) {
            const unsigned chosen = bits >> i & ((1U << words::size) - 1);
            (Ops::compress(word_table<words, own_word>(), chosen) + words(first + i))
                .store(to + written);
            written += to_size(std::popcount(chosen));
        }
        return written;
    }

    SIMD_QUICKHEAP_INLINE static batch numbers(const std::byte* from) noexcept {
        constexpr std::size_t stride = Stride;
        if constexpr (std::has_single_bit(stride) && stride <= 4 * sizeof(lane)) {
            return lanes::template every<stride / sizeof(lane)>(from);
        } else {
            // Each load starts where it finds one more number in the right lane.
            batch found = lanes::load(from);
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t i = 1; i < batch::size; ++i) {
                found = Ops::select(lanes::before_element(i), found,
                                    lanes::load(from + i * (stride - sizeof(lane))));
            }
            return found;
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
