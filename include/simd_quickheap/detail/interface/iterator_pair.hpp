// Ranges and pairs of iterators as sources of elements.
#pragma once

#include <cstddef>
#include <iterator>
#include <memory>
#include <span>  // has the range concepts too, without the time that <ranges> takes to parse
#include <type_traits>
#include <utility>

#include "../base/pointer_range.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Not std::input_iterator: std::priority_queue also takes older iterators that fall short of it.
template <class Iterator>
concept iterator_like = requires { typename std::iterator_traits<Iterator>::iterator_category; };

// Whether emplace() takes the range's elements. Unlike the standard's constraint, this admits an
// explicit conversion, and a constructor that only the allocator can call.
template <class Range, class T, class Allocator>
concept pushable_range =
    std::ranges::input_range<Range> &&
    (std::is_constructible_v<T, std::ranges::range_reference_t<Range>&&> ||
     (std::is_class_v<T> &&
      requires(Allocator& allocator, T* at, std::ranges::range_reference_t<Range>&& element) {
          allocator.construct(at, std::forward<decltype(element)>(element));
      }));

// A copy of std::ranges::data or the like. Calling the original takes its address, and g++ then
// exports it: see SIMD_QUICKHEAP_HIDDEN.
template <class Function>
using copy_of = std::remove_const_t<Function>;

// Whether the range holds objects of type T, side by side in memory.
template <class Range, class T>
concept row_of = std::ranges::contiguous_range<Range> && std::ranges::sized_range<Range> &&
                 std::is_same_v<std::ranges::range_value_t<Range>, T>;

template <class Element, class Range>
pointer_range<Element*> as_row(Range& range) {
    return {copy_of<decltype(std::ranges::data)>()(range),
            static_cast<std::size_t>(copy_of<decltype(std::ranges::size)>()(range))};
}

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
