// Pushes a row of elements into a reservoir, but skips most of those that cannot enter. It reads
// only the first numbers of their keys, which lie `Stride` bytes apart.
#pragma once

#include "../kernel/vector/element_lanes.hpp"
#include "../order/lane_order.hpp"
#include "sorted_best.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Reads a row a vector at a time, to find the numbers that pass a threshold. It sees no element
// type, so elements of one size share its code. A group's loads reach up to the start of the number
// after it.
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
            starts[listed++] = static_cast<std::int32_t>(detail::exchange(at, end));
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

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Whether the first number of an element's key lies at a fixed offset in the element.
template <class T, class Compare>
concept starts_in_place =
    key_traits<T, Compare>::starts_with_number && key_traits<T, Compare>::template nth<0>::in_place;

// Lives for one row.
//
// While many numbers pass, it may look ahead, and skip those that k later ones beat. That is right
// only if the later ones are sure to be pushed, so it needs `NothrowMake`.
template <class Reservoir, class Field, std::size_t Stride, bool NothrowMake>
class row_filter {
    using kernel = typename Reservoir::kernel_type;
    using number = typename Field::number;
    using lane = sort_key_of<number>;
    static constexpr bool looks_ahead = NothrowMake && Reservoir::takes_batches();

public:
    row_filter(Reservoir& best, const std::byte* numbers, std::size_t count) noexcept
        : best_(best), numbers_(numbers), count_(count) {}

    // make(i) gives the element of that index, and push(i) pushes it unless it is refused.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE void run([[maybe_unused]] Compare& compare, [[maybe_unused]] auto make,
                                   auto push) {
        // With one number to a cache line, a scalar loop keeps up with the memory.
        if constexpr (kernel::instruction_set != isa::scalar && sizeof(number) == sizeof(lane) &&
                      Stride < line_bytes && !memory_sanitizer) {
            // A single element may be the reservoir's own, which reserve() could move.
            if (count_ > 1 && best_.k() != 0 && kernel::active() != isa::scalar)
                filter(compare, make, push);
        }
        for (std::size_t i = done_, end = count_; i != end; ++i) push(i);
    }

private:
    static constexpr std::size_t group = filter_group;
    // Between elements, vectors reach into the one after a group, so the last is left over.
    static constexpr std::size_t spared = Stride == sizeof(number) ? 0 : 1;
    static constexpr std::size_t most_read = std::size_t{1} << 30U;  // so that indices fit a word
    // Looking ahead costs as much as letting one number in this many pass.
    static constexpr std::size_t dense = 128;
    // With fewer than one in this many, a branch around a group is well predicted.
    static constexpr std::size_t sparse = 1024;

    template <class Compare>
    SIMD_QUICKHEAP_INLINE void filter(Compare& compare, auto make, auto push) {
        best_.reserve(count_);
        // A tiny k takes hardly any of the first numbers, although all pass an open threshold.
        const bool starts_singly = best_.k() <= 2 && (!looks_ahead || count_ < group + spared);
        if (starts_singly && best_.bound() == nullptr) {
            for (const std::size_t end = smaller(count_, dense); done_ != end; ++done_) push(done_);
        }
        while (count_ - done_ > spared) {
            std::array<std::int32_t, max_passing + group> found;
            const std::size_t start = done_;
            const std::size_t passed = find(found.data());
            const auto index = [&](std::size_t i) SIMD_QUICKHEAP_INLINE_LAMBDA {
                return start + to_size(found[i]);
            };
            if constexpr (Reservoir::takes_batches()) {
                best_.admit_batch(compare, passed, [&](std::size_t i) SIMD_QUICKHEAP_INLINE_LAMBDA {
                    return make(index(i));
                });
                if (looks_ahead && done_ == limit_end_) best_.tighten(compare);
            } else {
                for (std::size_t i = 0; i != passed; ++i) push(index(i));
            }
        }
    }

    // Reads on, and lists the numbers that pass by their distance from the old `done_`.
    SIMD_QUICKHEAP_INLINE std::size_t find(std::int32_t* found) noexcept {
        using vectors = vector_filter<number, Field::reversed, Stride, typename kernel::ops>;
        const std::byte* const from = numbers_ + done_ * Stride;
        std::size_t passed = 0;
        if (count_ < group + spared) {
            for (std::int32_t i = 0; done_ != count_; ++i, ++done_) {
                found[passed] = i;
                passed += opaque<std::size_t>(!best_.threshold().refuses_number(
                    detail::load_as<number>(numbers_ + done_ * Stride)));
            }
            return passed;
        }
        kernel::traits::took("filter_by_lanes");
        const std::size_t rest = smaller(count_ - spared - done_, most_read);
        if (looks_ahead && is_dense_ && done_ >= limit_end_) look_ahead<vectors>(from, rest);
        const bool is_limited = done_ < limit_end_;
        auto passing = best_.threshold().passing();
        if (is_limited && limit_.extent < passing.extent) passing = limit_;
        auto read = static_cast<std::ptrdiff_t>(is_limited ? limit_end_ - done_ : rest);
        passed =
            vectors::find(from, read, static_cast<std::ptrdiff_t>(rest) - filter_group, passing,
                          is_limited ? max_wanted : best_.wanted_batch(), is_sparse_, found);
        done_ += to_size(read);
        is_dense_ = passed * dense >= to_size(read);
        is_sparse_ = passed * sparse < to_size(read);
        return passed;
    }

    // Sets a limit for the next numbers, which at least k of them meet.
    template <class Vectors>
    SIMD_QUICKHEAP_INLINE void look_ahead(const std::byte* from, std::size_t rest) noexcept {
        const std::size_t k = best_.k();
        if (k > rest / 2 || round_up(2 * k, group) > rest) return;
        kernel::traits::took("look_ahead");
        const std::size_t length = k < rest / dense ? k * dense : rest;
        std::array<lane, 2 * max_sorted_k> minima;
        limit_ = best_.threshold().passing_up_to(
            Vectors::limit_of_best(from, length / group * group, k, round_up(2 * k, group),
                                   k <= max_sorted_k ? minima.data() : best_.borrow_scratch()));
        limit_end_ = done_ + length;
    }

    Reservoir& best_;
    const std::byte* numbers_;
    std::size_t count_;
    std::size_t done_ = 0;
    bit_range<std::make_unsigned_t<lane>> limit_{};
    std::size_t limit_end_ = 0;
    bool is_dense_ = best_.bound() == nullptr;
    bool is_sparse_ = false;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
