// What the structure asks of a kernel, and what the two hand each other.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>

#include "../../isa.hpp"
#include "../base/arithmetic.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Consecutive elements with room after them.
template <class T>
struct run {
    T* first;
    T* last;
    T* limit;

    std::size_t size() const noexcept { return detail::length(first, last); }
    std::size_t room() const noexcept { return detail::length(last, limit); }
    bool empty() const noexcept { return first == last; }
};

// The pivots, from the one that pops last to the one that pops first. The sort keys are padded
// with the least sort key to a multiple of the geometry's scan width.
template <class T, class SortKey>
struct pivot_view {
    T* elements;
    const SortKey* sort_keys;
    std::size_t count;
};

// Where a partition sends the elements that are equivalent to its pivot.
enum class ties { down, up };

// A kernel does the steps that take most of the time. It owns nothing.
template <class Kernel, class Memory>
concept kernel = requires(
    typename Kernel::order_type& compare, Memory& memory, typename Kernel::element_type& element,
    typename Kernel::sort_key_type sort_key,
    pivot_view<typename Kernel::element_type, typename Kernel::sort_key_type> pivots,
    typename Kernel::element_type*& cursor, typename Kernel::element_type* end,
    run<typename Kernel::element_type>& half, std::size_t count, std::uintptr_t ahead,
    std::int32_t* order) {
    typename Kernel::geometry;
    typename Kernel::traits;
    { Kernel::instruction_set } -> std::convertible_to<isa>;
    // What runs on this CPU.
    { Kernel::active() } -> std::same_as<isa>;
    // From this size on, inserting into the front costs more than going through a layer.
    { Kernel::crowded_front } -> std::convertible_to<std::size_t>;
    // The longest bucket that sort() takes: at most the geometry's max_refill.
    { Kernel::max_sorted() } -> std::same_as<std::size_t>;

    // The pivot scan: how many pivots pop after the element. Precondition: the lowest does not.
    { Kernel::count_later_pivots(compare, element, sort_key, pivots) } -> std::same_as<std::size_t>;
    // Moves elements from [cursor, end) to the ends of the lower and the upper half, in order,
    // until none is left or a half is full. The cursor and both halves stay consistent after a
    // throw. The memory that will be read next lies `ahead` bytes after the cursor, modulo the
    // address space, and is prefetched.
    Kernel::template partition<ties::up>(compare, memory, element, cursor, end, half, half, ahead);
    // Writes the indices of the lowest bucket's elements to `order`, in pop order. Moves nothing.
    // If there is no pivot, the elements need not come from a bucket.
    Kernel::sort(compare, cursor, count, pivots, order);
    // Moves the element into the sorted range [cursor, end), behind its equivalents. The range
    // grows into the raw slot before it. All slots from the buffer's start, which is the first
    // pointer, may be written. If the comparator throws, nothing has changed. Precondition: the
    // element does not lead the range. Returns how many elements follow it; for plain elements,
    // only whether any does.
    { Kernel::insert(compare, memory, end, cursor, end, element) } -> std::same_as<std::size_t>;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
