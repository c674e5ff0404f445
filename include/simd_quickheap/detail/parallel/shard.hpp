// One of the queues inside a parallel_queue, with its own copy of the comparator.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>

#include "../interface/new_element.hpp"
#include "../structure/quickheap.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Allocator, class Traits>
class shard {
public:
    shard(const Compare& compare, const Allocator& allocator)
        : heap_(allocator), compare_(compare) {}

    bool empty() const noexcept { return heap_.empty(); }
    std::size_t size() const noexcept { return heap_.size(); }
    void clear() noexcept { heap_.clear(); }

    // Whether this one has a top that does not pop after the other's.
    bool leads(shard& other) {
        return !empty() &&
               (other.empty() || !detail::before(compare_, other.heap_.top(), heap_.top()));
    }

    // Moves from the element, unless it throws.
    SIMD_QUICKHEAP_INLINE void push(T& element) {
        detail::with_adopted(
            heap_.memory(), [&](T& own) SIMD_QUICKHEAP_INLINE_LAMBDA { heap_.push(compare_, own); },
            element);
    }

    // Calls take(top), which moves from it, and then removes the top. After a throw it is still
    // here.
    SIMD_QUICKHEAP_INLINE void pop_to(auto take) {
        heap_.prepare_pop(compare_);
        take(heap_.top());
        heap_.drop_top();
    }

    SIMD_QUICKHEAP_INLINE std::optional<T> pop() {
        heap_.prepare_pop(compare_);
        std::optional<T> departing(std::in_place, std::move(heap_.top()));
        heap_.drop_top();
        return departing;
    }

private:
    quickheap<T, Compare, Allocator, Traits> heap_;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS Compare compare_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
