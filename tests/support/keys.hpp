// Maps the integers that the tests work with onto each type of key, keeping their order.
#pragma once

#include <array>
#include <bit>
#include <chrono>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

namespace support {

// key(value, odd) makes a key, where `odd` picks between equivalent spellings; value(key) undoes
// it.
template <class Key>
struct codec;

template <std::integral Key>
struct codec<Key> {
    using signed_key = std::make_signed_t<Key>;
    // NOLINTNEXTLINE(bugprone-signed-char-misuse): a number, not a character
    static constexpr std::int64_t least = std::numeric_limits<signed_key>::min();
    static constexpr std::int64_t greatest = std::numeric_limits<signed_key>::max();
    static constexpr std::optional<std::int64_t> nan{};
    static constexpr Key bias = std::is_signed_v<Key> ? Key{0} : static_cast<Key>(least);

    static Key key(std::int64_t value, bool /*odd*/) {
        return static_cast<Key>(static_cast<Key>(value) ^ bias);
    }
    static std::int64_t value(Key key) { return static_cast<signed_key>(key ^ bias); }
};

// Small values are the denormals, and the ends the infinities. Zero comes with either sign.
template <std::floating_point Key>
struct codec<Key> {
    using bits = std::conditional_t<sizeof(Key) == 4, std::int32_t, std::int64_t>;
    static constexpr bits sign = std::numeric_limits<bits>::min();
    static constexpr std::int64_t greatest = sizeof(Key) == 4 ? 0x7F80'0000 : 0x7FF0'0000'0000'0000;
    static constexpr std::int64_t least = -greatest;
    static constexpr std::optional<std::int64_t> nan = std::numeric_limits<bits>::max();

    static Key key(std::int64_t value, bool odd) {
        const auto magnitude = static_cast<bits>(value < 0 ? -value : value);
        return std::bit_cast<Key>(value < 0 || (value == 0 && odd) ? magnitude | sign : magnitude);
    }
    static std::int64_t value(Key key) {
        const auto raw = std::bit_cast<bits>(key);
        return raw < 0 ? -(raw & ~sign) : raw;
    }
};

template <class Rep, class Period>
struct codec<std::chrono::duration<Rep, Period>> : codec<Rep> {
    using type = std::chrono::duration<Rep, Period>;
    static type key(std::int64_t value, bool odd) { return type(codec<Rep>::key(value, odd)); }
    static std::int64_t value(type key) { return codec<Rep>::value(key.count()); }
};

template <class Clock, class Duration>
struct codec<std::chrono::time_point<Clock, Duration>> : codec<Duration> {
    using type = std::chrono::time_point<Clock, Duration>;
    static type key(std::int64_t value, bool odd) { return type(codec<Duration>::key(value, odd)); }
    static std::int64_t value(type key) { return codec<Duration>::value(key.time_since_epoch()); }
};

// A value's lowest byte, spread over its whole range, is the second member.
template <class First, class Second>
struct codec<std::pair<First, Second>> {
    static constexpr std::int64_t first_limit = std::min(codec<First>::greatest, INT64_MAX / 512);
    static constexpr std::int64_t second_step = codec<Second>::greatest / 128;
    static constexpr std::int64_t least = -first_limit * 256;
    static constexpr std::int64_t greatest = first_limit * 256 + 255;
    static constexpr std::optional<std::int64_t> nan{};

    static std::pair<First, Second> key(std::int64_t value, bool odd) {
        return {codec<First>::key(value >> 8, odd),
                codec<Second>::key(((value & 255) - 128) * second_step, !odd)};
    }
    static std::int64_t value(const std::pair<First, Second>& key) {
        return codec<First>::value(key.first) * 256 +
               codec<Second>::value(key.second) / second_step + 128;
    }
};

template <class Number>
struct codec<std::array<Number, 2>> : codec<std::pair<Number, Number>> {
    using pairs = codec<std::pair<Number, Number>>;
    static std::array<Number, 2> key(std::int64_t value, bool odd) {
        const auto [first, second] = pairs::key(value, odd);
        return {first, second};
    }
    static std::int64_t value(const std::array<Number, 2>& key) {
        return pairs::value({key[0], key[1]});
    }
};

// The first member has few values, so that the others decide.
template <class First, class Second, class Third>
struct codec<std::tuple<First, Second, Third>> {
    using rest = codec<std::pair<Second, Third>>;
    static constexpr std::int64_t least = -(1 << 22);
    static constexpr std::int64_t greatest = (1 << 22) - 1;
    static constexpr std::optional<std::int64_t> nan{};

    static std::tuple<First, Second, Third> key(std::int64_t value, bool odd) {
        const auto [second, third] = rest::key((value & 0xF'FFFF) - 0x8'0000, odd);
        return {codec<First>::key(value >> 20, odd), second, third};
    }
    static std::int64_t value(const std::tuple<First, Second, Third>& key) {
        const auto& [first, second, third] = key;
        return codec<First>::value(first) * 0x10'0000 + rest::value({second, third}) + 0x8'0000;
    }
};

// Ascends as `leading` falls, and then as `trailing` rises.
struct two_fields {
    float trailing;
    std::uint32_t leading;
};

template <>
struct codec<two_fields> : codec<std::pair<std::uint32_t, float>> {
    using pairs = codec<std::pair<std::uint32_t, float>>;
    static two_fields key(std::int64_t value, bool odd) {
        const auto [first, second] = pairs::key(value, odd);
        return {second, ~first};
    }
    static std::int64_t value(two_fields key) { return pairs::value({~key.leading, key.trailing}); }
};

// Counts through all texts of up to 20 letters, in their order. The letters are a zero, and the
// bytes on either side of char's sign bit. So neighbours are prefixes of each other or share a long
// one, and most are too long for the small-string buffer.
template <>
struct codec<std::string> {
    static constexpr std::string_view letters{"\0\x7F\x80", 3};
    static constexpr std::int64_t texts = 5'230'176'601;  // (3^21 - 1) / 2
    static constexpr std::int64_t least = -texts / 2;
    static constexpr std::int64_t greatest = texts / 2;
    static constexpr std::optional<std::int64_t> nan{};

    static std::string key(std::int64_t value, bool /*odd*/) {
        std::string text;
        // `below` texts start with this one and any given next letter.
        for (std::int64_t rest = value - least, below = texts / 3; rest-- != 0; below /= 3) {
            text += letters.at(static_cast<std::size_t>(rest / below));
            rest %= below;
        }
        return text;
    }

    static std::int64_t value(const std::string& key) {
        std::int64_t sum = least, below = texts;
        for (const char letter : key)
            sum += 1 + static_cast<std::int64_t>(letters.find(letter)) * (below /= 3);
        return sum;
    }
};

}  // namespace support
