// Fills an empty queue from a range, and orders little more of it than the first pops need.
#pragma once

#include <cstddef>

#include "../base/failure.hpp"
#include "../base/path.hpp"
#include "../order/before.hpp"
#include "../order/search.hpp"
#include "quickheap.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Allocator, class Kernel>
class builder {
    using heap_type = quickheap<T, Allocator, Kernel>;
    using geometry = typename Kernel::geometry;

public:
    // False if pushes would be faster. After a throw the queue is still empty.
    template <class Compare>
    static bool build(Compare& compare, heap_type& heap, const T* first, std::size_t count) {
        if (!heap.empty() || count < 4) return false;
        // What has been reserved lies in the buffer, or else in layers.
        if (count <= geometry::flat_capacity &&
            (heap.layers_ == nullptr || count <= heap.front_.capacity())) {
            detail::on_failure([&] { as_backlog(compare, heap, first, count); },
                               [&] { heap.clear(); });
            return true;
        }
        // The search takes as many comparisons as pushes, which make the layers as they go.
        if constexpr (cheap_to_compare<T, Compare> && geometry::keys::ranks_all &&
                      !heap_type::memory_type::constructs) {
            detail::on_failure([&] { as_layer(compare, heap, const_cast<T*>(first), count); },
                               [&] { heap.clear(); });
            return true;
        }
        return false;
    }

private:
    template <class Compare>
    static void as_backlog(Compare& compare, heap_type& heap, const T* first, std::size_t count) {
        heap.front_.reserve(count);
        heap.front_.clear(count);
        heap.front_.append_to_backlog(first, count);
        heap.refill(compare);
    }

    // Only reads the elements.
    template <class Compare>
    static void as_layer(Compare& compare, heap_type& heap, T* first, std::size_t count) {
        Kernel::traits::took(path::build_in_layer);
        T* const last = first + count;
        T* const top = detail::earliest(compare, first, last);
        heap.clear();
        heap.front_.reserve(geometry::front_capacity);
        heap.need_layers().add_layer_of(first, top, last);
        heap.in_layers_ = count;
        // A refill needs a top, so a copy stands in until it is done.
        heap.front_.push_top(*top);
        heap.refill(compare);
        heap.drop_top();
        heap.layers_->catch_up(compare);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
