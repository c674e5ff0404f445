// Compares numbers so that a NaN pops after all others, whichever way the order points.
#pragma once

#include <type_traits>

#include "../base/compiler.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Not std::isnan, which needs <cmath> and is not constexpr. Under -ffast-math, the program has
// promised that it has no NaN.
template <class Number>
SIMD_QUICKHEAP_INLINE constexpr bool is_nan([[maybe_unused]] Number number) noexcept {
    if constexpr (!std::is_floating_point_v<Number>) {
        return false;
    } else {
#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
        return false;
#elif defined(__GNUC__) && !defined(__NVCC__)
        return __builtin_isnan(number) != 0;  // != would upset -Wfloat-equal
#else
        return number != number;
#endif
    }
}

// Which of two keys the caller knows not to be a NaN. A comparison is then one instruction.
enum class not_nan { neither, first, second };

// Whether a pops strictly before b: the lesser does, or the greater if Reversed.
template <bool Reversed, not_nan Known = not_nan::neither, class Number>
SIMD_QUICKHEAP_INLINE constexpr bool number_before(Number a, Number b) noexcept {
    if constexpr (Known == not_nan::second || !std::is_floating_point_v<Number>) {
        return Reversed ? b < a : a < b;
    } else {
        // Any comparison with a NaN is false, so this negation is true if b is one.
        const bool leads_or_nan = !(Reversed ? b >= a : a >= b);
        const bool is_number = Known == not_nan::first || !detail::is_nan(a);
        return leads_or_nan & is_number;  // && would branch on the keys
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
