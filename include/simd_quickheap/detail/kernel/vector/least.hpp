// Finds the row of least rank among unsorted ones, without a branch on any rank.
#pragma once

#include <cstddef>
#include <cstdint>

#include "../../base/compiler.hpp"
#include "../../order/rank.hpp"
#include "../isa/ops.hpp"
#include "../seam.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Reads from the arrays' end to their start, in steps that may reach into the padding before it.
template <class Ops, class Rank>
class vector_least {
    using words = typename Ops::words;
    using batch = typename Ops::template batch<Rank>;

public:
    SIMD_QUICKHEAP_VECTOR_ENTRY static std::int32_t ticket(const Rank* ranks,
                                                           const std::int32_t* tickets,
                                                           std::size_t count) noexcept {
        const vector_scope scope;
        constexpr auto step = static_cast<std::ptrdiff_t>(ticket_padding);
        const auto last_step = static_cast<std::ptrdiff_t>(count) - step;
        batch least = least_of<ticket_padding>(ranks + last_step);
        for (auto at = last_step; at > 0;)
            least = Ops::min(least, least_of<ticket_padding>(ranks + (at -= step)));
        least = spread_least<Rank, words::size / 2>(least);

        words first = first_of<ticket_padding>(ranks + last_step, tickets + last_step, least);
        for (auto at = last_step; at > 0;) {
            at -= step;
            first = Ops::min(first, first_of<ticket_padding>(ranks + at, tickets + at, least));
        }
        aligned_array<std::int32_t, words::size> lanes;
        detail::store_unaligned(&lanes[0], spread_least<std::int32_t, words::size / 2>(first));
        return lanes[0];
    }

private:
    // Lane by lane, over `Count` ranks.
    template <std::size_t Count>
    SIMD_QUICKHEAP_INLINE static batch least_of(const Rank* ranks) noexcept {
        if constexpr (Count == batch::size) {
            return detail::load_unaligned<batch>(ranks);
        } else {
            return Ops::min(least_of<Count / 2>(ranks), least_of<Count / 2>(ranks + Count / 2));
        }
    }

    // Lane by lane, the least ticket of the rows that have the least rank.
    template <std::size_t Count>
    SIMD_QUICKHEAP_INLINE static words first_of(const Rank* ranks, const std::int32_t* tickets,
                                                batch least) noexcept {
        if constexpr (Count != words::size) {
            return Ops::min(first_of<Count / 2>(ranks, tickets, least),
                            first_of<Count / 2>(ranks + Count / 2, tickets + Count / 2, least));
        } else if constexpr (sizeof(Rank) == sizeof(std::int32_t)) {
            return detail::load_unaligned<words>(tickets) | penalty(ranks, least);
        } else {
            return detail::load_unaligned<words>(tickets) |
                   Ops::even_lanes(penalty(ranks, least), penalty(ranks + batch::size, least));
        }
    }

    // INT32_MAX in the lanes whose rank is not the least, and 0 in the others.
    SIMD_QUICKHEAP_INLINE static words penalty(const Rank* ranks, batch least) noexcept {
        return Ops::template as<std::int32_t>(Ops::select(
            detail::load_unaligned<batch>(ranks) > least, batch(Rank{INT32_MAX}), batch(Rank{0})));
    }

    // Gives every lane the least lane's value.
    template <class Lane, std::size_t Distance>
    SIMD_QUICKHEAP_INLINE static auto spread_least(typename Ops::template batch<Lane> v) noexcept {
        if constexpr (Distance * sizeof(std::int32_t) < sizeof(Lane)) {
            return v;
        } else {
            const words swapped =
                Ops::template swap_words<Distance>(Ops::template as<std::int32_t>(v));
            return spread_least<Lane, Distance / 2>(Ops::min(v, Ops::template as<Lane>(swapped)));
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
