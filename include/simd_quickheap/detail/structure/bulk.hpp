// Work on all elements of a quickheap at once.
#pragma once

#include "quickheap.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Asks once about each element but the top, and never compares one that the predicate has accepted.
// The caller asks about the top last, so that a throw always leaves a top.
template <class... Arguments, class Compare>
void erase_behind_top_if(quickheap<Arguments...>& heap, Compare& compare, auto& predicate) {
    auto& front = heap.front();
    front.erase_behind_top_if(predicate);
    if (heap.layers().empty()) return;
    heap.layers().erase_if(predicate);
    // The lowest pivot is left. The front's last element can take its place. If there is only the
    // top, a refill brings that pivot into the front.
    if (front.has_second()) {
        auto& table = heap.layers().table();
        const auto sort_key =
            quickheap<Arguments...>::kernel_type::geometry::keys::sort_key(front.end()[-1]);
        if (predicate(table.lowest_pivot())) {
            table.replace_pivot(table.count() - 1, front.end()[-1], sort_key);
            front.keep_first(front.size() - 1);
        }
    } else {
        heap.refill(compare);
        if (predicate(front.begin()[1])) front.drop_second();
    }
    heap.catch_up(compare);
}

// Fills a new quickheap. Copies if Element is const, and moves otherwise.
template <class Element, class Heap>
void copy_layers(Heap& heap, const Heap& source) {
    const std::size_t in_front = source.front().size();
    heap.front().ensure_capacity(larger(in_front, Heap::kernel_type::geometry::front_capacity));
    heap.reserve(0);
    if (!source.layers().empty()) heap.layers().template fill_from<Element>(source.layers());
    heap.front().clear(in_front);
    heap.front().append_run(static_cast<Element*>(source.front().begin()), in_front);
}

// Fills an empty quickheap with plain elements, which it only reads, and orders little more than
// the first pops need.
template <class T, class Compare, class Allocator, class Traits>
void build_layer(quickheap<T, Compare, Allocator, Traits>& heap, Compare& compare, T* first,
                 std::size_t count) {
    Traits::took("build_in_layer");
    T* const earliest = detail::earliest(compare, first, first + count);
    heap.front().clear();
    heap.layers().add_layer(first, earliest, first + count);
    // A refill needs a top, so a copy stands in until the refill is done.
    heap.front().push_top(*earliest);
    heap.refill(compare);
    heap.front().drop_top();
    heap.catch_up(compare);
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
