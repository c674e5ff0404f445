// Pushes a row of elements into a reservoir, but skips most of those that cannot enter. It reads
// only the first numbers of their keys, which lie `Stride` bytes apart.
#pragma once

#include "sorted_best.hpp"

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
