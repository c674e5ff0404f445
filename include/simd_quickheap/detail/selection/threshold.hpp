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
        threshold limit;
        limit.passing_ = range_up_to<0>(sort_key);
        return limit.passing();
    }

    // Lets every element pass.
    void open() noexcept { passing_ = everything(); }

    SIMD_QUICKHEAP_INLINE void narrow_to([[maybe_unused]] T& bound) {
        using keys = key_traits<T, Compare>;
        // A tie loses, since it comes later, unless a later field may decide.
        if constexpr (keys::reach != sort_key_reach::none)
            passing_ = range_up_to<is_tight()>(keys::template nth<0>::sort_key(bound));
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

    // The numbers whose sort key does not exceed `limit - Less`.
    template <unsigned Less, class SortKey>
    SIMD_QUICKHEAP_INLINE static wide_range range_up_to(SortKey limit) noexcept {
        using field = typename key_traits<T, Compare>::template nth<0>;
        using number = typename field::number;
        using bits = std::make_unsigned_t<SortKey>;
        constexpr bool is_float = std::is_floating_point_v<number>;
        constexpr auto best = field::reversed ? std::numeric_limits<number>::max()
                                              : std::numeric_limits<number>::lowest();
        // An infinity's sort key lies just beyond that of the last finite float.
        const SortKey best_key = detail::directed_sort_key<field::reversed>(best) - is_float;
        if (limit < best_key + SortKey{Less}) return next_to_nothing();
        const bits extent = static_cast<bits>(limit) - static_cast<bits>(best_key) - Less;
        if constexpr (is_float) {
            // From the first infinity, the bits fall towards a zero. Those of the other sign rise
            // from its zero, which follows the first sign's NaNs.
            constexpr bits sign = ~(~bits{0} >> 1U), infinity = infinity_bits<number>;
            constexpr bits first_sign = field::reversed ? 0 : sign;
            if (extent > 2 * infinity) return everything();  // a NaN
            if (extent >= infinity) return {first_sign, sign + (extent - infinity)};
            return {first_sign + infinity - extent, extent};
        } else {
            return {bits_of(best) - (field::reversed ? extent : 0), extent};
        }
    }

    wide_range passing_ = everything();
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
