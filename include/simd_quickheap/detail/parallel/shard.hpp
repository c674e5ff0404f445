// One of the queues inside a parallel_queue, with its own copy of the comparator.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>

#include "../interface/new_element.hpp"
#include "../structure/small_queue.hpp"
#include "stored_form.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Allocator, class Traits>
class shard {
    using form = stored_form<T, Compare, Allocator>;
    using element_type = typename form::element;
    using allocator_type = rebound<element_type, Allocator>;
    using heap_type = small_queue<element_type, typename form::order, allocator_type, Traits>;

public:
    using kernel_type = typename heap_type::kernel_type;

    shard(const Compare& compare, const Allocator& allocator)
        : heap_(allocator_type(allocator)), compare_(compare) {}

    std::size_t size() const noexcept { return heap_.size(); }
    bool empty() const noexcept { return heap_.empty(); }
    void clear() noexcept { heap_.clear(); }

    // Whether this shard has a top that does not pop after the other's.
    bool leads(shard& other) {
        return !empty() &&
               (other.empty() || !detail::before(compare_, other.heap_.top(), heap_.top()));
    }

    // Moves from the element, unless it throws.
    SIMD_QUICKHEAP_INLINE void push(element_type& element) {
        detail::with_adopted(
            heap_.memory(),
            [&](element_type& own) SIMD_QUICKHEAP_INLINE_LAMBDA { heap_.push(compare_, own); },
            element);
    }

    // Calls take(top), which moves from it, and then removes the top. After a throw the top is
    // still here.
    SIMD_QUICKHEAP_INLINE void pop_to(auto take) {
        heap_.prepare_pop(compare_);
        take(heap_.top());
        heap_.drop_top();
    }

    SIMD_QUICKHEAP_INLINE std::optional<T> pop() {
        heap_.prepare_pop(compare_);
        std::optional<T> departing(std::in_place, std::move(form::unwrap(heap_.top())));
        heap_.drop_top();
        return departing;
    }

private:
    heap_type heap_;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS typename form::order compare_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
