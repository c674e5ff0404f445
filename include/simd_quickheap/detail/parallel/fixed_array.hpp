// An array whose length is set once, for objects that cannot move and are over-aligned.
#pragma once

#include <cstddef>
#include <memory>
#include <new>

#include "../base/failure.hpp"
#include "../base/memory.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class Object, class Allocator>
class fixed_array {
    using own_allocator = rebound<Object, Allocator>;

public:
    template <class... Args>
    fixed_array(const Allocator& allocator, std::size_t count, const Args&... args)
        : fixed_array(allocator) {
        // The other constructor has finished, so a throw from here on runs the destructor.
        if (count == 0) return;
        if (count >= memory_.max_bytes() / sizeof(Object))
            throw_length_error("parallel_queue: asked for more threads than memory can hold");
        first_ = reinterpret_cast<Object*>(memory_.allocate(count * sizeof(Object)));
        for (; size_ != count; ++size_) ::new (static_cast<void*>(first_ + size_)) Object(args...);
    }

    fixed_array(const fixed_array&) = delete;
    fixed_array& operator=(const fixed_array&) = delete;

    ~fixed_array() {
        for (Object& each : *this) each.~Object();
        if (first_ != nullptr) memory_.deallocate(first_);
    }

    Allocator allocator() const noexcept { return Allocator(memory_.allocator()); }
    std::size_t size() const noexcept { return size_; }
    Object& operator[](std::size_t place) const noexcept { return first_[place]; }
    Object* begin() const noexcept { return first_; }
    Object* end() const noexcept { return first_ + size_; }

private:
    explicit fixed_array(const Allocator& allocator) noexcept : memory_(own_allocator(allocator)) {}

    Object* first_ = nullptr;
    std::size_t size_ = 0;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS element_memory<Object, own_allocator> memory_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
