// Refuses most elements that do not pop before a bound, by one comparison of their first field.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <type_traits>

#include "../base/compiler.hpp"
#include "../base/plain.hpp"
#include "../kernel/isa/ops.hpp"
#include "../kernel/vector/element_lanes.hpp"
#include "../order/key_traits.hpp"
#include "../order/sort_key.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The unsigned integers from `first` to `first + extent`, wrapping around after the greatest.
template <class Bits>
struct bit_range {
    SIMD_QUICKHEAP_INLINE bool holds(Bits bits) const noexcept { return bits - first <= extent; }

    Bits first;
    Bits extent;
};

// A threshold never refuses an element that pops before the bound. It may let others pass.
//
// An element passes if the bits of its first field lie in a range. A plain limit would not do: it
// cannot both pass every key, as an open threshold must, and refuse the best key that the type has.
template <class T, class Compare>
class threshold {
public:
    // Whether hardly any number passes that does not pop before the bound. A NaN may.
    static constexpr bool is_tight() noexcept { return key_traits<T, Compare>::one_number; }

    // Whether narrow_to() runs no code of the user's, and so cannot throw.
    static constexpr bool narrows_safely() noexcept {
        using keys = key_traits<T, Compare>;
        if constexpr (keys::reach == sort_key_reach::none) {
            return true;
        } else {
            return keys::template nth<0>::in_place;
        }
    }

    SIMD_QUICKHEAP_INLINE bool refuses([[maybe_unused]] T& element) const {
        using keys = key_traits<T, Compare>;
        if constexpr (keys::reach == sort_key_reach::none) {
            return false;
        } else {
            return !passing().holds(bits_of(keys::number(element)));
        }
    }

    SIMD_QUICKHEAP_INLINE auto passing() const noexcept {
        using bits = bits_type<typename key_traits<T, Compare>::template nth<0>::number>;
        return bit_range<bits>{static_cast<bits>(passing_.first),
                               static_cast<bits>(passing_.extent)};
    }

    // Lets every element pass.
    void open() noexcept { passing_ = everything(); }

    SIMD_QUICKHEAP_INLINE void narrow_to([[maybe_unused]] T& bound) {
        using keys = key_traits<T, Compare>;
        if constexpr (keys::reach != sort_key_reach::none) {
            passing_ = range_before<keys::template nth<0>::reversed>(keys::number(bound));
        }
    }

private:
    // T may be incomplete where this class is named, so the range has room for any number.
    using wide_range = bit_range<std::uint64_t>;
    template <class Number>
    using bits_type = std::make_unsigned_t<sort_key_of<Number>>;

    static constexpr wide_range everything() noexcept { return {0, UINT64_MAX}; }
    // No range is empty, but hardly any program has a key with these bits.
    static constexpr wide_range next_to_nothing() noexcept { return {0xA5C3'96E1'B4D2'87F0, 0}; }

    template <class Number>
    SIMD_QUICKHEAP_INLINE static bits_type<Number> bits_of(Number number) noexcept {
        if constexpr (std::is_floating_point_v<Number>) {
            return detail::load_as<bits_type<Number>>(&number);
        } else {
            return static_cast<bits_type<Number>>(number);
        }
    }

    // The numbers that pop before the bound, and those equal to it if later fields may decide.
    // Otherwise they lose the tie, since they come later.
    template <bool Reversed, class Number>
    SIMD_QUICKHEAP_INLINE static wide_range range_before(Number bound) noexcept {
        using bits = bits_type<Number>;
        constexpr bits ties_lose = is_tight() ? 1 : 0;
        if constexpr (std::is_floating_point_v<Number>) {
            constexpr bits sign = ~(~bits{0} >> 1U);
            constexpr auto infinity = static_cast<bits>(infinity_bits<Number>);
            // The bits of the floats that pop first have this sign, and rise with their magnitude.
            constexpr bits early_sign = Reversed ? 0 : sign;
            const bits magnitude = bits_of(bound) & ~sign;
            if (magnitude > infinity) return everything();  // a NaN
            if ((bits_of(bound) & sign) != early_sign ? magnitude >= ties_lose
                                                      : magnitude == 0 && !is_tight()) {
                // All bits with the early sign, NaNs too, and then the others up to the bound.
                return {early_sign, sign + magnitude - ties_lose};
            }
            if (magnitude + ties_lose > infinity) return next_to_nothing();
            return {early_sign + magnitude + ties_lose, infinity - magnitude - ties_lose};
        } else {
            using limits = std::numeric_limits<Number>;
            const bits least = bits_of(Reversed ? bound : limits::lowest());
            const bits greatest = bits_of(Reversed ? limits::max() : bound);
            if (is_tight() && least == greatest) return next_to_nothing();
            return {Reversed ? least + ties_lose : least, greatest - least - ties_lose};
        }
    }

    wide_range passing_ = everything();
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Finds the elements of a range whose first field passes a threshold, a vector of fields at a time.
//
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
