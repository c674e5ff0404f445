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

// Takes medians of three over and over, from one random sample in each equal part of the bucket.
// Fast, but an adversary can make it poor.
class pivot_sampler {
public:
    // Precondition: the bucket is not empty.
    template <class T, class Compare>
    SIMD_QUICKHEAP_INLINE T* operator()(Compare& compare, const bucket<T>& source) {
        const std::size_t size = source.size();
        if (size >= 2048) return from_chain(compare, source);
        const block<T>* at = source.head();
        if (size < 48) return from_run(compare, at->first, at->size() / 3);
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

    template <class T, class Compare>
    SIMD_QUICKHEAP_NOINLINE T* from_chain(Compare& compare, const bucket<T>& source) {
        const std::size_t size = source.size();
        // About the square root of the size balances the samples' cost with an uneven split's.
        std::size_t count = size < 4096 ? 9 : size < 32768 ? 27 : 81;
        const std::size_t part = size / count;
        std::array<T*, 81> samples;
        const block<T>* at = source.head();
        for (std::size_t i = 0, skipped = 0; i < count; ++i) {
            const std::size_t index = i * part + below(part, next_random() >> 48U);
            for (; index - skipped >= at->size(); at = at->next) skipped += at->size();
            samples[i] = at->first + (index - skipped);
        }
        while ((count /= 3) != 0) {
            for (std::size_t i = 0; i < count; ++i) {
                samples[i] = detail::median_of_three(compare, samples[3 * i], samples[3 * i + 1],
                                                     samples[3 * i + 2]);
            }
        }
        return samples[0];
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
    SIMD_QUICKHEAP_RARE static T* find(Compare& compare, const bucket<T>& source) {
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
