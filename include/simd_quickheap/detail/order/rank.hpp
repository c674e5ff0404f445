// A key's rank is a signed integer that sorts as the key does. The vector kernels compare nothing
// but ranks, so signedness, floats and pairs are settled here, once.
#pragma once

#include <bit>
#include <chrono>
#include <cstdint>
#include <limits>
#include <ratio>
#include <type_traits>
#include <utility>

#include "../base/branchless.hpp"
#include "../base/compiler.hpp"
#include "../base/plain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class Rank>
inline constexpr Rank least_rank = std::numeric_limits<Rank>::min();

template <class Number>
concept rankable_number = (std::is_integral_v<Number> && sizeof(Number) <= 8) ||
                          ((std::is_same_v<Number, float> || std::is_same_v<Number, double>) &&
                           std::numeric_limits<Number>::is_iec559);

// The number inside a key. Only the standard's own types qualify: a program may give any other
// type an order of its own.
template <class Key>
struct number_in {};

template <rankable_number Number>
struct number_in<Number> {
    using type = Number;
    static Number get(Number key) noexcept { return key; }
};

template <rankable_number Number, std::intmax_t Numerator, std::intmax_t Denominator>
struct number_in<std::chrono::duration<Number, std::ratio<Numerator, Denominator>>> {
    using type = Number;
    static Number get(const auto& key) noexcept { return key.count(); }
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
    static type get(const auto& key) noexcept { return key.time_since_epoch().count(); }
};

// How much of an order its ranks tell.
enum class rank_reach {
    none,     // only the comparator knows it
    leading,  // lower ranks pop first, and a comparison settles equal ones
    whole,    // equal ranks are ties
};

// For each key that has a rank:
//   type     std::int32_t or std::int64_t
//   of(key)  the rank
//   reach    how much of the order the rank tells; where not all, minor_of(key) tells the rest
//   stored   the number, or pair of numbers, that the key is in memory; void if that has another
//            size than the rank
//   blur     how far from zero the ranks reach whose keys a CPU may take for zero. With
//            denormals-are-zero, comparing such keys and comparing their ranks give other orders.
template <class Key>
struct ranking {};

template <holds_number Key>
struct ranking<Key> {
    using number = typename number_in<Key>::type;
    using type = std::conditional_t<(sizeof(number) <= 4), std::int32_t, std::int64_t>;
    using stored = std::conditional_t<sizeof(Key) == sizeof(type), number, void>;
    static constexpr rank_reach reach = rank_reach::whole;
    static constexpr type blur =
        std::is_floating_point_v<number> ? type{1} << (std::numeric_limits<number>::digits - 1) : 0;

    SIMD_QUICKHEAP_INLINE static number number_of(const Key& key) noexcept {
        return number_in<Key>::get(key);
    }

    SIMD_QUICKHEAP_INLINE static type of(const Key& key) noexcept {
        const number value = number_of(key);
        if constexpr (std::is_floating_point_v<number>) {
            // From sign and magnitude to two's complement, which gives both zeros one rank.
            const auto bits = detail::load_as<type>(&value);
            const type negative = opaque(bits >> (8 * sizeof(type) - 1));
            return ((bits & ~least_rank<type>)^negative) - negative;
        } else if constexpr (std::is_unsigned_v<number> && sizeof(number) == sizeof(type)) {
            return static_cast<type>(value) ^ least_rank<type>;
        } else {
            return static_cast<type>(value);
        }
    }
};

template <class Key>
concept has_rank = requires { typename ranking<Key>::type; };

template <class Key>
concept narrow_number = holds_number<Key> && sizeof(typename ranking<Key>::type) == 4;

// Two narrow ranks fit into one wide one.
template <narrow_number First, narrow_number Second>
struct ranking<std::pair<First, Second>> {
    using type = std::int64_t;
    using stored = std::conditional_t<
        sizeof(First) == 4 && sizeof(Second) == 4 && std::endian::native == std::endian::little,
        std::pair<typename ranking<First>::number, typename ranking<Second>::number>, void>;
    static constexpr rank_reach reach = rank_reach::whole;
    static constexpr type blur = 0;  // a pair is only ever compared by rank

    SIMD_QUICKHEAP_INLINE static type of(const std::pair<First, Second>& key) noexcept {
        const std::int32_t second = ranking<Second>::of(key.second) ^ least_rank<std::int32_t>;
        // Opaque, or g++ may spill it in four bytes and reload it in eight, which stalls.
        const std::int32_t first = opaque(ranking<First>::of(key.first));
        return type{first} << 32 | static_cast<std::uint32_t>(second);
    }
};

template <holds_number First, holds_number Second>
    requires(!narrow_number<First> || !narrow_number<Second>)
struct ranking<std::pair<First, Second>> {
    using type = typename ranking<First>::type;
    using stored = void;
    static constexpr rank_reach reach = rank_reach::leading;
    static constexpr type blur = 0;

    SIMD_QUICKHEAP_INLINE static type of(const std::pair<First, Second>& key) noexcept {
        return ranking<First>::of(key.first);
    }
    SIMD_QUICKHEAP_INLINE static auto minor_of(const std::pair<First, Second>& key) noexcept {
        return ranking<Second>::of(key.second);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
