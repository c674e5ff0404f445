// One of the queues inside a parallel_queue, with its own copy of the comparator.
#pragma once

#include "../interface/new_element.hpp"
#include "../structure/small_queue.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// How a parallel_queue stores its elements: as they are, or each in an allocation of its own.
//
// A quickheap that is interrupted by a throwing move can lose elements. A parallel_queue must not,
// so an element whose move may throw moves only twice: into a box, and out of it.
//
// Precondition of the assignment: both boxes have equal allocators.
template <class T, class Allocator>
class boxed {
public:
    boxed(const Allocator& allocator, T& element)
        : memory_(allocator), element_(reinterpret_cast<T*>(memory_.allocate(sizeof(T)))) {
        detail::on_failure([&] { memory_.construct(element_, std::move(element)); },
                           [&] { memory_.deallocate(element_); });
    }

    boxed(boxed&& other) noexcept
        : memory_(other.memory_.allocator()), element_(detail::exchange(other.element_, nullptr)) {}

    boxed& operator=(boxed&& other) noexcept {
        T* const own = element_;
        element_ = detail::exchange(other.element_, own);
        return *this;
    }

    ~boxed() {
        if (element_ == nullptr) return;
        memory_.destroy(element_);
        memory_.deallocate(element_);
    }

    T& get() const noexcept { return *element_; }

private:
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS element_memory<T, Allocator> memory_;
    T* element_;
};

// A class and not an alias, so that naming it does not yet need a complete T.
template <class T, class Compare, class Allocator>
struct stored_form {
    using element = T;
    using order = Compare;

    static T& wrap(const Allocator& /*allocator*/, T& value) noexcept { return value; }
    static T& unwrap(T& stored) noexcept { return stored; }
};

template <class T, class Compare, class Allocator>
    requires(!plain<T> && std::is_move_assignable_v<T> &&
             !(std::is_nothrow_move_constructible_v<T> && std::is_nothrow_move_assignable_v<T>))
struct stored_form<T, Compare, Allocator> {
    using element = boxed<T, Allocator>;

    class order {
    public:
        explicit order(const Compare& compare) : compare_(compare) {}
        bool operator()(const element& a, const element& b) {
            return detail::before(compare_, b.get(), a.get());
        }

    private:
        SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS Compare compare_;
    };

    static element wrap(const Allocator& allocator, T& value) { return {allocator, value}; }
    static T& unwrap(element& stored) noexcept { return stored.get(); }
};

template <class T, class Compare, class Allocator, class Traits>
class shard {
    using storage = stored_form<T, Compare, Allocator>;
    using element_type = typename storage::element;
    using allocator_type = rebound<element_type, Allocator>;
    using heap_type = small_queue<element_type, typename storage::order, allocator_type, Traits>;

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
        std::optional<T> departing(std::in_place, std::move(storage::unwrap(heap_.top())));
        heap_.drop_top();
        return departing;
    }

private:
    heap_type heap_;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS typename storage::order compare_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
