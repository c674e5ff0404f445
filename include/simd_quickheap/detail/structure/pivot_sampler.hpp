// Picks a pivot from random samples of a chain: fast, but an adversary can make it choose badly.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "../base/pointer_range.hpp"
#include "bucket.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Takes medians of three repeatedly, of random samples from equal parts of a span of the chain.
class pivot_sampler {
public:
    // Draws from the first `span` elements of a short chain: from one random block in each third.
    template <class T>
    SIMD_QUICKHEAP_INLINE T* at_once(auto& compare, const chain<T>& source, std::size_t span) {
        SIMD_QUICKHEAP_ASSERT(span != 0 && span <= source.size());
        const block<T>* at = source.head();
        if (span < least_for_nine)
            return from_run(compare, at->first, smaller(at->size(), span) / 3);
        const std::size_t part = span / 3;
        const std::size_t within = below(part, next_random() >> 48U);
        std::array<T*, 3> found;
        for (std::size_t i = 0, skipped = 0; i < 3; ++i) {
            for (; i * part + within >= skipped + at->size(); at = at->next) skipped += at->size();
            const auto [first, count] = overlap(*at, skipped, i * part, part);
            found[i] = from_run(compare, first, count / 3);
        }
        return detail::median_of_three(compare, found[0], found[1], found[2]);
    }

    // Samples one random block in each ninth of a long chain: more samples from one block cost less
    // than walking to others. Each block on the way is a cache miss, so this passes at most
    // `blocks` of them, and returns null if it must be called again.
    template <class T>
    SIMD_QUICKHEAP_NOINLINE T* resume(auto& compare, paused_sampling<T>& walk, std::size_t blocks) {
        const std::size_t part = walk.span / 9;
        for (;; ++walk.places) {
            const std::size_t start = walk.places * part;
            const std::size_t place = start + below(part, next_random() >> 48U);
            for (; place >= walk.skipped + walk.at->size(); walk.at = walk.at->next) {
                if (blocks-- == 0) return nullptr;
                walk.skipped += walk.at->size();
            }
            const auto [first, count] = overlap(*walk.at, walk.skipped, start, part);
            T* found = from_block(compare, first, count, walk.span);
            // The first two medians belong to the third at hand, and the others to earlier thirds.
            auto& held = walk.medians;
            if (walk.places % 3 != 2) {
                held[walk.places % 3] = found;
                continue;
            }
            found = detail::median_of_three(compare, held[0], held[1], found);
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
        return to_size((bits & 0xFFFFU) * n >> 16U);
    }

    // What a block, which has `skipped` elements before it, holds of the part that starts at
    // `start`.
    template <class T>
    SIMD_QUICKHEAP_INLINE static pointer_range<T*> overlap(const block<T>& at, std::size_t skipped,
                                                           std::size_t start,
                                                           std::size_t part) noexcept {
        const std::size_t first = larger(start, skipped);
        return {at.first + (first - skipped), smaller(start + part, skipped + at.size()) - first};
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
        for (std::size_t i = 0; i < runs; ++i)
            found[i] = from_run(compare, first + i * each, each / 3);
        return runs == 1 ? found[0]
                         : detail::median_of_three(compare, found[0], found[1], found[2]);
    }

    std::uint64_t state_ = 1;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
