// Refuses most elements that do not pop before a bound, by one comparison of their first field.
#pragma once

#include "../order/key_traits.hpp"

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
            return refuses_number(keys::number(element));
        }
    }

    // The same for an element whose first field has this value.
    template <class Number>
    SIMD_QUICKHEAP_INLINE bool refuses_number(Number number) const noexcept {
        return !passing().holds(bits_of(number));
    }

    SIMD_QUICKHEAP_INLINE auto passing() const noexcept {
        using bits = bits_type<typename key_traits<T, Compare>::template nth<0>::number>;
        return bit_range<bits>{static_cast<bits>(passing_.first),
                               static_cast<bits>(passing_.extent)};
    }

    // The numbers whose sort key does not exceed this one.
    template <class SortKey>
    SIMD_QUICKHEAP_INLINE static auto passing_up_to(SortKey sort_key) noexcept {
        using field = typename key_traits<T, Compare>::template nth<0>;
        threshold limit;
        limit.passing_ = range_before<field::reversed, 0>(
            detail::number_with<typename field::number>(field::reversed ? ~sort_key : sort_key));
        return limit.passing();
    }

    // Lets every element pass.
    void open() noexcept { passing_ = everything(); }

    SIMD_QUICKHEAP_INLINE void narrow_to([[maybe_unused]] T& bound) {
        using keys = key_traits<T, Compare>;
        if constexpr (keys::reach != sort_key_reach::none) {
            passing_ = range_before<keys::template nth<0>::reversed, is_tight() ? 1 : 0>(
                keys::number(bound));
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

    // The numbers that pop before the bound, and those equal to it unless `TiesLose` is 1. They do
    // lose if no later field may decide, since they come later.
    template <bool Reversed, unsigned TiesLose, class Number>
    SIMD_QUICKHEAP_INLINE static wide_range range_before(Number bound) noexcept {
        using bits = bits_type<Number>;
        constexpr bits ties_lose = TiesLose;
        if constexpr (std::is_floating_point_v<Number>) {
            constexpr bits sign = ~(~bits{0} >> 1U);
            constexpr auto infinity = static_cast<bits>(infinity_bits<Number>);
            // The bits of the floats that pop first have this sign, and rise with their magnitude.
            constexpr bits early_sign = Reversed ? 0 : sign;
            const bits magnitude = bits_of(bound) & ~sign;
            if (magnitude > infinity) return everything();  // a NaN
            if ((bits_of(bound) & sign) != early_sign ? magnitude + 1 > ties_lose
                                                      : magnitude == 0 && TiesLose == 0) {
                // All bits with the early sign, NaNs too, and then the others up to the bound.
                return {early_sign, sign + magnitude - ties_lose};
            }
            if (magnitude + ties_lose > infinity) return next_to_nothing();
            return {early_sign + magnitude + ties_lose, infinity - magnitude - ties_lose};
        } else {
            using limits = std::numeric_limits<Number>;
            const bits least = bits_of(Reversed ? bound : limits::lowest());
            const bits greatest = bits_of(Reversed ? limits::max() : bound);
            if (TiesLose != 0 && least == greatest) return next_to_nothing();
            return {Reversed ? least + ties_lose : least, greatest - least - ties_lose};
        }
    }

    wide_range passing_ = everything();
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
