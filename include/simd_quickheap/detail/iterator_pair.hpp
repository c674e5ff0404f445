// The constructors from two iterators.
#pragma once

#include <iterator>
#include <span>

#include "target.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Not std::input_iterator: std::priority_queue also takes older iterators that fall short of it.
template <class Iterator>
concept iterator_like = requires { typename std::iterator_traits<Iterator>::iterator_category; };

template <class Queue, class Iterator>
void push_between(Queue& queue, Iterator first, Iterator last) {
    if constexpr (std::contiguous_iterator<Iterator>) {
        queue.push_range(std::span(first, last));
    } else {
        for (; first != last; ++first) queue.emplace(*first);
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
