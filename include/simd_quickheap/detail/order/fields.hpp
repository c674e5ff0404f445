// An order's fields: the numbers of all its keys, in the order in which they are compared.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <type_traits>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "key_numbers.hpp"
#include "known_order.hpp"
#include "sort_key.hpp"
#include "read_key.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Counts the numbers in the keys, up to the first key that holds anything but numbers.
template <class T, class... By>
constexpr std::size_t count_fields(key_list<By...> /*keys*/) noexcept {
    std::size_t count = 0;
    static_cast<void>(
        ((count += numbers_in<key_type<T, By>>, numbers_in<key_type<T, By>> != 0) && ...));
    return count;
}

template <class T, class... By>
constexpr bool only_fields(key_list<By...> /*keys*/) noexcept {
    return ((numbers_in<key_type<T, By>> != 0) && ...);
}

template <class T, std::size_t Index, class Keys>
struct field;

template <class T, std::size_t Index, class By, class... More>
struct field<T, Index, key_list<By, More...>>
    : field<T, Index - numbers_in<key_type<T, By>>, key_list<More...>> {};

template <class T, std::size_t Index, class By, class... More>
    requires(Index < numbers_in<key_type<T, By>>)
struct field<T, Index, key_list<By, More...>> {
private:
    using key = key_type<T, By>;
    using holder = std::remove_cvref_t<decltype(detail::nth_number<Index>(std::declval<key&>()))>;
    static constexpr bool is_element =
        std::is_same_v<std::remove_const_t<decltype(By::key)>, std::identity>;

public:
    using number = typename number_in<holder>::type;
    static constexpr bool reversed = By::reversed;
    static constexpr int bits = 8 * sizeof(number);
    // Whether the field fills a vector lane and lies at a fixed offset in T. The test for a default
    // constructor rules out tuples of references.
    static constexpr bool in_place = sizeof(holder) == sizeof(sort_key_of<number>) &&
                                     (is_element || direct_member<By::key, T>) &&
                                     std::is_default_constructible_v<key>;

    SIMD_QUICKHEAP_INLINE static number of(T& element) {
        return number_in<holder>::get(
            detail::nth_number<Index>(detail::read_key<By::key>(element)));
    }

    SIMD_QUICKHEAP_INLINE static sort_key_of<number> sort_key(T& element) {
        return detail::directed_sort_key<reversed>(of(element));
    }

    // The byte offset of a field that is in place. The language cannot give it as a constant, but
    // the optimiser folds this into one.
    SIMD_QUICKHEAP_INLINE static std::size_t offset([[maybe_unused]] T& element) noexcept {
        const key sample{};
        const std::size_t in_key =
            detail::length(bytes(sample), bytes(detail::nth_number<Index>(sample)));
        if constexpr (is_element) {
            return in_key;
        } else {
            return in_key + detail::length(bytes(element), detail::member_bytes<By::key>(element));
        }
    }

private:
    SIMD_QUICKHEAP_INLINE static const unsigned char* bytes(const auto& object) noexcept {
        return reinterpret_cast<const unsigned char*>(std::addressof(object));
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
