// Orders by keys. The queue recognises them, and compares such keys on the vector kernels.
#pragma once

#pragma pack(push)
#pragma pack()
#include "detail/base/prologue.hpp"
#ifdef SIMD_QUICKHEAP_CXX20

#include "detail/order/known_order.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET {

/// The element with the smallest key pops first, and later keys break ties. A key is a pointer to
/// member or a captureless callable. A NaN pops after all numbers, here and under largest_first.
/// Also works as the comparator of a std::priority_queue.
template <auto Key = std::identity{}, auto... More>
struct smallest_first {
    template <class A, class B>
        requires(detail::has_keys_before<B, A, detail::directed<Key>, detail::directed<More>...>())
    constexpr bool operator()(A&& a, B&& b) const {
        return detail::keys_before(typename detail::by_keys<false, Key, More...>::keys(), b, a);
    }
};

/// The element with the largest key pops first.
template <auto Key = std::identity{}, auto... More>
struct largest_first {
    template <class A, class B>
        requires(detail::has_keys_before<B, A, detail::directed<Key, true>,
                                         detail::directed<More, true>...>())
    constexpr bool operator()(A&& a, B&& b) const {
        return detail::keys_before(typename detail::by_keys<true, Key, More...>::keys(), b, a);
    }
};

/// That key, the other way round: smallest_first<&job::deadline, reversed<&job::priority>>.
template <auto Key>
inline constexpr detail::reversed_key<Key> reversed{};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET

#endif
#include "detail/base/epilogue.hpp"
#pragma pack(pop)
