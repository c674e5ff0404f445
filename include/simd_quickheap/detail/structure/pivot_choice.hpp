// Finds an element near the median of a bucket, without reordering it.
//
// Elements are ordered by key, then by position. Every comparison here asks whether the later
// element pops before the earlier, so that order is total even for a comparator like >=.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "../base/arithmetic.hpp"
#include "../base/branchless.hpp"
#include "../base/compiler.hpp"
#include "../order/before.hpp"
#include "bucket.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare>
SIMD_QUICKHEAP_INLINE T* median_of_three(Compare& compare, T* a, T* b, T* c) {
    const bool b_a = detail::before(compare, *b, *a);
    const bool c_b = detail::before(compare, *c, *b);
    const bool c_a = detail::before(compare, *c, *a);
    return detail::choose(b_a == c_b, b, detail::choose(b_a == c_a, c, a));
}

// Takes medians of three over and over, from random samples in each equal part of a span of the
// chain. Fast, but an adversary can make it poor.
class pivot_sampler {
public:
    // Of the first `size` elements. Precondition: that is at least one.
    template <class T, class Compare>
    SIMD_QUICKHEAP_INLINE T* at_once(Compare& compare, const chain<T>& source, std::size_t size) {
        const block<T>* at = source.head();
        if (size < 48) return from_run(compare, at->first, smaller(at->size(), size) / 3);
        // Three samples from each third, but all from the block that holds its middle. Walking to
        // each sample would cost more, in mispredicted branches, than the better pivot saves.
        std::size_t skipped = 0;
        const auto around = [&](std::size_t middle) SIMD_QUICKHEAP_INLINE_LAMBDA {
            for (; middle - skipped >= at->size(); at = at->next) skipped += at->size();
            const std::size_t first = larger(middle - size / 6, skipped);
            const std::size_t last = smaller(middle + size / 6, skipped + at->size());
            return from_run(compare, at->first + (first - skipped), (last - first) / 3);
        };
        T* const a = around(size / 6);
        T* const b = around(size / 2);
        T* const c = around(size - size / 6);
        return detail::median_of_three(compare, a, b, c);
    }

    // For a long span: samples the block at a random place in each ninth. Each block on the way is
    // a cache miss, so it passes at most that many, and returns null if they were too few.
    template <class T, class Compare>
    SIMD_QUICKHEAP_NOINLINE T* go_on(Compare& compare, open_sample<T>& open, std::size_t blocks) {
        const std::size_t part = open.span / 9;
        for (;; ++open.places) {
            const std::size_t start = open.places * part;
            const std::size_t place = start + below(part, next_random() >> 48U);
            for (; place >= open.skipped + open.at->size(); open.at = open.at->next) {
                if (blocks-- == 0) return nullptr;
                open.skipped += open.at->size();
            }
            const std::size_t first = larger(start, open.skipped);
            const std::size_t last = smaller(start + part, open.skipped + open.at->size());
            T* found = from_block(compare, open.at->first + (first - open.skipped), last - first,
                                  open.span);
            auto& held = open.medians;
            if (open.places % 3 != 2) {
                held[open.places % 3] = found;
                continue;
            }
            found = detail::median_of_three(compare, held[0], held[1], found);
            if (open.places == 8) return detail::median_of_three(compare, held[2], held[3], found);
            held[2 + open.places / 3] = found;
        }
    }

private:
    std::uint64_t next_random() noexcept {
        return state_ = state_ * 6364136223846793005U + 1442695040888963407U;  // Knuth's MMIX
    }

    // Scales 16 random bits to below n.
    static std::size_t below(std::size_t n, std::uint64_t bits) noexcept {
        return static_cast<std::size_t>((bits & 0xFFFFU) * n >> 16U);
    }

    template <class T, class Compare>
    SIMD_QUICKHEAP_INLINE T* from_run(Compare& compare, T* first, std::size_t part) {
        const std::uint64_t bits = next_random();
        return detail::median_of_three(compare, first + below(part, bits >> 48U),
                                       first + part + below(part, bits >> 32U),
                                       first + 2 * part + below(part, bits >> 16U));
    }

    // About the square root of the span balances the samples' cost with an uneven split's.
    template <class T, class Compare>
    SIMD_QUICKHEAP_INLINE T* from_block(Compare& compare, T* first, std::size_t count,
                                        std::size_t span) {
        const std::size_t runs = span < 32768 ? 1 : 3;
        const std::size_t each = count / runs;
        std::array<T*, 3> found;
        for (std::size_t i = 0; i < runs; ++i) {
            found[i] = from_run(compare, first + i * each, each / 3);
        }
        return runs == 1 ? found[0]
                         : detail::median_of_three(compare, found[0], found[1], found[2]);
    }

    std::uint64_t state_ = 1;
};

// Munro and Paterson's one-pass selection, which needs no allocation. A summary is 32 evenly spaced
// elements of a sorted stretch; two summaries merge into one by dropping every other element.
//
// It reads the longest prefix whose length is a power of two. Each merge level moves ranks by at
// most a 64th of that, and the levels take turns in direction. So in linear time, and for any
// bucket under 2^57 elements, at least a 32nd of the bucket lies on either side of the result.
template <class T, class Compare>
class guaranteed_pivot {
public:
    static constexpr std::size_t width = 32;

    // Precondition: the bucket holds at least `width` elements.
    SIMD_QUICKHEAP_RARE static T* find(Compare& compare, const chain<T>& source) {
        guaranteed_pivot reader(compare, source.head());
        const std::size_t groups = std::size_t{1} << (binary_digits(source.size() / width) - 1);
        return reader.summarise(groups, true)[width / 2];
    }

private:
    using summary = std::array<T*, width>;

    guaranteed_pivot(Compare& compare, block<T>* head) noexcept
        : compare_(compare), block_(head), next_(head->first) {}

    SIMD_QUICKHEAP_RARE summary summarise(std::size_t groups, bool keep_odd) {
        if (groups == 1) return sort_group();
        const summary left = summarise(groups / 2, !keep_odd);
        const summary right = summarise(groups / 2, !keep_odd);
        summary merged{};
        for (std::size_t l = 0, r = 0; l + r < 2 * width;) {
            const std::size_t at = l + r;
            const bool from_right =
                l == width || (r != width && detail::before(compare_, *right[r], *left[l]));
            T* const taken = from_right ? right[r++] : left[l++];
            if ((at % 2 == 1) == keep_odd) merged[at / 2] = taken;
        }
        return merged;
    }

    summary sort_group() {
        summary sorted{};
        for (std::size_t i = 0; i < width; ++i) {
            if (next_ == block_->last) {
                block_ = block_->next;
                next_ = block_->first;
            }
            T* const element = next_++;
            const std::size_t at = detail::first_where(
                i, [&](std::size_t j) { return detail::before(compare_, *element, *sorted[j]); });
            for (std::size_t j = i; j > at; --j) sorted[j] = sorted[j - 1];
            sorted[at] = element;
        }
        return sorted;
    }

    Compare& compare_;
    block<T>* block_;
    T* next_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
