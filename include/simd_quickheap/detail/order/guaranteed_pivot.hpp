// Finds an element that is near the median, whatever an adversary does.
//
// Munro and Paterson's one-pass selection, which needs no allocation. A summary is 32 evenly spaced
// elements of a sorted stretch; two summaries merge into one by dropping every other element.
//
// It reads the longest prefix whose length is a power of two. Each level of merges shifts ranks by
// at most a 64th of that length, in alternating directions. So in linear time, and for any
// bucket under 2^57 elements, at least a 32nd of the bucket lies on either side of the result.
//
// Elements count as ordered by key, then by position. Every comparison here asks whether the later
// element pops before the earlier, so that order is total even for a comparator like >=.
#pragma once

#include <array>
#include <cstddef>

#include "../base/arithmetic.hpp"
#include "../base/branchless.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "before.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A Run has the elements [first, last), at least one, and a pointer to the `next` run.
template <class T, class Compare, class Run>
class guaranteed_pivot {
public:
    static constexpr std::size_t width = 32;

    SIMD_QUICKHEAP_RARE static T* find(Compare& compare, Run* head, std::size_t size) {
        SIMD_QUICKHEAP_ASSERT(size >= width);
        guaranteed_pivot reader(compare, head);
        const std::size_t groups = std::size_t{1} << highest_bit(size / width);
        return reader.summarise(groups, true)[width / 2];
    }

private:
    using summary = std::array<T*, width>;

    guaranteed_pivot(Compare& compare, Run* head) noexcept
        : compare_(compare), run_(head), next_(head->first) {}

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
            if (next_ == run_->last) {
                run_ = run_->next;
                next_ = run_->first;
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
    Run* run_;
    T* next_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
