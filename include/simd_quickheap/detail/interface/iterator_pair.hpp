// The constructors from two iterators.
#pragma once

#include <cstddef>
#include <iterator>
#include <memory>

#include "../base/target.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Not std::input_iterator: std::priority_queue also takes older iterators that fall short of it.
template <class Iterator>
concept iterator_like = requires { typename std::iterator_traits<Iterator>::iterator_category; };

// Not std::span or std::ranges::subrange, whose concepts look up functions beside the element.
template <class Pointer>
struct pointer_range {
    Pointer begin() const noexcept { return first; }
    Pointer end() const noexcept { return first + count; }
    Pointer data() const noexcept { return first; }
    std::size_t size() const noexcept { return count; }

    Pointer first;
    std::size_t count;
};

template <class Queue, class Iterator>
void push_between(Queue& queue, Iterator first, Iterator last) {
    if constexpr (std::contiguous_iterator<Iterator>) {
        auto* start = std::to_address(first);
        queue.push_range(
            pointer_range<decltype(start)>{start, static_cast<std::size_t>(last - first)});
    } else {
        for (; first != last; ++first) queue.emplace(*first);
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
