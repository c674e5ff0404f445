// A number's sort key is a signed integer that sorts as the number does. The vector kernels compare
// nothing but sort keys, so signedness, floats and texts are settled here, once.
#pragma once

#include <chrono>
#include <ratio>

#include "../base/plain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Keys that are text: the standard's strings and string views of char.
//
// Eight bytes of a text, read as a big-endian number, sort as those bytes do. A text that ends
// before them is padded with zeros, so equal numbers never prove that two texts are equal. No read
// goes past a text's end.

template <class Key>
inline constexpr bool is_text = std::is_same_v<Key, std::string_view>;
template <class Allocator>
inline constexpr bool is_text<std::basic_string<char, std::char_traits<char>, Allocator>> = true;

SIMD_QUICKHEAP_PRIMITIVE std::uint32_t byte_at(const char* text, std::size_t index) noexcept {
    return static_cast<unsigned char>(text[index]);
}

// Compilers turn this into one load, and a swap of its bytes.
SIMD_QUICKHEAP_INLINE std::uint64_t four_bytes(const char* from) noexcept {
    return byte_at(from, 0) << 24U | byte_at(from, 1) << 16U | byte_at(from, 2) << 8U |
           byte_at(from, 3);
}

// The eight bytes from `start` on.
SIMD_QUICKHEAP_INLINE std::uint64_t eight_bytes(std::string_view text, std::size_t start) noexcept {
    if (start >= text.size()) return 0;
    const char* const from = text.data() + start;
    const std::size_t size = smaller<std::size_t>(text.size() - start, 8);
    // The reads overlap in a short text, which spares a branch for each length.
    if (size >= 4) [[likely]] {
        return four_bytes(from) << 32U | four_bytes(from + (size - 4)) << (64 - 8 * size);
    }
    const auto placed = [&](std::size_t i) SIMD_QUICKHEAP_INLINE_LAMBDA {
        return std::uint64_t{byte_at(from, i)} << (56 - 8 * i);
    };
    return placed(0) | placed(size / 2) | placed(size - 1);
}

// The part of `prefix` that the text starts with too.
SIMD_QUICKHEAP_INLINE std::string_view common_prefix(std::string_view prefix,
                                                     std::string_view text) noexcept {
    const std::size_t size = smaller(prefix.size(), text.size());
    const char* const a = prefix.data();
    const char* const b = text.data();
    std::size_t equal = 0;
    while (equal + 8 <= size &&
           detail::load_as<std::uint64_t>(a + equal) == detail::load_as<std::uint64_t>(b + equal))
        equal += 8;
    while (equal != size && a[equal] == b[equal]) ++equal;
    return {a, equal};
}

// Writes a sort key for each of the elements that `indices` lists, at the element's index. It is
// made of the bytes that follow the prefix which all their texts share.
//
// Field::with_text(element, use) calls use() with the element's text, which may live no longer.
template <class Field, class T>
SIMD_QUICKHEAP_NOINLINE void read_after_common_prefix(T* elements, const std::int32_t* indices,
                                                      std::size_t count, std::uint64_t* sort_keys) {
    const std::size_t shared = Field::with_text(elements[indices[0]], [&](std::string_view prefix) {
        for (std::size_t i = 1; i != count; ++i) {
            Field::with_text(elements[indices[i]],
                             [&](std::string_view text) { prefix = common_prefix(prefix, text); });
        }
        return prefix.size();
    });
    for (std::size_t i = 0; i != count; ++i) {
        const std::uint64_t bytes = Field::with_text(
            elements[indices[i]], [&](std::string_view text) { return eight_bytes(text, shared); });
        sort_keys[indices[i]] = Field::reversed ? ~bytes : bytes;
    }
}

// Not std::isnan, which needs <cmath> and is not constexpr. Under -ffast-math, the program has
// promised that it has no NaN.
template <class Number>
SIMD_QUICKHEAP_PRIMITIVE constexpr bool is_nan([[maybe_unused]] Number number) noexcept {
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
SIMD_QUICKHEAP_PRIMITIVE constexpr bool number_before(Number a, Number b) noexcept {
    if constexpr (Known == not_nan::second || !std::is_floating_point_v<Number>) {
        return Reversed ? b < a : a < b;
    } else {
        // Any comparison with a NaN is false, so this negation is true if b is one.
        const bool leads_or_nan = !(Reversed ? b >= a : a >= b);
        const bool is_number = Known == not_nan::first || !detail::is_nan(a);
        return leads_or_nan & is_number;  // && would branch on the keys
    }
}

template <class SortKey>
inline constexpr SortKey least_sort_key = std::numeric_limits<SortKey>::min();
template <class SortKey>
inline constexpr SortKey greatest_sort_key = std::numeric_limits<SortKey>::max();

template <class Number>
concept sortable_number = (std::is_integral_v<Number> && sizeof(Number) <= 8) ||
                          ((std::is_same_v<Number, float> || std::is_same_v<Number, double>) &&
                           std::numeric_limits<Number>::is_iec559);

// The number inside a key. Only the standard's own types qualify, since a program may give any
// other class an order of its own. key_numbers.hpp decides which enums do.
template <class Key>
struct number_in {};

template <sortable_number Number>
struct number_in<Number> {
    using type = Number;
    SIMD_QUICKHEAP_PRIMITIVE static constexpr Number get(Number key) noexcept { return key; }
};

template <class Enum>
    requires std::is_enum_v<Enum> && sortable_number<std::underlying_type_t<Enum>>
struct number_in<Enum> {
    using type = std::underlying_type_t<Enum>;
    SIMD_QUICKHEAP_PRIMITIVE static constexpr type get(Enum key) noexcept {
        return static_cast<type>(key);
    }
};

template <sortable_number Number, std::intmax_t Numerator, std::intmax_t Denominator>
struct number_in<std::chrono::duration<Number, std::ratio<Numerator, Denominator>>> {
    using type = Number;
    SIMD_QUICKHEAP_PRIMITIVE static constexpr Number get(const auto& key) noexcept {
        return key.count();
    }
};

// A text counts as the number that its first bytes make, which decides only where two differ.
template <class Text>
    requires is_text<Text>
struct number_in<Text> {
    using type = std::uint64_t;
    SIMD_QUICKHEAP_INLINE static type get(const Text& key) noexcept { return eight_bytes(key, 0); }
};

template <class Key>
concept holds_number = requires { typename number_in<Key>::type; };

template <class Clock>
concept standard_clock = std::is_same_v<Clock, std::chrono::steady_clock> ||
                         std::is_same_v<Clock, std::chrono::system_clock> ||
#if defined(__cpp_lib_chrono) && __cpp_lib_chrono >= 201907L
                         std::is_same_v<Clock, std::chrono::utc_clock> ||
                         std::is_same_v<Clock, std::chrono::tai_clock> ||
                         std::is_same_v<Clock, std::chrono::gps_clock> ||
#endif
                         std::is_same_v<Clock, std::chrono::file_clock>;

template <standard_clock Clock, holds_number Duration>
struct number_in<std::chrono::time_point<Clock, Duration>> {
    using type = typename number_in<Duration>::type;
    SIMD_QUICKHEAP_PRIMITIVE static constexpr type get(const auto& key) noexcept {
        return key.time_since_epoch().count();
    }
};

template <class Number>
using sort_key_of = std::conditional_t<(sizeof(Number) <= 4), std::int32_t, std::int64_t>;

// The result fits in a signed integer of the number's own size. A NaN's is meaningless.
template <sortable_number Number>
SIMD_QUICKHEAP_INLINE sort_key_of<Number> ascending_sort_key(Number value) noexcept {
    using sort_key = sort_key_of<Number>;
    if constexpr (std::is_floating_point_v<Number>) {
        // From sign and magnitude to two's complement, which gives both zeros one sort key.
        const auto bits = detail::load_as<sort_key>(&value);
        const sort_key negative = opaque(bits >> (8 * sizeof(sort_key) - 1));
        return ((bits & ~least_sort_key<sort_key>)^negative) - negative;
    } else if constexpr (std::is_signed_v<Number>) {
        return value;
    } else if constexpr (sizeof(Number) == sizeof(sort_key)) {
        return static_cast<sort_key>(value) ^ least_sort_key<sort_key>;
    } else {
        return static_cast<sort_key>(value) - (1 << (8 * sizeof(Number) - 1));
    }
}

// The sort key in an order that takes the least number first, or the greatest if Reversed. Either
// way, every NaN has the greatest sort key.
template <bool Reversed, sortable_number Number>
SIMD_QUICKHEAP_INLINE sort_key_of<Number> directed_sort_key(Number value) noexcept {
    if (detail::is_nan(value)) [[unlikely]] {
        return greatest_sort_key<sort_key_of<Number>>;
    }
    return Reversed ? ~detail::ascending_sort_key(value) : detail::ascending_sort_key(value);
}

// The bits of the positive infinity. Without its sign, a NaN's bits are a greater integer.
template <std::floating_point Number>
inline constexpr sort_key_of<Number> infinity_bits = greatest_sort_key<sort_key_of<Number>> >>
                                                     (std::numeric_limits<Number>::digits - 1)
                                                         << (std::numeric_limits<Number>::digits -
                                                             1);

// An unsigned integer that sorts as the sort key does.
template <class SortKey>
SIMD_QUICKHEAP_INLINE std::make_unsigned_t<SortKey> from_zero(SortKey sort_key) noexcept {
    return static_cast<std::make_unsigned_t<SortKey>>(sort_key ^ least_sort_key<SortKey>);
}

// Sort keys within this distance of zero belong to denormals. With denormals-are-zero, the CPU
// compares those numbers as equal, although their sort keys differ.
template <class Number>
inline constexpr int blur_of = 0;
template <std::floating_point Number>
inline constexpr auto blur_of<Number> =
    sort_key_of<Number>{1} << (std::numeric_limits<Number>::digits - 1);

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
