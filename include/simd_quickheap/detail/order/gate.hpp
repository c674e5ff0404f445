// Refuses most elements that do not pop before a bound, by one comparison of their first field.
#pragma once

#include <concepts>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "../base/branchless.hpp"
#include "../base/compiler.hpp"
#include "../base/plain.hpp"
#include "key_traits.hpp"
#include "rank.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A gate never refuses an element that pops before the bound. It may let others pass.
//
// T may be incomplete where this class is named, so the limit has room for any kind of number.
template <class T, class Compare>
class gate {
public:
    gate() noexcept { open(); }

    // Whether hardly any element passes that does not pop before the bound.
    static constexpr bool is_tight() noexcept { return key_traits<T, Compare>::one_number; }

    // Whether narrow_to() runs no code of the user's, and so cannot throw.
    static constexpr bool narrows_safely() noexcept {
        using keys = key_traits<T, Compare>;
        if constexpr (keys::reach == rank_reach::none) {
            return true;
        } else {
            return keys::template nth<0>::in_place;
        }
    }

    SIMD_QUICKHEAP_INLINE bool refuses([[maybe_unused]] T& element) const {
        using keys = key_traits<T, Compare>;
        if constexpr (keys::reach == rank_reach::none) {
            return false;
        } else {
            const auto own = keys::number(element);
            return keys::template nth<0>::reversed ? own < limit() : own > limit();
        }
    }

    // The last value of the first field that passes.
    SIMD_QUICKHEAP_INLINE auto limit() const noexcept {
        using number = typename key_traits<T, Compare>::template nth<0>::number;
        if constexpr (std::is_same_v<number, float>) {
            return limit_.as_float;
        } else if constexpr (std::is_same_v<number, double>) {
            return limit_.as_double;
        } else {
            return static_cast<number>(limit_.as_integer);
        }
    }

    // Lets every element pass.
    void open() noexcept {
        using keys = key_traits<T, Compare>;
        if constexpr (keys::reach != rank_reach::none) {
            using field = typename keys::template nth<0>;
            set_limit(extreme<typename field::number>(!field::reversed));
        }
    }

    SIMD_QUICKHEAP_INLINE void narrow_to([[maybe_unused]] T& bound) {
        using keys = key_traits<T, Compare>;
        if constexpr (is_tight()) {
            // The bound's equivalents came later, and lose the tie.
            set_limit(neighbour(keys::number(bound), keys::template nth<0>::reversed));
        } else if constexpr (keys::reach != rank_reach::none) {
            set_limit(keys::number(bound));
        }
    }

private:
    SIMD_QUICKHEAP_INLINE void set_limit(float number) noexcept { limit_.as_float = number; }
    SIMD_QUICKHEAP_INLINE void set_limit(double number) noexcept { limit_.as_double = number; }
    SIMD_QUICKHEAP_INLINE void set_limit(std::integral auto number) noexcept {
        limit_.as_integer = static_cast<std::uint64_t>(number);
    }

    template <class Number>
    static Number extreme(bool greatest) noexcept {
        using limits = std::numeric_limits<Number>;
        if constexpr (std::is_floating_point_v<Number>) {
            const Number finite = greatest ? limits::max() : limits::lowest();
            // An infinity. Opaque, since -ffast-math takes that for impossible.
            const auto bits = opaque(detail::load_as<rank_of<Number>>(&finite) + 1);
            return detail::load_as<Number>(&bits);
        } else {
            return greatest ? limits::max() : limits::lowest();
        }
    }

    // The next number up or down. Past an infinity lies a NaN, which as a limit lets all pass.
    template <class Number>
    SIMD_QUICKHEAP_INLINE static Number neighbour(Number number, bool up) noexcept {
        if constexpr (std::is_floating_point_v<Number>) {
            using bits = std::make_unsigned_t<rank_of<Number>>;
            constexpr auto sign = static_cast<bits>(least_rank<rank_of<Number>>);
            const bits next =
                static_cast<bits>(detail::number_rank(number)) + (up ? bits{1} : ~bits{0});
            const bits with_sign = next < sign ? next : (bits{0} - next) | sign;
            return detail::load_as<Number>(&with_sign);
        } else {
            if (number == extreme<Number>(up)) return number;
            return static_cast<Number>(up ? number + 1 : number - 1);
        }
    }

    union {
        std::uint64_t as_integer;
        float as_float;
        double as_double;
    } limit_{};
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
