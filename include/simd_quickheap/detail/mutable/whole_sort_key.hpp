// A key under a wholly numeric order, as the integers that it sorts by. The key is read once, when
// it is set, so ordering the queue never touches the key or what it points to.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "../base/compiler.hpp"
#include "../order/key_traits.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class Key, class Compare>
concept numeric_order = key_traits<Key, Compare>::is_numeric;

// An integer, or an array of them if the order's fields take more than 64 bits.
template <class Key, class Compare>
using whole_sort_key =
    std::conditional_t<key_traits<Key, Compare>::levels == 1,
                       typename key_traits<Key, Compare>::sort_key_type,
                       std::array<std::int64_t, key_traits<Key, Compare>::levels>>;

template <class Compare, class Key>
SIMD_QUICKHEAP_INLINE whole_sort_key<Key, Compare> read_sort_key(Key& key) {
    using keys = key_traits<Key, Compare>;
    return [&]<std::size_t... Level>(std::index_sequence<Level...>) SIMD_QUICKHEAP_INLINE_LAMBDA {
        return whole_sort_key<Key, Compare>{keys::template sort_key<Level>(key)...};
    }(std::make_index_sequence<keys::levels>());
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
