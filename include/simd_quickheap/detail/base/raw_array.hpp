// Owns allocated room for values. Its user constructs and destroys them.
#pragma once

#include "memory.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Allocator>
class raw_array {
public:
    explicit raw_array(const Allocator& allocator) noexcept
        : memory_(rebound<T, Allocator>(allocator)) {}
    raw_array(const Allocator& allocator, std::size_t capacity) : raw_array(allocator) {
        first_ = reinterpret_cast<T*>(memory_.allocate(capacity * sizeof(T)));
        capacity_ = capacity;
    }
    raw_array(const raw_array&) = delete;
    raw_array& operator=(const raw_array&) = delete;
    ~raw_array() {
        if (first_ != nullptr) memory_.deallocate(static_cast<void*>(first_));
    }

    Allocator allocator() const noexcept { return Allocator(memory_.allocator()); }
    std::size_t max_size() const noexcept { return memory_.max_bytes() / sizeof(T); }
    std::size_t capacity() const noexcept { return capacity_; }
    T* data() const noexcept { return first_; }

    SIMD_QUICKHEAP_PRIMITIVE T& operator[](std::size_t i) const noexcept {
        SIMD_QUICKHEAP_ASSERT(i < capacity_);
        return first_[i];
    }

    // Keeps the first `count` values, which it copies as bytes.
    void reserve(std::size_t capacity, std::size_t count) {
        if (capacity <= capacity_) return;
        raw_array fresh(allocator(), capacity);
        if (count != 0) std::memcpy(static_cast<void*>(fresh.first_), first_, count * sizeof(T));
        swap(fresh);
    }

    // Precondition: the allocators are equal.
    void swap(raw_array& other) noexcept {
        first_ = std::exchange(other.first_, first_);
        capacity_ = std::exchange(other.capacity_, capacity_);
    }

private:
    T* first_ = nullptr;
    std::size_t capacity_ = 0;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS element_memory<T, rebound<T, Allocator>> memory_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
