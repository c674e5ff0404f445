// How a parallel_queue stores its elements: as they are, or each in an allocation of its own.
//
// A quickheap that is interrupted by a throwing move can lose elements. A parallel_queue must not,
// so an element whose move may throw moves only twice: into a box, and out of it.
#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

#include "../base/memory.hpp"
#include "../order/before.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Precondition of the assignment: both boxes have equal allocators.
template <class T, class Allocator>
class box {
public:
    box(const Allocator& allocator, T& element)
        : memory_(allocator), element_(reinterpret_cast<T*>(memory_.allocate(sizeof(T)))) {
        detail::on_failure([&] { memory_.construct(element_, std::move(element)); },
                           [&] { memory_.deallocate(element_); });
    }

    box(box&& other) noexcept
        : memory_(other.memory_.allocator()), element_(std::exchange(other.element_, nullptr)) {}

    box& operator=(box&& other) noexcept {
        T* const own = element_;
        element_ = std::exchange(other.element_, own);
        return *this;
    }

    ~box() {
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
    using element = box<T, Allocator>;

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

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
