// Reads a row of numbers a vector at a time, to find those that may be among the best.
#pragma once

#include "../kernel/vector/element_lanes.hpp"
#include "../order/lane_order.hpp"
#include "threshold.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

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
