// Orders by a key. The queue recognises them, and compares such keys on the vector kernels.
#pragma once

#include "detail/base/prologue.hpp"

#include <functional>

#include "detail/base/target.hpp"
#include "detail/order/read_key.hpp"

namespace sqh {
inline namespace SIMD_QUICKHEAP_TARGET {

/// The element with the smallest key pops first. Key is a pointer to member or a captureless
/// callable. Also works as the comparator of a std::priority_queue.
template <auto Key = std::identity{}>
struct smallest_first {
    template <class A, class B>
        requires requires(A& a, B& b) { std::invoke(Key, b) < std::invoke(Key, a); }
    constexpr bool operator()(A&& a, B&& b) const {
        return detail::key_less<Key>(b, a);
    }
};

/// The element with the largest key pops first.
template <auto Key = std::identity{}>
struct largest_first {
    template <class A, class B>
        requires requires(A& a, B& b) { std::invoke(Key, a) < std::invoke(Key, b); }
    constexpr bool operator()(A&& a, B&& b) const {
        return detail::key_less<Key>(a, b);
    }
};

}  // namespace SIMD_QUICKHEAP_TARGET
}  // namespace sqh

#include "detail/base/epilogue.hpp"
