// std::invoke for a key, but safe for the members of a packed struct.
#pragma once

#include <cstring>
#include <functional>
#include <memory>
#include <type_traits>
#include <utility>

#include "../base/compiler.hpp"
#include "../base/plain.hpp"
#include "key_numbers.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class Key>
struct data_member {};

template <class Member, class Owner>
    requires std::is_object_v<Member>
struct data_member<Member Owner::*> {
    using type = std::remove_const_t<Member>;
    using owner = Owner;
};

// A member pointer does not say whether its member is aligned, and a reference to a misaligned
// member is undefined. So the member is copied if its struct is visibly packed, or if no program
// could tell a copy from the original.
template <class Member, class Owner>
concept copied_member = plain<Member> && !std::is_volatile_v<Member> &&
                        (std::is_scalar_v<Member> ||
                         (numbers_in<Member, enums::opaque> != 0 && cheap_to_copy<Member>) ||
                         alignof(Member) > alignof(Owner));

template <class Key>
concept read_as_bytes =
    copied_member<typename data_member<Key>::type, typename data_member<Key>::owner>;

// Whether the key is such a member of T itself, and not of what T points to.
template <auto Key, class T>
concept direct_member =
    read_as_bytes<std::remove_const_t<decltype(Key)>> && requires(T& element) { element.*Key; };

template <auto Key, class Owner>
SIMD_QUICKHEAP_INLINE const unsigned char* member_bytes(Owner& owner) noexcept {
    return const_cast<const unsigned char*>(
        &reinterpret_cast<const volatile unsigned char&>(owner.*Key));
}

template <class Member>
SIMD_QUICKHEAP_INLINE Member copy_member(const unsigned char* bytes) noexcept {
    if constexpr (std::is_scalar_v<Member>) {
        return detail::load_as<Member>(bytes);
    } else {
        uninitialised<Member> copy;
        std::memcpy(static_cast<void*>(std::addressof(copy.value)), bytes, sizeof(Member));
        return Member(std::as_const(copy.value));
    }
}

// The element is what std::invoke takes: the member's struct, a reference wrapper or a pointer.
template <auto Key, class Element>
SIMD_QUICKHEAP_INLINE constexpr auto read_member(Element& element) {
    using member = typename data_member<decltype(Key)>::type;
    using owner = typename data_member<decltype(Key)>::owner;
    using bare = std::remove_cv_t<Element>;
    if constexpr (std::is_same_v<owner, bare> || std::is_base_of_v<owner, bare>) {
        if constexpr (!std::is_volatile_v<Element>) {
            if (std::is_constant_evaluated()) return member(std::as_const(element.*Key));
        }
        return detail::copy_member<member>(detail::member_bytes<Key>(element));
    } else if constexpr (!std::is_same_v<std::unwrap_reference_t<bare>, bare>) {
        return detail::read_member<Key>(element.get());
    } else {
        auto&& pointee = *element;
        return detail::read_member<Key>(pointee);
    }
}

// Calls use this object in place of the template parameter. clang 19 gives a parameter's own object
// the same symbol in all files, even if its type is local to each, and then cannot link them.
template <auto Key>
SIMD_QUICKHEAP_HIDDEN inline constexpr auto key_object = Key;

template <auto Key, class Element>
SIMD_QUICKHEAP_INLINE constexpr decltype(auto) read_key(Element& element) {
    if constexpr (read_as_bytes<decltype(Key)>) {
        return detail::read_member<Key>(element);
    } else {
        return std::invoke(key_object<Key>, element);
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
