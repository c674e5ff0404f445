// Finds the elements of a range whose first field passes a gate, a vector of fields at a time.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <type_traits>

#include "../../base/compiler.hpp"
#include "../../order/rank.hpp"
#include "../isa/ops.hpp"
#include "../seam.hpp"
#include "element_lanes.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Sees only bits that lie `Stride` bytes apart, so elements of one size share its code.
template <class Lane, std::size_t Stride, class Ops>
class vector_filter {
    using lanes = element_lanes<Lane, std::greater<>, Ops>;
    using batch = typename Ops::template batch<Lane>;
    using bits = std::make_unsigned_t<Lane>;

public:
    // Stops at the first of the groups in which any number passes, and returns a bit for each that
    // does. Counts `groups` down past those in which none does.
    SIMD_QUICKHEAP_VECTOR_ENTRY static std::uint32_t first_passing(const std::byte* from,
                                                                   std::size_t& groups, bits first,
                                                                   bits extent) noexcept {
        const vector_scope scope;
        // Lanes compare as signed integers, so both sides of bit_range::holds() get a bias.
        const batch start(static_cast<Lane>(first) ^ least_rank<Lane>);
        const batch last(static_cast<Lane>(extent) ^ least_rank<Lane>);
        for (std::size_t left = groups; left != 0; --left, from += filter_group * Stride) {
            std::uint32_t refused = 0;
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t i = 0; i < filter_group; i += batch::size) {
                refused |= Ops::bits(numbers(from + i * Stride) - start > last) << i;
            }
            if (refused != UINT32_MAX) {
                groups = left;
                return ~refused;
            }
        }
        groups = 0;
        return 0;
    }

private:
    // Loads up to one stride too far.
    SIMD_QUICKHEAP_INLINE static batch numbers(const std::byte* from) noexcept {
        if constexpr (std::has_single_bit(Stride) && Stride <= 4 * sizeof(Lane)) {
            return lanes::template every<Stride / sizeof(Lane)>(from);
        } else {
            // Each load starts where it finds one more number in the right lane.
            batch found = lanes::load(from);
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t lane = 1; lane < batch::size; ++lane) {
                found = Ops::select(lanes::before_element(lane), found,
                                    lanes::load(from + lane * (Stride - sizeof(Lane))));
            }
            return found;
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
