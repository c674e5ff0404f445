// Finds the elements of a range whose first field passes a threshold, a vector of fields at a time.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <type_traits>

#include "../base/compiler.hpp"
#include "../kernel/isa/ops.hpp"
#include "../kernel/vector/element_lanes.hpp"
#include "../order/sort_key.hpp"
#include "threshold.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// filter() takes this many elements at a time.
inline constexpr std::size_t filter_group = 32;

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
        const batch start(static_cast<Lane>(first) ^ least_sort_key<Lane>);
        const batch last(static_cast<Lane>(extent) ^ least_sort_key<Lane>);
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

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Moves `next` over groups of elements that the threshold refuses. Returns a bit for each element
// of the next group that may pass, or 0 if it leaves the rest to the caller.
template <class Kernel, class T, class Compare>
SIMD_QUICKHEAP_INLINE std::uint32_t filter(
    [[maybe_unused]] T*& next, [[maybe_unused]] T* last,
    [[maybe_unused]] const threshold<T, Compare>& limit) noexcept {
    // With one element to a cache line, a scalar loop keeps up with the memory.
    if constexpr (Kernel::instruction_set != isa::scalar && sizeof(T) < line_bytes &&
                  !memory_sanitizer) {
        using field = typename key_traits<T, Compare>::template nth<0>;
        if constexpr (field::in_place) {
            // Vectors reach into the element after a group.
            if (detail::length(next, last) <= filter_group || Kernel::active() == isa::scalar)
                return 0;
            Kernel::traits::took(path::filter_by_lanes);
            const std::size_t groups = (detail::length(next, last) - 1) / filter_group;
            std::size_t left = groups;
            const std::uint32_t passing = vector_filter<
                sort_key_of<typename field::number>, sizeof(T),
                typename Kernel::ops>::first_passing(reinterpret_cast<const std::byte*>(next) +
                                                         field::offset(*next),
                                                     left, limit.passing().first,
                                                     limit.passing().extent);
            next += (groups - left) * filter_group;
            return passing;
        }
    }
    return 0;
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
