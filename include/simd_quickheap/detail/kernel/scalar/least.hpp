// Finds the row of least rank among unsorted ones, without a branch on any rank.
#pragma once

#include <cstddef>
#include <cstdint>

#include "../../base/arithmetic.hpp"
#include "../../base/branchless.hpp"
#include "../seam.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Reads from the arrays' end to their start, in steps that may reach into the padding before it.
template <class Rank>
class scalar_least {
public:
    SIMD_QUICKHEAP_INLINE static std::int32_t ticket(const Rank* ranks, const std::int32_t* tickets,
                                                     std::size_t count) noexcept {
        auto at = static_cast<std::ptrdiff_t>(count) - step;
        row least = least_of<step>(ranks + at, tickets + at);
        while (at > 0) {
            at -= step;
            least = lesser(least, least_of<step>(ranks + at, tickets + at));
        }
        return static_cast<std::int32_t>(is_narrow ? static_cast<std::uint32_t>(least.high)
                                                   : least.low);
    }

private:
    // A longer step has fewer mispredicted loop exits, but reads more padding.
    static constexpr std::ptrdiff_t step = 8;
    static_assert(step <= ticket_padding);

    // A narrow rank and its ticket fit into `high` together.
    static constexpr bool is_narrow = sizeof(Rank) < sizeof(std::int64_t);
    struct row {
        std::int64_t high;
        std::uint32_t low;
    };

    SIMD_QUICKHEAP_INLINE static row lesser(row a, row b) noexcept {
        if constexpr (is_narrow) {
            return {smaller(a.high, b.high), 0};
        } else {
            keep_lesser_pair(a.high, a.low, b.high, b.low);
            return a;
        }
    }

    // A tournament, so that few comparisons wait for one another.
    template <std::ptrdiff_t Count>
    SIMD_QUICKHEAP_INLINE static row least_of(const Rank* ranks,
                                              const std::int32_t* tickets) noexcept {
        if constexpr (Count == 1) {
            const auto low = static_cast<std::uint32_t>(*tickets);
            return is_narrow ? row{std::int64_t{*ranks} << 32 | low, 0} : row{*ranks, low};
        } else {
            return lesser(least_of<Count / 2>(ranks, tickets),
                          least_of<Count / 2>(ranks + Count / 2, tickets + Count / 2));
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
