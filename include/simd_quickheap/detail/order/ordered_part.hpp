// The part of an element that its order sees.
#pragma once

#include <cstdint>
#include <utility>

#include "../base/compiler.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Says whose entry it is, and when it was set, in a queue whose keys can change.
struct stamped_id {
    std::uint32_t id;
    std::int32_t stamp;
};

// A std::pair, so that an allocator reaches the key. Unlike a user's pair, it is ordered by its
// first member alone.
template <class Key>
using stamped = std::pair<Key, stamped_id>;

template <class T>
struct ordered_part {
    using type = T;
    SIMD_QUICKHEAP_INLINE static T& of(T& element) noexcept { return element; }
};

template <class Key>
struct ordered_part<stamped<Key>> {
    using type = Key;
    SIMD_QUICKHEAP_INLINE static Key& of(stamped<Key>& entry) noexcept { return entry.first; }
};

template <class T>
using ordered_type = typename ordered_part<T>::type;

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
