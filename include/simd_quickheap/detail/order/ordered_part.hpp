// The part of an element that its order sees.
#pragma once

#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>

#include "../base/compiler.hpp"
#include "../base/plain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// An entry of a queue whose keys can change: a key, whose it is, and when it was set. Not a
// std::pair, since the key may be over-aligned and Microsoft packs its classes to 8 bytes.
template <class Key>
struct stamped {  // NOLINT(bugprone-exception-escape): it moves as its key does
    SIMD_QUICKHEAP_INLINE stamped(const Key& initial, std::uint32_t owner, std::int32_t time)
        : key(initial), id(owner), stamp(time) {}

    // These let an allocator such as std::pmr's reach the key.
    template <class Allocator>
    stamped(std::allocator_arg_t /*tag*/, const Allocator& allocator, const Key& initial,
            std::uint32_t owner, std::int32_t time)
        : key(std::make_obj_using_allocator<Key>(allocator, initial)), id(owner), stamp(time) {}

    template <class Allocator, class Stamped>
    stamped(std::allocator_arg_t /*tag*/, const Allocator& allocator, Stamped&& other)
        : key(std::make_obj_using_allocator<Key>(allocator, std::forward<Stamped>(other).key)),
          id(other.id),          // NOLINT(bugprone-use-after-move): only the key has moved
          stamp(other.stamp) {}  // NOLINT(bugprone-use-after-move)

    Key key;
    std::uint32_t id;
    std::int32_t stamp;
};

template <class Key>
inline constexpr bool moves_by_copying<stamped<Key>> = moves_by_copying<Key>;

template <class T>
struct ordered_part {
    using type = T;
    SIMD_QUICKHEAP_INLINE static T& of(T& element) noexcept { return element; }
};

template <class Key>
struct ordered_part<stamped<Key>> {
    using type = Key;
    SIMD_QUICKHEAP_INLINE static Key& of(stamped<Key>& entry) noexcept { return entry.key; }
};

template <class T>
using ordered_type = typename ordered_part<T>::type;

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

template <class Key, class Allocator>
struct std::uses_allocator<sqh::detail::stamped<Key>, Allocator> : std::true_type {};
