// How elements from outside, alone or in a range, become ones that a queue may move from.
#pragma once

#include "../base/memory.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Calls use(element) on a new element. Constructs it outside the queue, since the arguments may
// refer into the queue.
template <class T, class Allocator, class Use, class... Args>
SIMD_QUICKHEAP_INLINE auto with_new(element_memory<T, Allocator>& memory, Use use, Args&&... args) {
    if constexpr (copies_by_words<T, Args...> && !element_memory<T, Allocator>::constructs) {
        uninitialised<T> element;
        detail::copy_by_words(std::addressof(element.value), args...);
        return use(element.value);
    } else if constexpr (plain<T>) {
        T element = memory.make(std::forward<Args>(args)...);
        return use(element);
    } else {
        temporary<T, element_memory<T, Allocator>> element(memory, std::forward<Args>(args)...);
        return use(element.get());
    }
}

// Calls use() with the value of an element that belongs to someone else, and makes no extra move
// unless the allocator must construct it. If use() throws, the element is left as it was.
template <class T, class Allocator, class Use>
SIMD_QUICKHEAP_INLINE auto with_adopted(element_memory<T, Allocator>& memory, Use use, T& element) {
    if constexpr (plain<T>) {
        return detail::with_new(memory, use, std::as_const(element));
    } else if constexpr (element_memory<T, Allocator>::constructs) {
        temporary<T, element_memory<T, Allocator>> own(memory, std::move(element));
        return detail::on_failure([&] { return use(own.get()); },
                                  // NOLINTNEXTLINE(bugprone-use-after-move): moves it back
                                  [&] { memory.assign(std::addressof(element), own.get()); });
    } else {
        return use(element);
    }
}

// Elements that lie side by side in memory.
//
// Not std::span, std::ranges::subrange or std::pair: their concepts and structured bindings look up
// functions beside the element.
template <class Pointer>
struct pointer_range {
    Pointer begin() const noexcept { return first; }
    Pointer end() const noexcept { return first + count; }
    Pointer data() const noexcept { return first; }
    std::size_t size() const noexcept { return count; }

    Pointer first;
    std::size_t count;
};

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
