// Keys that are text: the standard's strings and string views of char.
//
// Eight bytes of a text, read as a big-endian number, sort as those bytes do. A text that ends
// before them is padded with zeros, so equal numbers never prove that two texts are equal. No read
// goes past a text's end.
#pragma once

#include "../base/arithmetic.hpp"
#include "../base/plain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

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

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
