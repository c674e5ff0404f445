// Finds an element near the median of a bucket, without reordering it.
//
// Elements are ordered by key, then by position. Every comparison here asks whether the later
// element pops before the earlier, so that order is total even for a comparator like >=.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "bucket.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Takes medians of three repeatedly, of random samples from equal parts of a span of the chain.
// Fast, but an adversary can make it choose badly.
class pivot_sampler {
public:
    // Draws from the first `span` elements of a short chain.
    template <class T>
    SIMD_QUICKHEAP_INLINE T* at_once(auto& compare, const chain<T>& source, std::size_t span) {
        SIMD_QUICKHEAP_ASSERT(span != 0 && span <= source.size());
        const block<T>* const head = source.head();
        if (span < least_for_nine)
            return from_run(compare, head->first, smaller(head->size(), span) / 3);
        paused_sampling<T> walk{head, 0, span, 0, {}};
        return resume(compare, walk, 3, unlimited);
    }

    // Samples one random block in each of three or nine parts: more samples from one block cost
    // less than walking to others. Each block on the way is a cache miss, so this passes at most
    // `blocks` of them, and returns null if it must be called again.
    template <class T>
    SIMD_QUICKHEAP_NOINLINE T* resume(auto& compare, paused_sampling<T>& walk, std::size_t parts,
                                      std::size_t blocks) {
        const std::size_t part = parts == 3 ? walk.span / 3 : walk.span / 9;
        for (;; ++walk.places) {
            const std::size_t start = walk.places * part;
            const std::size_t place = start + below(part, next_random() >> 48U);
            for (; place >= walk.skipped + walk.at->size(); walk.at = walk.at->next) {
                if (blocks-- == 0) return nullptr;
                walk.skipped += walk.at->size();
            }
            const std::size_t first = larger(start, walk.skipped);
            const std::size_t last = smaller(start + part, walk.skipped + walk.at->size());
            T* found = from_block(compare, walk.at->first + (first - walk.skipped), last - first,
                                  walk.span);
            // The first two medians belong to the third at hand, and the others to earlier thirds.
            auto& held = walk.medians;
            if (walk.places % 3 != 2) {
                held[walk.places % 3] = found;
                continue;
            }
            found = detail::median_of_three(compare, held[0], held[1], found);
            if (parts == 3) return found;
            if (walk.places == 8) return detail::median_of_three(compare, held[2], held[3], found);
            held[2 + walk.places / 3] = found;
        }
    }

private:
    // About the square root of the span, in samples, balances their cost with an uneven split's.
    static constexpr std::size_t least_for_nine = 48;
    static constexpr std::size_t least_for_eighty_one = 32768;

    std::uint64_t next_random() noexcept {
        return state_ = state_ * 6364136223846793005U + 1442695040888963407U;  // Knuth's MMIX
    }

    // Scales 16 random bits to below n.
    static std::size_t below(std::size_t n, std::uint64_t bits) noexcept {
        return static_cast<std::size_t>((bits & 0xFFFFU) * n >> 16U);
    }

    template <class T>
    SIMD_QUICKHEAP_INLINE T* from_run(auto& compare, T* first, std::size_t part) {
        const std::uint64_t bits = next_random();
        return detail::median_of_three(compare, first + below(part, bits >> 48U),
                                       first + part + below(part, bits >> 32U),
                                       first + 2 * part + below(part, bits >> 16U));
    }

    template <class T, class Compare>
    SIMD_QUICKHEAP_INLINE T* from_block(Compare& compare, T* first, std::size_t count,
                                        std::size_t span) {
        const std::size_t runs = span < least_for_eighty_one ? 1 : 3;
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
// It reads the longest prefix whose length is a power of two. Each level of merges shifts ranks by
// at most a 64th of that length, in alternating directions. So in linear time, and for any
// bucket under 2^57 elements, at least a 32nd of the bucket lies on either side of the result.
template <class T, class Compare>
class guaranteed_pivot {
public:
    static constexpr std::size_t width = 32;

    SIMD_QUICKHEAP_RARE static T* find(Compare& compare, const chain<T>& source) {
        SIMD_QUICKHEAP_ASSERT(source.size() >= width);
        guaranteed_pivot reader(compare, source.head());
        const std::size_t groups = std::size_t{1} << highest_bit(source.size() / width);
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
